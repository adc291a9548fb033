import { expect, test } from 'vitest';
import { destinationsFrom } from './destinations.ts';
import { bodyFor, desktopCommand } from './send.ts';

const one = (text) => destinationsFrom(text, '--notify')[0];
const basic = (login) => `Basic ${btoa(login)}`;

test.each([
  [' desktop ', { kind: 'desktop' }],
  ['ntfy:night_7', { kind: 'ntfy', url: 'https://ntfy.sh/', topic: 'night_7', authorization: undefined }],
  ['https://ntfy.sh/night_7', { kind: 'ntfy', url: 'https://ntfy.sh/', topic: 'night_7' }],
  ['ntfy:https://:tk_1@a.test/in/t/', { url: 'https://a.test/in/', topic: 't', authorization: basic(':tk_1') }],
  ['https://me:p%40ss@a.test/x?y=1', { kind: 'webhook', url: 'https://a.test/x?y=1', authorization: basic('me:p@ss') }],
])('%s is understood', (text, destination) => {
  expect(one(text)).toMatchObject(destination);
});

test.each(['hush', 'ntfy:hush hush', 'ntfy:https://hush.test', 'file:///hush', 'https://[hush', { hush: 1 }])(
  '%j is refused by its place, and not repeated',
  (text) => {
    expect(() => destinationsFrom(['desktop', text], 'here')).toThrow(/^here: value 2 is no place(?!.*hush)/);
  },
);

test('none is no destination, and one that is given twice counts once', () => {
  expect(destinationsFrom(['none', 'desktop', 'desktop'], '')).toEqual([{ kind: 'desktop' }]);
});

test("an agent's words are no markup, mention, flag or script anywhere", () => {
  const said = '-u <!channel> @here & \\074b" & do shell script "x';
  const notice = { title: 'planfold: 计划', lines: [said], needsPerson: true };
  expect(bodyFor(one('https://a.test/x'), notice)).toMatchObject({
    text: 'planfold: 计划\n-u &lt;!channel&gt; @\u200bhere &amp; \\074b" &amp; do shell script "x',
    mrkdwn: false,
  });
  expect(bodyFor(one('ntfy:t'), notice)).toEqual({ topic: 't', title: notice.title, message: said, priority: 4 });
  expect(desktopCommand(notice, 'linux').args.slice(1)).toEqual([
    '--',
    notice.title,
    '-u &lt;!channel&gt; @here &amp; \\\\074b" &amp; do shell script "x',
  ]);
  const { args } = desktopCommand(notice, 'darwin');
  expect([args.slice(-2), args.slice(0, -2).join().includes('shell')]).toEqual([[notice.title, said], false]);
});

test('a long notice is cut to what ntfy takes', () => {
  const { message } = bodyFor(one('ntfy:t'), { title: '', lines: ['计'.repeat(5000)], needsPerson: false });
  expect(Buffer.byteLength(message)).toBeLessThanOrEqual(4096);
});
