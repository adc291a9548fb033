import { describe, expect, test } from 'vitest';
import { chooseAngles } from './angles.ts';
import { foldExplorations, isClash } from './context.ts';
import { findDifferences } from './perspectives/estimates.ts';
import { taskOfPlanned, taskProblems } from './planned-task.ts';
import { ProjectFiles } from './project-files.ts';
import { isChinese } from './request.ts';
import { slugOf } from './session.ts';
import { numberDomains, splitProblems } from './split-rules.ts';

const project = new ProjectFiles(['src/a.js', 'src/b.js', 'src/c.js', 'src/d.js', 'app/[id]/page.js', 'link']);

describe("a domain's tasks", () => {
  const domain = { focus_area: 'api', task_id_range: [101, 200] };
  const file = (path, action = 'modify') => ({ files: [{ path, action, change: 'x', conflict_risk: 'low' }] });
  const task = (more) => ({
    ...{ id: 'TASK-101', title: 'T', depends_on: [], verify: ['node --test'], why_no_check: '', risks: [] },
    ...file('src/a.js'),
    ...more,
  });
  const earlier = [taskOfPlanned(task({ id: 'TASK-001', ...file('src/new.js', 'create') }), { focus_area: 'core' })];
  const problems = (...tasks) => taskProblems(tasks.map(task), domain, earlier, project);

  test.each([
    [{ id: 'TASK-201' }, 'outside your range, TASK-101 to TASK-200'],
    [{ id: 'TASK-100' }, 'outside your range'],
    [{ id: '../101' }, 'outside your range'],
    [{ depends_on: ['TASK-301'] }, 'neither a task of yours'],
    [{ depends_on: ['TASK-101'] }, 'cycle'],
    ...['../x', '/etc/hosts', 'C:\\x', '~/x', 'src/../../x', '.git/config', '.', 'https://a.b/c'].map((path) => [
      file(path, 'create'),
      'outside the repository',
    ]),
    [file('link/x.js', 'create'), 'link is no folder'],
    [file('src/a.js', 'create'), 'exists already'],
    [file('src/gone.js', 'delete'), 'does not exist'],
    [file('lib/*.js'), 'does not exist'],
    [file('src/new.js'), 'nothing that it depends on creates it'],
    [{ verify: [] }, 'has no check'],
    ...['npm run dev', 'git push origin'].map((command) => [{ verify: [command] }, 'never ends, or acts outside']),
  ])('refuses %j', (fault, message) => {
    expect(problems(fault)).toEqual([expect.stringContaining(message)]);
  });

  test.each([
    [[{ id: 'TASK-200' }]],
    [[file('./src\\a.js')]],
    [[file('app/[id]/page.js')]],
    [[file('src/*.js')]],
    [[{ verify: [], why_no_check: 'It is prose' }]],
    [[{ verify: ['echo hi | node src/a.js', 'Rscript test.R', '! grep -q old src/a.js'] }]],
    [[{ depends_on: ['TASK-001'] }, { id: 'TASK-102', depends_on: ['TASK-101'], ...file('src/new.js') }]],
  ])('takes %j', (tasks) => {
    expect(problems(...tasks)).toEqual([]);
  });

  test('refuses an id that is used twice', () => {
    expect(problems({}, {})).toEqual(['The id TASK-101 is used twice.']);
  });
});

describe('a split', () => {
  const proposal = (needs, complexity = 'medium') => ({
    complexity,
    left_out: [],
    sub_domains: Object.entries(needs).map(([focus_area, dependencies]) => ({ focus_area, dependencies })),
  });

  test.each([
    [proposal({ a: [], b: [], c: [] }), 'at most 2'],
    [proposal({ a: ['z'] }), '"z", which is no domain'],
    [proposal({ a: ['b'], b: ['a'] }), 'cycle: a -> b -> a'],
    [proposal({ a: [], b: [] }, 'low'), 'stays one domain'],
  ])('is refused: %j', (given, message) => {
    expect(splitProblems(given, { maxDomains: 2, isAdjusted: false })).toEqual([expect.stringContaining(message)]);
  });

  test('is numbered dependencies first, and a focus keeps what it needs', () => {
    const numbered = (focus) =>
      numberDomains(proposal({ ui: ['db'], db: [], docs: [] }), focus).sub_domains.map(
        ({ focus_area, task_id_range }) => `${focus_area} ${task_id_range}`,
      );
    expect(numbered('the look of it')).toEqual(['db 1,100', 'docs 101,200', 'ui 201,300']);
    expect(numbered('UI')).toEqual(['db 1,100', 'ui 101,200']);
    expect(numberDomains(proposal({ ui: [], docs: [] }), 'ui').left_out).toMatchObject([{ why: 'The focus was ui' }]);
  });
});

test.each([
  ['add rate limiting', 'normal', 'patterns'],
  ['add a prefix to each author', 'deep', 'patterns integration-points testing'],
  ['migrate the auth tokens', 'normal', 'security auth-patterns dataflow'],
  ['重构支付模块', 'normal', 'architecture dependencies modularity integration-points'],
])('"%s" at %s depth is explored for %s', (text, depth, angles) => {
  expect(chooseAngles({ text }, depth).join(' ')).toBe(angles);
});

test('explorations fold into four tiers, each file once at its best', () => {
  const seen = (scores) => ({
    name: 'angle',
    answer: {
      relevant_files: Object.entries(scores).map(([path, relevance]) => ({ path, relevance })),
      clarification_needs: [],
      conflict_indicators: [],
    },
  });
  const { priority_tiers, dropped_paths } = foldExplorations(
    [
      seen({ 'src/a.js': 0.2, 'src/b.js': 0.7, 'x.js': 1 }),
      seen({ './src/a.js': 0.85, 'src/c.js': 0.5, 'src/d.js': 0.49 }),
    ],
    project,
  );
  const tiers = Object.values(priority_tiers).map((files) => files.map(({ path }) => path).join());
  expect([tiers, dropped_paths]).toEqual([['src/a.js', 'src/b.js', 'src/c.js', 'src/d.js'], ['x.js']]);
});

test.each([
  [['high'], true],
  [['medium', 'medium'], true],
  [['medium', 'low', 'low'], false],
])('indicators %j are a clash: %s', (severities, expected) => {
  expect(isClash({ conflict_indicators: severities.map((severity) => ({ severity })) })).toBe(expected);
});

test('perspectives differ on effort past one half, on any risk, and on scope with no file in common', () => {
  const first = { perspective: 'a', effort_hours: 4, overall_risk: 'low', files_to_change: ['src/a.js'] };
  const topics = (more) => findDifferences([first, { ...first, ...more }]).map(({ topic }) => topic);
  expect(topics({ effort_hours: 6, files_to_change: ['src/', 'x.js'] })).toEqual([]);
  expect(topics({ effort_hours: 7, overall_risk: 'high', files_to_change: ['x.js'] })).toEqual([
    'effort',
    'risk',
    'scope',
  ]);
});

test.each([
  ['Add rate limiting to every public endpoint', 'add-rate-limiting-to-every', false],
  ['给 API 添加 rate limiting', '给-api-添加-rate-limiting', true],
  [`为${'很'.repeat(40)}`, `为${'很'.repeat(29)}`, true],
  ['Rename the "设置" label in the menu', 'rename-the-设置-label-in-the', false],
  ['レート制限を追加', 'レート制限を追加', false],
  ['../!?', 'request', false],
])('"%s" has the slug %s', (text, slug, chinese) => {
  expect([slugOf(text), isChinese(text)]).toEqual([slug, chinese]);
});
