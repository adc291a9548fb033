import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BUG, FIXED_CART, REPRO, shop, statuses } from './support.ts';

test('a bug is diagnosed from its real log after a rejected round, and its fix is proven and free of logging', async () => {
  const box = shop({ forges: true, fixesEarly: true, citesWrongly: true, leavesMarker: true });
  const { code, json, output } = await box.debug(BUG, '--repro', REPRO, '--verify', REPRO);
  expect(code, output).toBe(0);
  expect(box.calls().join(' ')).toBe(
    'R1-hypotheses R1-instrument R1-instrument-2 R1-verdicts R1-verdicts ' +
      'R2-hypotheses R2-instrument R2-verdicts R2-verdicts FIX FIX',
  );
  expect(output).toContain('cart.js has changes outside debug regions');
  expect(output).not.toContain('which --repro names');

  const recorded = JSON.parse(box.document(json, 'hypotheses.json'));
  expect(statuses(recorded).join()).toBe('H1 rejected,H2 rejected,H3 rejected,H4 confirmed,H5 rejected,H6 rejected');
  const [{ line, text }] = recorded.hypotheses[3].evidence;
  expect(JSON.parse(text)).toMatchObject({ sid: recorded.session, hid: 'H4', data: ['string', 'string'] });
  expect(box.document(json, 'debug.log').split('\n')[line - 1]).toBe(text);
  expect(box.document(json, 'debug.round-1.log').match(/"hid":"H\d"|forged/g)).toHaveLength(3);
  const understanding = box.document(json, 'understanding.md');
  expect(understanding).toContain('- ~~The items are bad~~ → They are there');
  expect(understanding).toContain('- ~~H3: items &lt;b>is&lt;/b> no \\~\\~array\\~\\~~~');
  expect(understanding).not.toContain('Learnt in R1');

  const { fix } = json.result;
  expect(fix).toMatchObject({ evidence: 'proven', files: ['cart.js'] });
  expect(box.read(join(box.runFolder(fix.run), 'attempts/FIX/2/prompt.md'))).toMatch(/cart.js:6: this "region" has no/);
  const prompt = box.read(join(box.runFolder(fix.run), 'attempts/FIX/1/prompt.md'));
  expect(prompt).toMatch(/The cause is known[^]*You need no logging/);
  expect(prompt).not.toMatch(/find its cause/i);
  expect(`${box.git('show', `${fix.branch}:cart.js`)}\n`).toBe(FIXED_CART);
  expect(box.git('log', '--format=%s', `main..${fix.branch}`)).toBe('fix(cart): the total of 2 and 3 is 023');
  expect(box.git('status', '--porcelain')).toBe('');

  fs.rmSync(json.result.folder, { recursive: true });
  expect((await box.planfold('replay', json.run)).code).toBe(0);
  expect(box.document(json, 'understanding.md')).toBe(understanding);
});

test('without --repro the user reproduces in a worktree of their own, and the same command goes on', async () => {
  const box = shop(
    { guessesWell: true },
    { '.gitignore': '.env\nready\n', 'planfold.config.json': { copy: ['.env'] } },
  );
  box.write({ '.env': 'SHOP_API_KEY=k3y-0f-the-sh0p-7731\n' });
  const first = await box.debug(BUG, '--setup', 'touch ready');
  expect([first.code, first.json.status], first.output).toEqual([1, 'interrupted']);
  const [, theirs] = /cd (\S+)\nIt logs to/.exec(first.json.hint);
  expect(fs.readdirSync(theirs)).toEqual(expect.arrayContaining(['.env', 'ready']));
  expect(box.git('status', '--porcelain')).toBe('');

  const tooSoon = await box.debug('--continue');
  expect([tooSoon.code, tooSoon.json.error]).toEqual([1, expect.stringContaining('debug.log has no lines yet')]);

  const env = { ...box.env, SHOP_API_KEY: 'k3y-0f-the-sh0p-7731' };
  const tryIt = () => execFileSync('node', ['shop.js', '2', '3'], { cwd: theirs, env, encoding: 'utf8' });
  expect(tryIt()).toBe('023\n');
  fs.writeFileSync(join(theirs, 'notes.txt'), 'mine');
  const last = await box.debug(BUG);
  expect([last.code, last.json.run], last.output).toEqual([0, first.json.run]);
  expect(box.calls()).toEqual(['R1-hypotheses', 'R1-instrument', 'R1-verdicts', 'FIX']);
  expect(last.json.result.fix.evidence).toBe('unchecked');
  expect(last.stderr).toContain('Nothing has shown yet that the bug is gone');
  expect([tryIt(), box.read(join(theirs, 'cart.js')), box.read(join(theirs, 'notes.txt'))]).toEqual([
    '5\n',
    FIXED_CART,
    'mine',
  ]);
  expect(JSON.stringify(box.events(last.json.run))).not.toContain('k3y-0f');
});

test('a command that cannot reproduce the bug starts no agent', async () => {
  const box = shop();
  box.write({ 'repro.js': 'process.exit(1)' });
  const refusals = [
    [['--repro', 'node shop.js 1'], 1, 'passes, so it does not reproduce the bug'],
    [['--repro', 'pytest'], 1, 'could not start'],
    [['--repro', 'node repro.js'], 2, 'repro.js, which is not committed'],
    [['--repro', `node ${box.repo}/shop.js`], 2, 'in your checkout'],
  ];
  for (const [flags, code, message] of refusals)
    expect(await box.debug(BUG, ...flags)).toMatchObject({ code, json: { error: expect.stringContaining(message) } });
  expect(box.calls()).toEqual([]);
});

test('--clean keeps every other byte, and leaves a file with unbalanced markers alone', async () => {
  const box = shop();
  const unbalanced = 'a\n// region debug [H1]\nlog()\n// endregion\n// region debug [H2]\nb\n';
  const example = '```\n# region debug\n# endregion\n```\n';
  box.write({
    'app/tool.py': Buffer.from('#!caf\xe9\r\n  # region debug [H1]\r\n  log()\r\n  # endregion\r\nend', 'latin1'),
    'app/broken.js': unbalanced,
    'app/guide.md': example,
    'elsewhere.py': example,
  });
  const { code, json } = await box.start(['debug', '--clean', '--json'], { cwd: join(box.repo, 'app') }).done;
  expect([code, json.cleaned]).toEqual([1, [{ file: 'tool.py', regions: 1 }]]);
  expect(json.problems).toMatchObject([{ file: 'broken.js', line: 5 }]);
  const tool = join(box.repo, 'app/tool.py');
  expect([fs.readFileSync(tool, 'latin1'), fs.statSync(tool).mode & 0o100]).toEqual(['#!caf\xe9\r\nend', 0o100]);
  expect(['app/broken.js', 'app/guide.md', 'elsewhere.py'].map(box.read)).toEqual([unbalanced, example, example]);
});
