import { quote } from 'shell-quote';
import { groupRequirements, listAt, readPythonProject, type PythonProject } from './python-project.ts';
import { findTests, testCommand } from './python-tests.ts';
import {
  fieldAt,
  hasFile,
  joinCommands,
  readText,
  withTemporaryLockfile,
  type Detection,
  type Ecosystem,
} from './toolchain.ts';

/** Named by its path, so that a missing environment fails instead of falling back on the user's. */
const VENV_PYTHON = '.venv/bin/python';
/** Even when told to use .venv, Poetry prefers an active environment, or one that it made earlier elsewhere. */
const POETRY =
  'env -u VIRTUAL_ENV -u CONDA_PREFIX POETRY_VIRTUALENVS_CREATE=true POETRY_VIRTUALENVS_IN_PROJECT=true ' +
  'POETRY_VIRTUALENVS_PATH=.venv poetry';

const options = (flag: string, values: readonly string[]): string[] => values.map((value) => `${flag} ${value}`);

function uvSetup({ folder, pyproject, extras, groups }: PythonProject, addPytest: boolean): string | null {
  const locked = hasFile(folder, 'uv.lock');
  const sync = [
    'UV_PROJECT_ENVIRONMENT=.venv uv sync',
    ...(locked ? ['--locked'] : []),
    ...(fieldAt(pyproject, 'tool', 'uv', 'workspace') ? ['--all-packages'] : []),
    ...options('--extra', extras),
    ...options('--group', groups),
  ].join(' ');
  return joinCommands([
    locked ? sync : withTemporaryLockfile('uv.lock', sync),
    addPytest ? `uv pip install --python ${VENV_PYTHON} pytest` : null,
  ]);
}

function poetrySetup({ folder, extras, groups, poetryGroups }: PythonProject, addPytest: boolean): string | null {
  const install = [
    `${POETRY} install --no-interaction`,
    ...options('--extras', extras),
    ...options('--with', [...new Set([...poetryGroups, ...groups])]),
  ].join(' ');
  return joinCommands([
    hasFile(folder, 'poetry.lock') ? install : withTemporaryLockfile('poetry.lock', install),
    addPytest ? `${VENV_PYTHON} -m pip install pytest` : null,
  ]);
}

/** An application that only lists its dependencies often cannot be built, and is imported from its folder anyway. */
function isInstallable({ folder, pyproject }: PythonProject): boolean {
  if (pyproject === null || hasFile(folder, 'setup.py') || fieldAt(pyproject, 'build-system')) return true;
  return fieldAt(pyproject, 'project') !== undefined && hasFile(folder, 'src');
}

function pipSetup(project: PythonProject, addPytest: boolean): string | null {
  const { pyproject, extras, groups, requirementFiles } = project;
  const installable = isInstallable(project);
  const listed = [
    ...listAt(pyproject, 'project', 'dependencies'),
    ...extras.flatMap((extra) => listAt(pyproject, 'project', 'optional-dependencies', extra)),
  ].filter((entry) => typeof entry === 'string');
  const requirements = new Set([
    ...(installable ? [] : listed),
    // Only the newest versions of pip read groups themselves.
    ...groups.flatMap((group) => groupRequirements(pyproject, group)),
    ...(addPytest ? ['pytest'] : []),
  ]);
  const wanted = [
    ...(installable ? [extras.length > 0 ? `-e '.[${extras.join(',')}]'` : '-e .'] : []),
    ...options('-r', requirementFiles),
    ...(requirements.size > 0 ? ['--', quote([...requirements])] : []),
  ];
  if (wanted.length === 0) return null;
  return `(test -x .venv/bin/pip || python3 -m venv .venv) && ${VENV_PYTHON} -m pip install ${wanted.join(' ')}`;
}

const SETUPS = { uv: uvSetup, poetry: poetrySetup, pip: pipSetup };

function toolOf({ folder, pyproject }: PythonProject): keyof typeof SETUPS {
  if (hasFile(folder, 'uv.lock')) return 'uv';
  if (hasFile(folder, 'poetry.lock') || fieldAt(pyproject, 'tool', 'poetry')) return 'poetry';
  const backend = fieldAt(pyproject, 'build-system', 'build-backend');
  if (backend === 'poetry.core.masonry.api') return 'poetry';
  const usesUv = backend === 'uv_build' || fieldAt(pyproject, 'tool', 'uv') !== undefined;
  return usesUv && fieldAt(pyproject, 'project') ? 'uv' : 'pip';
}

function detect(folder: string): Detection | null {
  const project = readPythonProject(folder);
  if (!project) return null;
  const name = toolOf(project);
  const tests = findTests(folder, project.declaresPytest);
  const setup = SETUPS[name](project, tests.runner === 'pytest' && !project.declaresPytest);
  const verify = testCommand(folder, setup === null ? 'python3' : VENV_PYTHON, tests);
  // Projects in other languages keep a pyproject.toml or setup.cfg for a linter's settings.
  const isProject =
    fieldAt(project.pyproject, 'project') !== undefined || readText(folder, 'setup.cfg').includes('[metadata]');
  if (setup === null && verify === null && !isProject) return null;
  return { name, setup, verify, lacksTests: tests.files.length === 0 };
}

export const python: Ecosystem = {
  detect,
  manifests: [
    'pyproject.toml',
    'setup.py',
    'setup.cfg',
    '*requirements*.txt',
    'constraints*.txt',
    'uv.toml',
    'poetry.toml',
    '.python-version',
    // The files that detection reads in a requirements/ folder.
    ...['base.txt', 'test.txt', 'tests.txt', 'testing.txt', 'dev.txt'],
  ],
  lockfiles: {
    'uv.lock': () => 'uv lock',
    // Poetry 1 upgrades everything unless told not to, and Poetry 2 refuses that option.
    'poetry.lock': () =>
      `${POETRY} lock --no-interaction $(poetry --version --no-ansi | sed -n 's/.*version 1\\..*/--no-update/p')`,
  },
  neverCommitted: [
    '.venv',
    '__pycache__/',
    '*.egg-info/',
    '.pytest_cache/',
    '.mypy_cache/',
    '.ruff_cache/',
    '.hypothesis/',
    '.tox/',
    '.nox/',
    '.coverage',
  ],
};
