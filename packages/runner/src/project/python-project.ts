import { parse } from 'smol-toml';
import { fieldAt, hasFile, keysAt, readText } from './toolchain.ts';

const FOR_TESTS = ['test', 'tests', 'testing', 'dev'];
const REQUIREMENT_FILES = [
  'requirements.txt',
  'requirements/base.txt',
  ...FOR_TESTS.flatMap((name) => [
    `requirements-${name}.txt`,
    `requirements_${name}.txt`,
    `${name}-requirements.txt`,
    `requirements/${name}.txt`,
    `${name}/requirements.txt`,
  ]),
];

/** What a Python project declares about itself and about what its tests need. */
export interface PythonProject {
  folder: string;
  /** Null when the file is not valid TOML. */
  pyproject: unknown;
  /** Those that ask for something. */
  requirementFiles: string[];
  extras: string[];
  groups: string[];
  poetryGroups: string[];
  declaresPytest: boolean;
}

function parsePyproject(folder: string): unknown {
  try {
    return parse(readText(folder, 'pyproject.toml'));
  } catch {
    return null;
  }
}

export function listAt(document: unknown, ...path: string[]): unknown[] {
  const value = fieldAt(document, ...path);
  return Array.isArray(value) ? value : [];
}

/** The requirements of a dependency group, with those of the groups that it includes. */
export function groupRequirements(pyproject: unknown, group: string, visited = new Set<string>()): string[] {
  if (visited.has(group)) return [];
  visited.add(group);
  return listAt(pyproject, 'dependency-groups', group).flatMap((entry) => {
    if (typeof entry === 'string') return [entry];
    const included = fieldAt(entry, 'include-group');
    return typeof included === 'string' ? groupRequirements(pyproject, included, visited) : [];
  });
}

export function readPythonProject(folder: string): PythonProject | null {
  if (!hasFile(folder, 'pyproject.toml', 'setup.py', 'setup.cfg', 'pytest.ini', ...REQUIREMENT_FILES)) return null;
  const pyproject = parsePyproject(folder);
  const forTests = (...path: string[]): string[] =>
    FOR_TESTS.filter((name) => keysAt(pyproject, ...path).includes(name));
  const requirementsIn = (file: string): string => readText(folder, file).replace(/#.*/g, '').trim();

  // setup.py is a program, so this is a guess; pip only warns about an extra that does not exist.
  const setupText = readText(folder, 'setup.py') + readText(folder, 'setup.cfg');
  const setupExtras = setupText.split('extras_require').slice(1).join('');
  const extras = new Set([
    ...forTests('project', 'optional-dependencies'),
    ...forTests('tool', 'poetry', 'extras'),
    ...FOR_TESTS.filter((name) => new RegExp(`\\b${name}["']?\\s*[:=]`).test(setupExtras)),
  ]);
  const requirementFiles = REQUIREMENT_FILES.filter((file) => requirementsIn(file) !== '');
  const groups = forTests('dependency-groups');
  const poetryGroups = forTests('tool', 'poetry', 'group');

  const installed = [
    ...requirementFiles.map(requirementsIn),
    ...listAt(pyproject, 'project', 'dependencies'),
    ...[...extras].flatMap((extra) => listAt(pyproject, 'project', 'optional-dependencies', extra)),
    ...groups.flatMap((group) => groupRequirements(pyproject, group)),
    ...listAt(pyproject, 'tool', 'uv', 'dev-dependencies'),
    ...keysAt(pyproject, 'tool', 'poetry', 'dev-dependencies'),
    ...poetryGroups.flatMap((group) => keysAt(pyproject, 'tool', 'poetry', 'group', group, 'dependencies')),
  ];
  const declaresPytest = /^\s*pytest\b/im.test(installed.join('\n'));
  return { folder, pyproject, requirementFiles, extras: [...extras], groups, poetryGroups, declaresPytest };
}
