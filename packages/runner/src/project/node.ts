import { testScriptOf } from './node-test-script.ts';
import { npmInHalves } from './npm-in-halves.ts';
import {
  fieldAt,
  hasFile,
  keysAt,
  readJson,
  readText,
  withTemporaryLockfile,
  type Detection,
  type Ecosystem,
} from './toolchain.ts';

interface PackageManager {
  program: string;
  lockfiles: readonly string[];
  install: string;
  installWithoutLockfile: string;
}

// Corepack would otherwise add a packageManager field to package.json.
const NO_PIN = 'COREPACK_ENABLE_AUTO_PIN=0';
const NPM_QUIET = '--no-audit --no-fund';
const BERRY_UNLOCKED_INSTALL = `touch yarn.lock && ${NO_PIN} yarn install --no-immutable`;

const MANAGERS = {
  npm: {
    program: 'npm',
    lockfiles: ['package-lock.json', 'npm-shrinkwrap.json'],
    install: `npm ci --include=dev ${NPM_QUIET}`,
    installWithoutLockfile: `npm install --no-package-lock --include=dev ${NPM_QUIET}`,
  },
  pnpm: {
    program: 'pnpm',
    lockfiles: ['pnpm-lock.yaml'],
    // Outside CI, pnpm asks before it replaces node_modules.
    install: `CI=true ${NO_PIN} pnpm install --frozen-lockfile`,
    installWithoutLockfile: `CI=true ${NO_PIN} pnpm install --no-lockfile`,
  },
  yarn: {
    program: 'yarn',
    lockfiles: ['yarn.lock'],
    install: `${NO_PIN} yarn install --frozen-lockfile --production=false --non-interactive`,
    installWithoutLockfile: `${NO_PIN} yarn install --no-lockfile --production=false --non-interactive`,
  },
  'yarn-berry': {
    program: 'yarn',
    lockfiles: ['yarn.lock'],
    install: `${NO_PIN} yarn install --immutable`,
    installWithoutLockfile: withTemporaryLockfile('yarn.lock', BERRY_UNLOCKED_INSTALL),
  },
  bun: {
    program: 'bun',
    lockfiles: ['bun.lock', 'bun.lockb'],
    install: 'bun install --frozen-lockfile',
    installWithoutLockfile: 'bun install --no-save',
  },
} satisfies Record<string, PackageManager>;

const DEPENDENCY_FIELDS = ['dependencies', 'devDependencies', 'optionalDependencies', 'peerDependencies', 'workspaces'];
const INSTALL_SCRIPTS = ['preinstall', 'install', 'postinstall', 'prepublish', 'preprepare', 'prepare', 'postprepare'];

const readManifest = (folder: string): unknown => readJson(folder, 'package.json');

function declaredManager(manifest: unknown): string {
  const declared = fieldAt(manifest, 'packageManager');
  return typeof declared === 'string' ? declared : '';
}

function isBerry(folder: string, declared: string): boolean {
  if (declared.startsWith('yarn@')) return !/^yarn@[01]\./.test(declared);
  return hasFile(folder, '.yarnrc.yml') || /^__metadata:/m.test(readText(folder, 'yarn.lock'));
}

function managerOf(folder: string, declared: string): keyof typeof MANAGERS {
  const yarn = isBerry(folder, declared) ? 'yarn-berry' : 'yarn';
  const [name] = declared.split('@');
  if (name === 'npm' || name === 'pnpm' || name === 'bun') return name;
  if (name === 'yarn') return yarn;
  if (hasFile(folder, 'pnpm-lock.yaml', 'pnpm-workspace.yaml')) return 'pnpm';
  // Bun can write a yarn.lock beside its own.
  if (hasFile(folder, ...MANAGERS.bun.lockfiles)) return 'bun';
  if (hasFile(folder, 'yarn.lock', '.yarnrc.yml')) return yarn;
  return hasFile(folder, 'bunfig.toml') && !hasFile(folder, ...MANAGERS.npm.lockfiles) ? 'bun' : 'npm';
}

function needsInstall(folder: string, manifest: unknown): boolean {
  return (
    DEPENDENCY_FIELDS.some((field) => keysAt(manifest, field).length > 0) ||
    keysAt(manifest, 'scripts').some((script) => INSTALL_SCRIPTS.includes(script)) ||
    hasFile(folder, 'pnpm-workspace.yaml', 'binding.gyp')
  );
}

