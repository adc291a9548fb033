// The help and the docs against the built binary.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { projectRoot, sandbox } from './support/sandbox.ts';

const docs = [
  'README.md',
  'examples/README.md',
  ...fs.readdirSync(join(projectRoot, 'docs')).map((name) => `docs/${name}`),
]
  .filter((name) => name.endsWith('.md'))
  .map((name) => ({ name, path: join(projectRoot, name), text: fs.readFileSync(join(projectRoot, name), 'utf8') }));

test('every link between pages leads to a file, and to a heading that it has', () => {
  const anchorsIn = (path) =>
    [...fs.readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = docs.flatMap(({ name, path, text }) =>
    [...text.matchAll(/\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)/g)]
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(path), file) : path;
        return !fs.existsSync(target) || (anchor && !anchorsIn(target).includes(anchor));
      })
      .map(([link]) => `${name}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('each command has an example, and no page or example names a command or flag that is not there', async () => {
  const box = sandbox({}, { git: false });
  const listed = [...(await box.planfold('--help')).stdout.matchAll(/^ {2}([a-z][\w-]*)/gm)].map(([, name]) => name);
  const helps = new Map();
  for (const name of listed.filter((command) => command !== 'help')) {
    helps.set(name, (await box.planfold(name, '--help')).stdout);
    expect(helps.get(name)).toContain(`Example:\n  planfold ${name}`);
  }
  const texts = [...docs.map(({ text }) => text), ...helps.values()];
  const uses = texts.flatMap((text) => [
    ...text.matchAll(/(?:^ *|`|nohup )planfold ([a-z][\w-]*)((?: [^`#|\n]*)?)(`|\n| *[#|])/gm),
  ]);
  const unknown = uses
    .filter(([use]) => /^`|^ {2}|--/.test(use))
    .flatMap(([, name, rest]) => {
      const flags = rest.replace(/"[^"]*"|'[^']*'/g, '').match(/(?<= )--?[a-z][\w-]*/g) ?? [];
      const missing = helps.has(name)
        ? flags.filter((flag) => !new RegExp(` ${flag}[ ,]`).test(helps.get(name)))
        : [''];
      return missing.map((flag) => `${name} ${flag}`);
    });
  expect(uses.length).toBeGreaterThan(50);
  expect(unknown).toEqual([]);
});

test('a mistyped command or flag gets a suggestion', async () => {
  const box = sandbox({}, { git: false });
  expect(await box.planfold('stauts')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean status?'),
  });
  expect((await box.planfold('run', '--contnue')).stderr).toContain('Did you mean --continue?');
});
