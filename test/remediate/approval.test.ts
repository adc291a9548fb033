import { join } from 'node:path';
import { expect, test } from 'vitest';
import { signal } from '../support/sandbox.ts';
import { hasTerminal, KEYS, startOnTerminal } from '../support/terminal.ts';
import { analysis, concern, finding, workspace } from './support.ts';

test.skipIf(!hasTerminal)("an agent's commands are shown first, and do not run when they are refused", async () => {
  const box = workspace({ files: { 'a.txt': 'a\n' } });
  const blocker = { concerns: [], external: 'a key', verify: signal('probed') };
  const concerns = [concern('C', { title: 'Fix a', repo: 'repo', findings: ['F1'], touches: ['a.txt'], blocker })];
  box.script({
    'analyze-repo': analysis([finding('a.txt', 1, 'Wrong')]),
    plan: { plans: [{ name: 'p', summary: 'One.', concerns }] },
  });
  const terminal = startOnTerminal(box, ['remediate', ...box.agentFlags], { cols: 120 });
  for (const question of [/Use these commands\?/, /Plan fixes for 1 finding\?/]) {
    await terminal.shows(question);
    terminal.press(KEYS.enter);
  }
  await terminal.shows(/Carry these out\?/);
  box.write({ 'plans/p/01-fix-a.md': box.read('plans/p/01-fix-a.md').replace('probed', 'edited') });
  terminal.press(KEYS.enter);
  await terminal.shows(/Blocker of p\/01: touch "\$SCRATCH\/edited"[^]*Let these commands run\?/);
  terminal.press('n');
  expect(await terminal.done).toBe(1);
  expect(terminal.screen()).toContain('none of them was run');
  expect(['probed', 'edited'].filter((name) => box.exists(join(box.scratch, name)))).toEqual([]);
});
