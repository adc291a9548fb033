// What the page's server sends while a run goes on.
import { expect, test } from 'vitest';
import { ask, listen, servedPage } from '../support/page.ts';
import { sandbox, signal, until, waitFor } from '../support/sandbox.ts';

test('it streams changes and output, shows any earlier event, and notices a killed writer', async () => {
  const box = sandbox();
  const plan = box.plan([
    { id: 'A', run: `printf '\\033[31mfirst\\n'; ${signal('a')}; ${waitFor('go')}; echo second; echo x > a.txt` },
    { id: 'B', depends_on: ['A'], run: `${signal('b')}; ${waitFor('end')}; ${signal('ended')}` },
  ]);
  const writer = box.start(['run', plan, '-y']);
  await box.signalled('a');
  const { url } = await servedPage(box);
  const patches = listen(url, 'api/events');
  const chunks = listen(url, 'api/output?task=A&attempt=1&file=transcript.log');
  const rowsSent = () => patches.flatMap(({ tasks }) => tasks.changed.map(([, row]) => row));
  await until(() => rowsSent().some(({ latestLine }) => latestLine === 'first') && chunks.length > 0);
  expect(rowsSent().filter(({ id }) => id === 'B')).toHaveLength(1);

  box.signal('go');
  await box.signalled('b');
  await until(() => chunks.length > 1 && rowsSent().some(({ id, status }) => id === 'B' && status === 'running'));
  expect(chunks.map(({ text, restart }) => [text, restart])).toEqual([
    ['first\n', true],
    ['second\n', false],
  ]);
  expect(patches.filter(({ parts }) => parts.graph)).toHaveLength(1);
  expect((await ask(url, 'api/diff?task=A')).json.diff).toContain('+++ b/a.txt');

  const landed = box.events().find(({ type }) => type === 'task.landed').seq;
  const statusesAt = async (seq) => (await ask(url, `api/view?seq=${seq}`)).json.tasks.map(({ status }) => status);
  expect(await statusesAt(landed - 1)).toEqual(['running', 'pending']);
  expect(await statusesAt(landed)).toEqual(['completed', 'pending']);

  writer.child.kill('SIGKILL');
  await until(() => patches.at(-1).parts.run.status === 'interrupted');
  box.signal('end');
  await box.signalled('ended');
  const { spans, criticalPath } = (await ask(url, 'api/view')).json;
  expect(spans.map(({ task, kind, slot, outcome }) => [task, kind, slot, outcome])).toEqual([
    ['A', 'work', 1, 'passed'],
    ['A', 'checks', 1, 'passed'],
    ['B', 'work', 1, null],
  ]);
  expect(criticalPath).toEqual(['A', 'B']);
});
