import { dirname } from 'node:path';
import { globSync } from 'tinyglobby';
import { hasFile, readText, type Detection, type Ecosystem } from './toolchain.ts';

const SEARCH_DEPTH = 3;

function detect(folder: string): Detection | null {
  if (!hasFile(folder, 'Cargo.toml')) return null;
  const lockfile = readText(folder, 'Cargo.lock');
  const manifest = readText(folder, 'Cargo.toml');
  const wholeWorkspace = /^\s*\[workspace\b/m.test(manifest) && !/^\s*default-members\b/m.test(manifest);
  return {
    name: 'cargo',
    // With no lockfile, fetching would write one; the tests then fetch what they need.
    setup: /^source = /m.test(lockfile) ? 'cargo fetch --locked' : null,
    // In a target folder that worktrees share, one tree's build can pass for another's.
    verify: `cargo test${wholeWorkspace ? ' --workspace' : ''}${lockfile ? ' --locked' : ''} --target-dir target`,
  };
}

/** Patterns for the `target` beside each Cargo.toml. Anywhere else, a folder of that name may well be source. */
export function cargoTargetFolders(folder: string): string[] {
  const manifests = globSync('**/Cargo.toml', {
    cwd: folder,
    deep: SEARCH_DEPTH,
    ignore: ['**/node_modules/**', '**/target/**', '**/vendor/**'],
    followSymbolicLinks: false,
  });
  return manifests
    .filter((path) => !/[\r\n]/.test(path))
    .map((path) => (dirname(path) === '.' ? '/target/' : `/${dirname(path).replace(/[\\*?[]/g, '\\$&')}/target/`))
    .sort();
}

export const cargo: Ecosystem = {
  detect,
  manifests: ['Cargo.toml'],
  lockfiles: { 'Cargo.lock': () => 'cargo update --workspace' },
  neverCommitted: [],
};
