// Setup and checks are shown while they run.
import { expect, test } from 'vitest';
import { sandbox, until, waitFor } from '../support/sandbox.ts';
import { hasTerminal, startOnTerminal } from '../support/terminal.ts';

const SECRET = 'Zq8-vv41-Lm02-pp73';

test.runIf(hasTerminal)('the panel shows each setup and check with its time and latest line, masked', async () => {
  const box = sandbox({
    'planfold.config.json': {
      // The colour hides the secret from whoever reads only the bytes.
      setup: `echo first; printf 'key %s\\033[1m%s\\n\\n' "\${MY_TOKEN%%-*}" "-\${MY_TOKEN#*-}"; ${waitFor('setup')}`,
      verify: `printf '10%%\\r90%%\\n'; ${waitFor('base')}; [ ! -e a.txt ] || { echo landing; ${waitFor('landing')}; }`,
      verifyFinal: `echo closing >&2; ${waitFor('end')}`,
    },
  });
  box.env.MY_TOKEN = SECRET;
  const terminal = startOnTerminal(box, ['run', box.plan([{ id: 'A', run: 'touch a.txt' }]), '-y']);
  for (const [step, shown] of Object.entries({
    setup: /on the base {2}setup 00:\d\d > key \[masked\]$/m,
    base: /on the base {2}the project check 00:\d\d > 90%$/m,
    landing: /A {2}checking +00:\d\d {2}the project check 00:\d\d > landing$/m,
    end: /at the end {2}the project check 00:\d\d > closing$/m,
  })) {
    await terminal.shows(shown);
    box.signal(step);
  }
  expect(await terminal.done).toBe(0);
  expect(terminal.screen()).not.toMatch(/ > (closing|landing)/);
});

test('a pipe gets a line too, on stderr under --json', async () => {
  const box = sandbox({ 'planfold.config.json': { setup: `echo "using $MY_TOKEN"; ${waitFor('go')}` } });
  const plan = box.plan([{ id: 'A', run: 'touch a.txt' }]);
  const run = box.start(['run', plan, '-y', '--json'], { env: { MY_TOKEN: SECRET } });
  await until(() => /on the base: setup 00:\d\d > using \[masked\]/.test(run.output()));
  box.signal('go');
  expect((await run.done).json.status).toBe('completed');
});
