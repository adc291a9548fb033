// Bundles the command-line tool into dist/. Each command is its own chunk, so start-up loads only what it needs.
import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const root = join(import.meta.dirname, '..');
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const outdir = process.env.PLANFOLD_DIST ?? join(root, 'dist');

rmSync(join(outdir, 'chunks'), { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: { planfold: 'packages/cli/src/main.ts', api: 'packages/cli/src/api/api.ts' },
  outdir,
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  loader: { '.md': 'text' },
  mainFields: ['module', 'main'],
  external: Object.keys(manifest.dependencies),
  define: { PLANFOLD_VERSION: JSON.stringify(manifest.version), 'process.env.NODE_ENV': '"production"' },
  // Bundled CommonJS libraries still call require() for Node's own modules.
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
  logLevel: 'warning',
});

copyFileSync(join(root, 'packages/cli/src/api/public.d.ts'), join(outdir, 'api.d.ts'));

// Temporal's workers bundle the workflow themselves, with their own copy of the SDK.
await build({
  absWorkingDir: root,
  entryPoints: { 'temporal-workflow': 'packages/temporal/src/sdk/workflow.ts' },
  outdir,
  format: 'esm',
  logLevel: 'warning',
});

// The page. Its server reads this folder, which it finds beside chunks/.
const page = 'packages/watcher/src/page';
await build({
  absWorkingDir: root,
  entryPoints: ['index.html', 'icon.svg', 'main.tsx', 'graph/layout-worker.ts', 'styles/style.css'].map(
    (file) => `${page}/${file}`,
  ),
  outdir: join(outdir, 'page'),
  entryNames: '[name]',
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
  logLevel: 'warning',
});