/** Node projects keep a deno.json too, to publish with, and Deno projects may keep a package.json. */
export function belongsToNode(folder: string): boolean {
  const lockfiles = Object.values(MANAGERS).flatMap((manager) => manager.lockfiles);
  return hasFile(folder, 'package.json') && (hasFile(folder, ...lockfiles) || !hasFile(folder, 'deno.lock'));
}

function detect(folder: string): Detection | null {
  if (!belongsToNode(folder)) return null;
  const manifest = readManifest(folder);
  const isWorkspace = keysAt(manifest, 'workspaces').length > 0 || hasFile(folder, 'pnpm-workspace.yaml');
  const found = commandsFor(folder, manifest);
  const { install } = MANAGERS.npm;
  return { ...found, isWorkspace, halves: found.setup === install ? () => npmInHalves(folder, install) : undefined };
}

function commandsFor(folder: string, manifest: unknown): Detection {
  const name = managerOf(folder, declaredManager(manifest));
  const { program, lockfiles, install, installWithoutLockfile } = MANAGERS[name];
  const locked = hasFile(folder, ...lockfiles);
  const setup = locked ? install : installWithoutLockfile;
  // Breaking package.json must fail the check, not make the check vanish.
  if (manifest === null) return { name, setup, verify: `${program} test` };

  const test = testScriptOf(manifest);
  const words = test && [
    // Recent versions of pnpm install before they run a script, which would write a lockfile.
    ...(name === 'pnpm' && !locked ? ['--config.verify-deps-before-run=false'] : []),
    // `bun test` is Bun's own runner, and not the script.
    ...(test.name === 'test' && name !== 'bun' ? ['test'] : ['run', test.name]),
    ...(program === 'npm' && test.args.length > 0 ? ['--'] : []),
    ...test.args,
  ];
  // CI=true keeps vitest, react-scripts and their like out of watch mode.
  const verify = words && `CI=true ${program} ${words.join(' ')}`;
  const needed = needsInstall(folder, manifest) ? setup : null;
  if (name === 'bun' && verify === null && fieldAt(manifest, 'scripts', 'test') === undefined)
    return { name, setup: needed, verify: 'CI=true bun test', lacksTests: true };
  if (name !== 'yarn-berry') return { name, setup: needed, verify };

  // Berry runs no script without an install and its lockfile, even when there are no dependencies.
  const unlocked = verify && withTemporaryLockfile('yarn.lock', `${BERRY_UNLOCKED_INSTALL} && ${verify}`);
  return { name, setup, verify: locked ? verify : unlocked };
}

const updateNpmLockfile = (): string => `npm install --package-lock-only --ignore-scripts ${NPM_QUIET}`;

const updateBunLockfile = (): string => 'bun install --lockfile-only --ignore-scripts';

export const node: Ecosystem = {
  detect,
  manifests: [
    'package.json',
    'pnpm-workspace.yaml',
    '.pnpmfile.cjs',
    '.npmrc',
    '.yarnrc',
    '.yarnrc.yml',
    'bunfig.toml',
  ],
  lockfiles: {
    'bun.lock': updateBunLockfile,
    'bun.lockb': updateBunLockfile,
    'package-lock.json': updateNpmLockfile,
    'npm-shrinkwrap.json': updateNpmLockfile,
    'pnpm-lock.yaml': () => `${NO_PIN} pnpm install --lockfile-only --no-frozen-lockfile --ignore-scripts`,
    'yarn.lock': (folder) =>
      isBerry(folder, declaredManager(readManifest(folder)))
        ? `${NO_PIN} yarn install --mode=update-lockfile --no-immutable`
        : `${NO_PIN} yarn install --ignore-scripts --non-interactive`,
  },
  neverCommitted: [
    'node_modules',
    '.pnpm-store/',
    '.pnp.cjs',
    '.pnp.loader.mjs',
    '**/.yarn/install-state.gz',
    '**/.yarn/unplugged/',
    '.eslintcache',
    '.nyc_output/',
    '.parcel-cache/',
    '.turbo/',
    '.next/',
    '**/.nx/cache/',
    '**/.nx/workspace-data/',
  ],
};
