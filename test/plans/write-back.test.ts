import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeBack } from '../../packages/plans/src/write-back.ts';
import { copyOf, filesIn, read, SAMPLES, scratch, WAYS_TO_SAVE } from './samples.ts';

const UNKNOWN = {
  run: 'EXEC-1',
  commit: null,
  evidence: null,
  findings: null,
  files: null,
  error: null,
  finishedAt: null,
};
const result = (id, status = 'completed', more = {}) => ({ id, status, ...UNKNOWN, ...more });
const pendingIn = (path) => read(path).plan.tasks.filter(({ status }) => status === 'pending');
const bytesIn = (folder) => filesIn(folder).map((file) => fs.readFileSync(file));

function afterWriting(name, text, ...results) {
  const path = join(scratch({ [name]: text }), name);
  expect(writeBack(read(path).plan, results).problems).toEqual([]);
  return fs.readFileSync(path, typeof text === 'string' ? 'utf8' : undefined);
}

describe.each(SAMPLES.filter(({ format }) => format !== 'beads'))('$format', (sample) => {
  test('a second run does only what is left', () => {
    const { path } = copyOf(sample.path);
    const { plan } = read(path);
    const [first, ...rest] = pendingIn(path).map(({ id }) => id);
    const failures = rest.map((id, index) => result(id, index ? 'skipped' : 'failed', { error: 'It broke' }));
    expect(writeBack(plan, [result(first), ...failures]).problems).toEqual([]);
    expect(pendingIn(path).map(({ id }) => id)).toEqual(rest);

    writeBack(
      plan,
      rest.map((id) => result(id)),
    );
    expect(pendingIn(path)).toEqual([]);
    const summary = ({ id, title, verify, files, criteria }) => ({ id, title, verify, files, criteria });
    expect(read(path).plan.tasks.map(summary)).toEqual(plan.tasks.map(summary));
    expect(
      writeBack(
        plan,
        [first, ...rest].map((id) => result(id)),
      ).files,
    ).toEqual([]);
  });

  test('a task that was marked done can be opened again', () => {
    const { path } = copyOf(sample.path);
    const { plan } = read(path);
    const [first, ...rest] = pendingIn(path).map(({ id }) => id);
    const record = (ids, status) =>
      writeBack(
        plan,
        ids.map((id) => result(id, status)),
      );
    record([first, ...rest], 'completed');
    record([first], 'reopened');
    expect(pendingIn(path).map(({ id }) => id)).toEqual([first]);
    record(rest, 'reopened');
    const summary = ({ id, title, status }) => ({ id, title, status });
    expect(read(path).plan.tasks.map(summary)).toEqual(plan.tasks.map(summary));
  });

  test('the encoding and the line ends stay', () => {
    const save = WAYS_TO_SAVE['UTF-16 from Windows'];
    const [clean, saved] = [copyOf(sample.path), copyOf(sample.path, save)];
    for (const { path } of [clean, saved])
      writeBack(
        read(path).plan,
        pendingIn(path).map(({ id }) => result(id)),
      );
    expect(bytesIn(saved.folder)).toEqual(bytesIn(clean.folder).map((bytes) => save(bytes.toString())));
  });
});

test("Beads' export is left alone", () => {
  const { path } = copyOf('beads/.beads/issues.jsonl');
  expect(writeBack(read(path).plan, [result('lib-b')])).toEqual({ files: [], problems: [] });
});

test('a task file keeps its comments, tabs and trailing comma', () => {
  const before = '{\n\t// why\n\t"id": "a", "size": 1.50,\n\t"status": "open",\n\t"title": "a", // last\n}\n';
  const after = afterWriting('a.json', before, result('a', 'completed', { commit: 'abc' }));
  expect(after.replace(/\n\t"_execution": \{\n\t\t"status": "completed",[^]*\n\t\},/, '')).toBe(
    before.replace('open', 'completed'),
  );
  expect(after).toContain('\n\t\t"commit": "abc",\n');
});

test('a person can reopen a task that was written back', () => {
  const done = afterWriting('a.json', '{"id": "a", "title": "a", "status": "pending"}', result('a'));
  expect(read(scratch({ '.task/a.json': done.replace('"completed"', '"pending"') })).shape).toBe('a');
});

test('a CSV row changes only in its result cells, and text stays text', () => {
  const head = 'Sprint 4\nid;title;status;findings;files_modified\n';
  const details = { findings: '=1+1; "so"\nit is', files: ['a', 'b'] };
  expect(afterWriting('tasks.csv', `${head}"1"; "a;é" ;open;;\n\n2;b;open\n`, result('1', 'completed', details))).toBe(
    `${head}"1"; "a;é" ;completed;"'=1+1; ""so""\nit is";"a;b"\n\n2;b;open\n`,
  );
});

