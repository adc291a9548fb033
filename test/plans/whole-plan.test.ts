import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { parse } from 'shell-quote';
import { expect, test } from 'vitest';
import { layOutBackground } from '../../packages/runner/src/work/background.ts';
import { sendableDocuments } from '../../packages/temporal/src/coordinator/jobs.ts';
import { taskFolderOf } from '../../packages/plans/src/convert.ts';
import { THREE_DOMAINS } from '../planning/answers.ts';
import { planningBox } from '../planning/support.ts';
import { read, readFile, scratch } from './samples.ts';

const namesOf = ({ plan }) => plan.documents.map(({ name }) => name);
const SEATS = '- [ ] T001 Book a seat\n';

test('what the plan rules out is accounted for, with its line', () => {
  const { leftOut, task } = readFile('TODO.md', '# Hall\n\n- [ ] Paint it\n- [ ] ~~Gild it~~\n');
  expect(task('1').origin.line).toBe(3);
  expect(leftOut).toMatchObject([{ task: '2', line: 4, what: expect.stringContaining('Gild it') }]);
});

test('Spec Kit brings its constitution and its contracts at any depth, and convert keeps them', () => {
  const folder = scratch({
    '.specify/memory/constitution.md': 'No seat is sold twice.',
    'specs/007-seats/tasks.md': SEATS,
    'specs/007-seats/contracts/events/booked.json': '{"title": "Booked"}',
    'specs/007-seats/contracts/drawing.png': Buffer.from([0x89, 0x50, 0, 0, 0, 1, 0]),
    'specs/008-other/contracts/other.yaml': 'a: 1',
  });
  const seats = read(join(folder, 'specs/007-seats/tasks.md'));
  expect(namesOf(seats)).toEqual(['specify-memory-constitution.md', 'contracts-events-booked.json']);
  expect(seats.problems).toMatchObject([{ code: 'document_left_out', message: expect.stringContaining('drawing') }]);

  const files = [...taskFolderOf(seats.plan)].map(([name, text]) => [`.task/${name}`, text]);
  const { plan } = read(join(scratch(Object.fromEntries(files)), '.task'));
  expect([plan.tasks.length, plan.documents.length]).toEqual([1, 2]);
});

test("OpenSpec brings its project's notes and every spec of the change, even beside a loop of links", () => {
  const folder = scratch({
    'openspec/project.md': 'A theatre.',
    'openspec/changes/seats/tasks.md': '- [ ] 1.1 Book a seat\n',
    'openspec/changes/seats/specs/hall/stalls/rows/spec.md': 'Rows have letters.',
  });
  fs.symlinkSync('.', join(folder, 'openspec/changes/seats/specs/again'));
  const names = namesOf(read(join(folder, 'openspec/changes/seats/tasks.md')));
  expect(names).toEqual(['specs-hall-stalls-rows-spec.md', 'project.md']);
});

test('a link among the contracts brings nothing from outside the project', () => {
  const folder = scratch({ 'hall/specs/1-a/tasks.md': SEATS, 'hall/specs/1-a/contracts/a.md': 'A', 'diary/may': 'B' });
  fs.symlinkSync(join(folder, 'diary'), join(folder, 'hall/specs/1-a/contracts/more'));
  const seats = read(join(folder, 'hall/specs/1-a/tasks.md'));
  expect(namesOf(seats)).toEqual(['contracts-a.md']);
  expect(seats.problems).toMatchObject([{ message: expect.stringMatching(/more: .*link out of the project/) }]);
});

test('documents beyond what a log should hold are named', () => {
  const contracts = Array.from({ length: 9 }, (_, at) => [`specs/1-a/contracts/${at}.md`, 'x'.repeat(500_000)]);
  const folder = scratch({ 'specs/1-a/tasks.md': SEATS, ...Object.fromEntries(contracts) });
  const { problems } = read(join(folder, 'specs/1-a/tasks.md'));
  expect(problems.map(({ message }) => message)).toEqual([expect.stringMatching(/8\.md: .*more than 4 MB/)]);
});

