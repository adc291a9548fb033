import { join } from 'node:path';
import { expect, test } from 'vitest';
import { change, domain, domainPlan, exploration, opinion, split, task } from '../planning/answers.ts';
import { planningBox } from '../planning/support.ts';

test('a quick plan hears different agents, and has to settle where their figures differ', async () => {
  const estimate = (effort_hours) =>
    opinion('Use a bucket', { effort_hours, overall_risk: 'low', files_to_change: [] });
  const tasks = [task('TASK-001', 'Add a bucket', [change('bucket.js')])];
  const effort = { topic: 'effort', positions: ['short', 'long'], resolution: 'Allow a day', reason: 'Tests' };
  const settled = { summary: 'Limited', approach: 'A bucket', complexity: 'low', disagreements: [effort], tasks };
  const box = planningBox(
    {
      'perspective-architecture': estimate(2),
      'perspective-implementation': estimate(8),
      'perspective-risk': 'I would rather not say.',
      'settle.1': { ...settled, tasks: [] },
      'settle.2': { ...settled, disagreements: [] },
      settle: settled,
    },
    { agents: ['one', 'two'] },
  );
  const flags = ['--quick', '--perspectives', 'arch,impl,risk', '-y', '--json'];
  const { code, output, json } = await box.planfold('plan', 'add rate limiting', ...flags);
  expect(code, output).toBe(0);
  expect(output).toMatch(/warning: .*risk perspective.*Going on without it/);
  expect(json.result.tasks).toEqual(['TASK-001']);
  expect(box.prompt('settle.3')).toContain('The disagreement on effort is not settled');
  expect(box.json(json.result.folder, 'perspectives.json')).toMatchObject({
    perspectives: {
      architecture: { agent: 'one', effort_hours: 2, findings: [{ files: ['src/server.js'] }] },
      implementation: { agent: 'two' },
    },
    missing: ['risk'],
    disagreements: [{ ...effort, positions: ['architecture: 2 h', 'implementation: 8 h'] }],
  });

  const calls = box.calls();
  expect((await box.planfold('plan', '--continue', '-y')).code).toBe(0);
  expect(box.calls()).toEqual(calls);
});

test('an analysis cites only real files, and its recommendations read as a plan', async () => {
  const conclusions = (file) => ({
    summary: 'Nothing limits requests',
    disagreements: [],
    key_conclusions: [{ point: 'No limiter', evidence: 'The list is empty', files: [file], confidence: 'high' }],
    recommendations: ['low', 'high'].map((priority) => ({
      action: `Do the ${priority} thing`,
      rationale: 'It helps',
      priority,
      files: [change(`./src/${priority}.js`)],
      criteria: ['It is there'],
      verify: [`test -s src/${priority}.js`],
    })),
    open_questions: [],
  });
  const box = planningBox({
    'perspective-technical': opinion('It is <b>unbounded</b>'),
    'conclude.1': conclusions('src/imagined.js'),
    conclude: conclusions('src/server.js:1'),
  });
  const { code, output, json } = await box.planfold('analyze', 'why slow?', '--perspectives', 'tech', '-y', '--json');
  expect(code, output).toBe(0);
  expect(json.result.output).toMatch(/\.workflow\/\.analysis\/ANL-why-slow-[\d-]+\/conclusions\.json$/);
  expect(box.prompt('conclude.2')).toContain('"src/imagined.js", which is not in the repository');
  expect(box.read(json.result.document)).toMatch(/No limiter \(high confidence\)[^]*It is &lt;b>unbounded/);
  expect((await box.planfold('check', '--json')).json).toMatchObject({
    format: 'conclusions',
    problems: [],
    waves: [['REC-2'], ['REC-1']],
    tasks: [{ title: 'Do the low thing', files: ['src/low.js'], verify: ['test -s src/low.js'] }, {}],
  });
});

test('a brainstorm ranks its ideas, and the best one is planned from it', async () => {
  const idea = (title, score) => ({
    title,
    description: `All about ${title}`,
    score,
    feasibility: 'high',
    key_strengths: [],
    main_challenges: [],
    next_steps: ['Begin'],
    files: [],
  });
  const ideas = [idea('Queue requests', 4), idea('Use a bucket', 9)];
  const synthesis = (...top_ideas) => ({ summary: 'Take the bucket', disagreements: [], top_ideas, parked_ideas: [] });
  const box = planningBox({
    ...Object.fromEntries(
      ['creative', 'pragmatic', 'systematic'].map((name) => [`perspective-${name}`, opinion(name)]),
    ),
    'synthesize.1': synthesis(...ideas, idea('Do nothing', 1)),
    synthesize: synthesis(...ideas),
    ...Object.fromEntries(
      ['patterns', 'integration-points', 'testing'].map((name) => [`explore-${name}`, exploration()]),
    ),
    split: split(domain('limiter'), domain('metrics')),
    'domain-limiter': domainPlan(task('TASK-001', 'Add a token bucket', [change('src/bucket.js')])),
  });
  const stormed = await box.planfold('brainstorm', 'survive load', '--max-ideas', '2', '-y', '--json');
  expect(stormed.code, stormed.output).toBe(0);
  expect(stormed.json.result.advice).toEqual(['Use a bucket', 'Queue requests']);
  expect(box.read(join(stormed.json.result.folder, 'brainstorm.md'))).toContain('The systematic perspective');
  expect((await box.planfold('check', '--json')).json).toMatchObject({
    format: 'synthesis',
    tasks: [{ id: 'IDEA-1', title: 'Use a bucket' }, { id: 'IDEA-2' }],
  });

  const planned = await box.planfold('plan', '--from', 'brainstorm', '--focus', 'Limiter', '-y', '--json');
  expect(planned.code, planned.output).toBe(0);
  expect(planned.json.result).toMatchObject({
    session: expect.stringMatching(/^CPLAN-use-a-bucket-/),
    domains: ['limiter'],
  });
  expect(box.prompt('domain-limiter.1')).toContain('All about Use a bucket');
});