test('a CSV without a status column gets one, in its own encoding', () => {
  const chinese = (text) => Buffer.from(text.replace('中文', '\xD6\xD0\xCE\xC4'), 'latin1');
  expect(afterWriting('tasks.csv', chinese('id,title\n1,中文\n2,b\n'), result('1'))).toEqual(
    chinese('id,title,status\n1,中文,completed\n2,b\n'),
  );
});

test('a ticked task takes its required subtasks with it, and a status line keeps its remark', () => {
  expect(afterWriting('tasks.md', '- [-] 1. a  \n- [] 1.1 b\n- [ ]* 1.2 c\n- [ ] 2. d', result('1'))).toBe(
    '- [x] 1. a  \n- [x] 1.1 b\n- [ ]* 1.2 c\n- [ ] 2. d',
  );
  expect(afterWriting('01-a.md', '# a\nSTATUS: in-review (by Monday)\nPRIORITY: p1\n', result('01'))).toBe(
    '# a\nSTATUS: done (by Monday)\nPRIORITY: p1\n',
  );
});

test('edits made during the run survive, and a task without an id is found by its title', () => {
  const path = join(scratch({ 'todo.md': '- [ ] first\n- [ ] second\n' }), 'todo.md');
  const { plan } = read(path);
  fs.writeFileSync(path, '- [ ] new\n- [ ] first\n');
  const { problems } = writeBack(
    plan,
    plan.tasks.map(({ id, title }) => result(id, 'completed', { title })),
  );
  expect(fs.readFileSync(path, 'utf8')).toBe('- [ ] new\n- [x] first\n');
  expect(problems).toMatchObject([{ code: 'not_written_back', message: expect.stringContaining('result of 2') }]);
});

test('a link stays a link, and the file keeps its mode', () => {
  const folder = scratch({ 'real.md': '- [ ] a\n' });
  fs.chmodSync(join(folder, 'real.md'), 0o640);
  fs.symlinkSync('real.md', join(folder, 'link.md'));
  writeBack(read(join(folder, 'link.md')).plan, [result('1')]);
  expect(fs.readFileSync(join(folder, 'real.md'), 'utf8')).toBe('- [x] a\n');
  expect([fs.statSync(join(folder, 'real.md')).mode & 0o777, fs.readdirSync(folder)]).toEqual([
    0o640,
    ['link.md', 'real.md'],
  ]);
});

test('a file with damaged bytes is not rewritten', () => {
  const bytes = Buffer.concat([Buffer.from('\uFEFF- [ ] a '), Buffer.of(0xff)]);
  const folder = scratch({ 'tasks.md': bytes });
  expect(writeBack(read(folder).plan, [result('1')])).toMatchObject({
    files: [],
    problems: [{ code: 'not_written_back' }],
  });
  expect(bytesIn(folder)).toEqual([bytes]);
});

test.each([
  ['**Status:** Approved | **Points:** 3', '**Status:** Done | **Points:** 3'],
  ['Status: Ready for dev (ask Ines for the key)', 'Status: Done (ask Ines for the key)'],
  ['Status: `ready-for-dev` <!-- or done -->', 'Status: `Done` <!-- or done -->'],
  ['Status: Started (partially)', 'Status: Done'],
])("a story's line %s keeps what is not its status", (before, after) => {
  const story = (line) => `# Story 1.1: Moor\n\n${line}\n\n## Acceptance Criteria\n\n1. It holds\n`;
  expect(afterWriting('1.1.story.md', story(before), result('1.1'))).toBe(story(after));
});

test("Task Master's task is marked done whatever its status was called", () => {
  const plan = (status) => JSON.stringify({ master: { tasks: [{ id: 1, title: 'Moor', status }] } });
  expect(afterWriting('tasks.json', plan('needs-work'), result('1'))).toBe(plan('done'));
});

test.each([
  ['an aliased status', 'tasks.yaml', '- {id: 1, title: Moor, status: &s todo}\n- {id: 2, title: Tie, status: *s}\n'],
  ['a merged task', 'tasks.yaml', '- &a {id: 1, title: Moor, status: todo}\n- {<<: *a, id: 2, title: Tie}\n'],
  ['a title that has moved and is shared', 'TODO.md', '- [ ] Tie\n- [ ] Moor\n- [ ] Moor\n'],
])('%s is left to its owner, since another task could be marked', (_, name, text) => {
  const { plan } = read(join(scratch({ [name]: text }), name));
  const written = writeBack(plan, [result('1', 'completed', { title: 'Moor' })]);
  expect(written).toMatchObject({ files: [], problems: [{ code: 'not_written_back' }] });
});
