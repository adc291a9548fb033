import { expect, test } from 'vitest';
import { play } from './script.ts';
import { startModelServer } from './server.ts';

const script = play(
  { cue: 'first', steps: [{ text: 'one' }, { text: 'two' }] },
  { cue: 'second', steps: [{ text: 'three' }] },
);
const turns = (...texts) => texts.map((text) => ({ role: text === 'result' ? 'tool' : 'user', text }));

test.each([
  [['first'], 'one'],
  [['first', 'result', 'a reminder that the CLI adds'], 'two'],
  [['first', 'result', 'second'], 'three'],
])('after %j the model says %s', (texts, text) => {
  expect(script({ turns: turns(...texts) })).toEqual({ text });
});

test('a request that the script did not foresee is recorded, refused and fails the test at the end', async () => {
  const server = await startModelServer(script);
  const body = JSON.stringify({ messages: [{ role: 'user', content: 'unforeseen' }] });
  const response = await fetch(`${server.url}/v1/chat/completions`, { method: 'POST', body });
  expect([response.status, server.requests[0].text]).toEqual([400, 'unforeseen']);
  await expect(server.close()).rejects.toThrow(/No scene matches/);
});
