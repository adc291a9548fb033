import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { connect } from '../support/mcp.ts';
import { binary, sandbox, until } from '../support/sandbox.ts';
import { KEYS, startOnTerminal } from '../support/terminal.ts';
import { forgeFor } from './support/forge.ts';

const AGENT = 'echo more >> "$PLANFOLD_TASK_ID.txt"';

test('the API, MCP and a terminal reach the same forge', async () => {
  const box = sandbox({ 'planfold.config.json': { agent: 'mine', agents: { mine: { command: AGENT } } } });
  const forge = await forgeFor(box);
  const api = await import(join(dirname(binary), 'api.js'));
  const place = { cwd: box.repo, env: box.env };
  forge.addIssue({ number: 7, title: 'Add more' });
  const { run } = await api.runPlan(await api.loadIssues('gh:7', place), place);
  const { call } = await connect(box, '--allow-run');
  expect(await call('pull_request')).toMatchObject({ action: 'opened', body: expect.stringMatching(/Closes #7\n$/) });

  forge.comment({ path: '7.txt', line: 1, body: 'More still' });
  expect((await call('take_feedback', { dry_run: true })).feedback).toMatchObject([{ task: '7' }]);
  await call('take_feedback');
  await until(() => box.events().filter(({ type }) => type === 'run.finished').length === 2);
  expect(await api.takeFeedback(run, place)).toMatchObject({ status: 'completed', feedback: [] });

  forge.comment({ body: 'Rewrite it all' });
  forge.comment({ body: 'Add an example' });
  const { shows, press, done } = startOnTerminal(box, ['pr', '--feedback']);
  for (const [question, ...keys] of [
    [/Ask me about each/, KEYS.down, KEYS.enter],
    [/Take .*Rewrite/, 'n'],
    [/Take .*example/, 'y'],
  ]) {
    await shows(question);
    press(...keys);
  }
  expect(await done).toBe(0);
  expect((await api.takeFeedback(run, { ...place, dryRun: true })).feedback).toMatchObject([
    { text: 'Rewrite it all' },
  ]);
  expect(await api.openPullRequest(run, { ...place, title: 'Mine' })).toMatchObject({ action: 'updated' });
  expect([forge.pulls[0].title, forge.git('show', `planfold/${run}:7.txt`)]).toEqual(['Mine', 'more\nmore']);
  expect((await api.fileIssues(run, place)).issues).toEqual([]);
});
