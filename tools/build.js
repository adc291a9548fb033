// Bundles the command-line tool into dist/. Each `import()` becomes a chunk, so a command loads only what it needs.
import { createHash } from 'node:crypto';
import { chmodSync, copyFileSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build as esbuild } from 'esbuild';
import { build as rolldown } from 'rolldown';

const root = join(import.meta.dirname, '..');
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const outdir = process.env.PLANFOLD_DIST ?? join(root, 'dist');

/** Changes whenever a log could fold differently: with core's code, or with a library's version. */
function digestOfCore() {
  const core = join(root, 'packages/core/src');
  const sources = readdirSync(core, { recursive: true }).filter((file) => file.endsWith('.ts'));
  const hash = createHash('sha1').update(readFileSync(join(root, 'package-lock.json')));
  for (const file of sources.sort()) hash.update(readFileSync(join(core, file)));
  return hash.digest('hex');
}

/** Rolldown sees through each package's index.ts. With esbuild, every command would load every package whole. */
function bundleForNode(input, format, extension) {
  return rolldown({
    cwd: root,
    input,
    platform: 'node',
    external: Object.keys(manifest.dependencies),
    moduleTypes: { '.md': 'text' },
    resolve: { mainFields: ['module', 'main'] },
    transform: { target: 'node20', define },
    // A package that is imported both statically and on demand only makes for more chunks.
    checks: { ineffectiveChunkOptimization: false },
    output: {
      dir: outdir,
      format,
      strict: true,
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `chunks/[name]-[hash].${extension}`,
      dynamicImportInCjs: false,
      minify: !process.env.PLANFOLD_DEBUG,
    },
  });
}

const define = {
  PLANFOLD_VERSION: JSON.stringify(manifest.version),
  CORE_DIGEST: JSON.stringify(digestOfCore()),
  'process.env.NODE_ENV': '"production"',
};

rmSync(join(outdir, 'chunks'), { recursive: true, force: true });
// CommonJS, which Node 20 loads sooner than modules.
await bundleForNode(
  { planfold: 'packages/cli/src/main.ts', background: 'packages/cli/src/background.ts' },
  'cjs',
  'cjs',
);
chmodSync(join(outdir, 'planfold.cjs'), 0o755);

await bundleForNode({ api: 'packages/cli/src/api/api.ts' }, 'esm', 'js');
copyFileSync(join(root, 'packages/cli/src/api/public.d.ts'), join(outdir, 'api.d.ts'));

// Temporal's workers bundle the workflow themselves, with their own copy of the SDK.
await esbuild({
  absWorkingDir: root,
  entryPoints: { 'temporal-workflow': 'packages/temporal/src/sdk/workflow.ts' },
  outdir,
  format: 'esm',
  logLevel: 'warning',
});

// The page. Its server reads this folder, which it finds beside chunks/.
const page = 'packages/page/src/browser';
await esbuild({
  absWorkingDir: root,
  entryPoints: [
    'index.html',
    'icon.svg',
    'main.tsx',
    'graph/layout-worker.ts',
    'review/colour-worker.ts',
    'styles/style.css',
  ].map((file) => `${page}/${file}`),
  outdir: join(outdir, 'page'),
  entryNames: '[name]',
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
  logLevel: 'warning',
});
