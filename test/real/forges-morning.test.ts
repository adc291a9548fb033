// The story in docs/morning.md, as it is written there, on a copy of this repository.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { binary, projectRoot, sandbox } from '../support/sandbox.ts';
import { forgeFor } from './support/forge.ts';

const story = /## From eight tasks[^]*?\n## /.exec(fs.readFileSync(join(projectRoot, 'docs/morning.md'), 'utf8'))[0];
const blocks = [...story.matchAll(/```sh\n([^]*?)```/g)].map(([, commands]) => commands);

// It writes the page that its title names, and adds a line for each thing that it is later asked.
const AGENT = `prompt=$(cat); page=$(echo "$prompt" | sed -n '1s/.* //p'); mkdir -p faq
  if [ -e $page ]; then echo "$prompt" | grep -o 'Add an example.*\\|Say where they are.*' >> $page; else echo "# $page" > $page; fi`;

test('eight tasks are run, edited, synced, reviewed in a pull request and seen as merged', async () => {
  const box = sandbox({}, { git: true });
  const tracked = execFileSync('git', ['ls-files', '-z'], { cwd: projectRoot, encoding: 'utf8' }).split('\0');
  for (const path of tracked.filter((each) => each && fs.existsSync(join(projectRoot, each))))
    fs.cpSync(join(projectRoot, path), join(box.repo, path));
  // The project's own install and tests would take many minutes, and need the network.
  const settings = {
    agent: 'mine',
    agents: { mine: { command: AGENT } },
    setup: '',
    verify: 'node --check tools/build.js',
  };
  box.commit({ 'planfold.config.json': settings });
  box.write({ [join(box.bin, 'planfold')]: `#!/bin/sh\nexec node '${binary}' "$@"\n` });
  const forge = await forgeFor(box);
  const follow = async (commands) => {
    const program = join(box.root, 'follow.cjs');
    box.write({
      [program]: `require('child_process').execFileSync('bash', ['-ec', process.argv[2]], { stdio: 'inherit' })`,
    });
    const { code, output } = await box.start([commands], { program }).done;
    expect(code, output).toBe(0);
    return output;
  };
  const [evening, edits, opening, feedback, end, ...rest] = blocks;
  expect(rest).toEqual([]);

  for (const commands of [evening, edits, opening]) await follow(commands);
  expect(forge.pulls).toMatchObject([
    { draft: false, body: expect.stringMatching(/7 of 8 tasks done[^]*dropped by a person/) },
  ]);
  expect(forge.pulls[0].body).not.toContain('README.md');
  forge.comment({ path: 'faq/logs.md', line: 1, body: 'Say where they are kept' });
  await follow(feedback);
  forge.squash();
  expect((await box.planfold('status', '--json')).json.merged).toBe(false);
  expect(await follow(end)).toMatch(/\bmerged\b/);

  expect((await box.planfold('runs', '--json')).json.runs).toMatchObject([{ status: 'completed', merged: true }]);
  expect([forge.pulls.length, fs.readdirSync(join(box.repo, 'faq')).length, box.exists('faq/history.md')]).toEqual([
    1,
    7,
    false,
  ]);
  expect(box.read('faq/costs.md')).toBe('# faq/costs.md\nAdd an example with real figures\n');
  expect(box.read('faq/logs.md')).toBe('# faq/logs.md\nSay where they are kept\n');
});