test('short documents stay whole in a prompt, and a long one is put in a file', () => {
  const long = `${'A row of seats.\n'.repeat(9_000)}The last row.`;
  const short = { name: 'rules.md', text: 'r'.repeat(25_000) };
  const context = { runFolder: scratch(), processes: { mask: (text) => text } };
  const lay = (...documents) => layOutBackground(context, { plan: { documents } });
  const { documents, folders } = lay({ name: '../seats.md', text: long }, short);
  expect(documents[1]).toEqual(short);
  expect(documents[0].text).toHaveLength(35_000);
  expect(fs.readFileSync(documents[0].file, 'utf8')).toBe(long);
  expect(documents[0].file.startsWith(`${folders[0]}/`)).toBe(true);
  expect(lay(short)).toEqual({ documents: [short], folders: [] });
});

test('a worker gets whole documents, and both ends are told of one that Temporal cannot carry', () => {
  const fits = { name: 'fits.md', text: 'f'.repeat(300_000) };
  const { documents, cut } = sendableDocuments({ documents: [fits, { name: 'wide.md', text: '座'.repeat(170_000) }] });
  expect(documents[0]).toEqual(fits);
  expect(cut).toEqual(['wide.md']);
  expect(documents[1].text).toMatch(/could not be sent/);
  expect(Buffer.byteLength(documents[1].text)).toBeLessThan(501_000);
});

test.each([
  ['my notes.txt', 'The hall needs a booking page.'],
  ['needs.toml', 'hall = "big"'],
  ['needs.json', '{"hall": "big"}'],
  ['needs.csv', 'row,seats\nA,12\n'],
])('%s is refused with an offer to plan from it', (name, text) => {
  const { ok, problems } = readFile(name, text);
  expect(ok).toBe(false);
  expect(problems[0].message).toMatch(new RegExp(`planfold plan --from '?\\S*${name}'?$`));
});

test('an empty file gets no such offer', () => {
  expect(readFile('needs.md', ' \n').problems[0].message).not.toContain('--from');
});

test('the command that a refusal offers makes a plan of the text', async () => {
  const box = planningBox(THREE_DOMAINS);
  box.write({ 'my notes.txt': 'Too many requests reach the hall.\n' });
  const refused = await box.planfold('check', 'my notes.txt');
  const offer = /planfold (plan --from .*)/.exec(refused.output)[1];
  const { json } = await box.planfold(...parse(offer), '-y', '--json');
  expect(box.prompt('split.1')).toContain('Too many requests reach the hall.');
  expect(read(resolve(box.repo, json.result.plan)).plan.tasks).toHaveLength(3);
});

test.each([
  ['.kiro/specs/seats/tasks.md', '- [ ] 1. Book a seat\n', '.kiro/steering/tech.md'],
  ['openspec/changes/seats/tasks.md', '- [ ] 1.1 Book a seat\n', 'openspec/config.yaml'],
  ['phases/01-a/01-01-PLAN.md', '<task>\n<name>Book a seat</name>\n</task>\n', 'phases/01-a/01-CONTEXT.md'],
])('%s brings the rules that its tool keeps', (name, plan, rules) => {
  const folder = scratch({ [name]: plan, [rules]: 'No seat is sold twice.' });
  expect(read(join(folder, name)).plan.documents.map(({ text }) => text)).toContain('No seat is sold twice.');
});

const issue = (id, status, text) => ({ id, title: 'Book', issue_type: 'task', status, comments: [{ text }] });
const withSubtask = (id, status, acceptanceCriteria) => ({
  ...{ id, title: 'Book', status },
  subtasks: [{ id: 1, title: 'Pay', acceptanceCriteria }],
});
test.each([
  ['issues.json', [issue('1', 'open', 'By card'), issue('2', 'closed', 'In cash')], 'By card'],
  [
    'tasks.json',
    { master: { tasks: [withSubtask(1, 'pending', 'By card'), withSubtask(2, 'done', 'In cash')] } },
    '### Pay\n\nacceptanceCriteria: By card',
  ],
])('what %s notes on an open task reaches the agent', (name, content, note) => {
  const { plan } = readFile(name, JSON.stringify(content));
  expect(plan.documents.map(({ text }) => text)).toEqual([`## Task 1: Book\n\n${note}\n`]);
});
