// Where a person decides between a workflow's steps: questions, what is put off, an analysis's rounds, clashing plans.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { change, domain, exploration, opinion, split, task, THREE_DOMAINS } from '../planning/answers.ts';
import { planningBox } from '../planning/support.ts';
import { hasTerminal, KEYS, startOnTerminal } from '../support/terminal.ts';

async function converse(box, args, ...answers) {
  const terminal = startOnTerminal(box, args, { cols: 200, rows: 60 });
  await terminal.reply(['Use these commands', 0], ...answers);
  return terminal;
}

const question = (text) => ({ question: text, options: ['Yes', 'No'], recommended: 0 });
const DEFERRED = '.workflow/deferred.json';

test.skipIf(!hasTerminal)('answers raise further questions, and what is put off reaches the next plan', async () => {
  const metrics = { item: 'Count refusals', why: 'It was put off' };
  const box = planningBox({
    ...THREE_DOMAINS,
    'explore-patterns': exploration({ clarification_needs: [question('Per user?'), question('Across servers?')] }),
    'clarify-2.2': { questions: [question('Per user?')] },
    'clarify-2': { questions: [question('By address?')] },
    'clarify-3': { questions: [question('Behind a proxy?'), question('With IPv6?')] },
    split: split(domain('limiter'), domain('metrics')),
    'split-2': { ...split(domain('limiter')), left_out: [metrics] },
    small: { ...split(), tasks: [task('TASK-001', 'Add a flag', [change('flag.js')])] },
  });
  box.hangIn('clarify-2');
  await box.killIn(await converse(box, ['plan', 'add rate limiting'], ['Per user', 1], ['Across servers', 3]), 'PLAN');

  const first = startOnTerminal(box, ['plan', '--continue'], { cols: 200, rows: 60 });
  await first.reply(['By address', 0], ['Behind a proxy', 4], ['Plan these domains', 2], ['Which one', 0]);
  await first.shows(/Left for later: Count refusals[^]*◆ +Plan these domains/);
  first.press(KEYS.enter);
  await first.shows(/offered to the next plan:\n +Across servers\?\n +Count refusals[^]*◆ /);
  first.press(KEYS.interrupt);
  await first.done;
  expect(box.prompt('clarify-2.3')).toContain('"Per user?" was asked before');
  expect(box.prompt('split-2.1')).toContain('Put off the domain metrics');
  expect(box.prompt('domain-limiter.1')).toMatch(
    /Per user\? → No\n- Across servers\? → Put off.*\n- By address\? → Yes\n.*proxy\? → Yes\n.*IPv6\? → Yes/,
  );
  expect(box.calls().filter((call) => /clarify-4|metrics/.test(call))).toEqual([]);
  expect(box.read(join(box.session(), 'plan.md'))).toContain('no part of this one: Count refusals');
  const kept = box.read(DEFERRED);

  const unasked = await box.planfold('plan', 'add a flag', '--small', '-y');
  expect(unasked.output).toMatch(/left 2 items for later[^]*Count refusals \(from the plan for "add rate limiting"/);
  expect([unasked.code, box.read(DEFERRED)], unasked.output).toEqual([0, kept]);
  expect(box.prompt('small.1')).not.toContain('Count refusals');

  // What is taken stays on offer until there is a plan that holds it.
  box.answer({ 'explore-patterns': 'Not now.' });
  const next = await converse(box, ['plan', 'tidy up'], ['Take any', 1], ['Across servers', 2], ['Count refusals', 1]);
  expect(await next.done, next.screen()).toBe(1);
  expect(box.json(DEFERRED).deferred).toMatchObject([metrics]);
  box.write({ [DEFERRED]: `\uFEFF// Mine\n${box.read(DEFERRED)}` });
  box.answer({ 'explore-patterns': exploration({ clarification_needs: [question('Gently?')] }) });
  const { code, output } = await box.planfold('plan', '--continue', '-y');
  expect([code, box.read(DEFERRED)], output).toEqual([0, '\uFEFF// Mine\n{\n  "deferred": [\n  ]\n}\n']);
  expect(box.prompt('domain-metrics.1')).toMatch(/tidy up\n\n.*left for later.*\n- Count refusals/);
  expect(box.calls().filter((call) => call.startsWith('clarify'))).toHaveLength(4);

  box.write({ [DEFERRED]: '{"deferred": "soon"}' });
  const damaged = await box.planfold('plan', 'add a flag', '--small', '-y');
  expect(damaged.output).toContain('deferred.json must have the form');
  expect([damaged.code, box.read(DEFERRED)]).toEqual([1, '{"deferred": "soon"}']);
});

test.skipIf(!hasTerminal)('the questions end after four rounds, and none is dropped unseen', async () => {
  const many = (angle) => exploration({ clarification_needs: [1, 2, 3].map((n) => question(`Q ${angle} ${n}?`)) });
  const angles = ['patterns', 'integration-points', 'testing'];
  const box = planningBox({
    ...THREE_DOMAINS,
    ...Object.fromEntries(angles.map((angle) => [`explore-${angle}`, many(angle)])),
    ...Object.fromEntries([2, 3, 4, 5].map((n) => [`clarify-${n}`, { questions: [question(`Round ${n}?`)] }])),
    split: split(domain('limiter')),
  });
  const plan = ['plan', 'add rate limiting', '--depth', 'deep'];
  const first = angles.slice(0, 2).flatMap((angle) => [1, 2, 3].map((n) => [`Q ${angle} ${n}`, 0]));
  const terminal = await converse(box, plan, ...first, ['Round 2', 0], ['Round 3', 0], ['Round 4', 0]);
  await terminal.reply(['Plan these domains', 2]);
  await terminal.done;
  expect(box.calls()).not.toContain('clarify-5.1');
  expect(box.prompt('clarify-2.1')).toMatch(/not asked yet\n\n- Q testing 1/);

  expect((await box.planfold(...plan, '-y')).code).toBe(0);
  expect(box.json(DEFERRED).deferred.map(({ item }) => item)).toEqual([1, 2, 3].map((n) => `Q testing ${n}?`));
});

test.skipIf(!hasTerminal)('a person steers an analysis between its rounds, and -y follows its leads', async () => {
  const conclusions = (summary, ...leads) => ({
    summary,
    disagreements: [],
    key_conclusions: [{ point: summary, evidence: 'The code', files: [], confidence: 'high' }],
    recommendations: [],
    open_questions: ['How many users?'],
    leads,
  });
  const box = planningBox({
    'perspective-technical': opinion('The parser'),
    'round-2-technical': opinion('The disk'),
    'round-3-technical': opinion('The cache'),
    conclude: conclusions('It parses twice', 'Who calls parse?', 'Is it cached?'),
    'conclude-2': conclusions('It waits for the disk', 'Is it synced?'),
    'conclude-3': conclusions('It syncs each row'),
  });
  const ask = ['analyze', 'why slow?', '--perspectives', 'tech'];
  box.hangIn('conclude-2');
  const flags = ['--depth', 'deep', '--max-iterations', '5'];
  const steered = await converse(box, [...ask, ...flags], ['Another round', 3], ['What should', 'Only on NFS']);
  await box.killIn(steered, 'ANALYZE');
  expect(steered.screen()).toMatch(/After round 1: It parses twice\n +Lead: Who calls[^]*For you: How many users/);

  const { code, output, json } = await box.planfold('analyze', '--continue', '-y', '--json');
  expect(code, output).toBe(0);
  expect(box.calls().filter((call) => !call.endsWith('.1'))).toEqual(['conclude-2.2']);
  expect(box.prompt('round-2-technical.1')).toMatch(/Go deep[^]*It parses twice[^]*Only on NFS/);
  expect(box.prompt('conclude-3.1')).toMatch(/Only on NFS[^]*these leads.*\n\n- Is it synced\?/);
  expect(box.json(json.result.output).summary).toBe('It syncs each row');
  expect(box.read(json.result.document)).toMatch(/Round 1[^]*Then you said: Only on NFS[^]*Round 2/);

  const before = box.calls();
  const plain = await box.planfold(...ask, '-y', '--json');
  expect(plain.json.result.summary, plain.output).toBe('It parses twice');
  expect(box.calls().filter((call) => !before.includes(call))).toEqual(['conclude.2', 'perspective-technical.2']);
  expect(box.prompt('conclude.2')).not.toContain('Go deep');
});

test.skipIf(!hasTerminal)('of the proposals for plans that clash, only those accepted are applied', async () => {
  const box = planningBox({});
  const store = (way) => ({
    id: 'store',
    title: 'Store sessions',
    approach: `Use ${way}`,
    files: ['store.js'],
    verify: `grep ${way} store.js`,
  });
  const plans = [
    box.plan([store('redis'), { id: 'rest', title: 'Serve REST' }], 'a.json'),
    box.plan([store('sqlite'), { id: 'rpc', title: 'Replace HTTP by RPC' }], 'b.json'),
  ];
  const merge = ['merge-plans', ...plans, '-o', 'merged'];
  const plain = await box.planfold(...merge);
  expect([plain.code, box.calls()]).toEqual([1, []]);
  expect(plain.output).toContain('With --propose');

  const ruling = (clash, follows, task, remove, skip) => ({
    ...{ clash, follows, skip, approach: `As plan ${follows} does`, reason: 'It <b>fits</b>' },
    rewrite: [{ task, description: `Settled: ${clash}`, remove }],
  });
  const rulings = [
    ruling('Two stores', 2, 'GTASK-1-store', ['grep redis store.js'], []),
    ruling('Two protocols', 1, 'GTASK-1-rest', [], ['GTASK-2-rpc']),
  ];
  // The step's id depends on the plans.
  box.write({ '../model.sh': box.read('../model.sh').replace('id=$PLANFOLD_TASK_ID', 'id=propose') });
  box.answer({ 'propose.2': { rulings: rulings.slice(1) }, propose: { rulings } });
  box.hangIn('propose');
  await box.killIn(box.start([...merge, '--propose', '-y']), 'MERGE-PLANS');

  const terminal = startOnTerminal(box, ['merge-plans', '--continue'], { cols: 200, rows: 60 });
  await terminal.reply(['Accept proposal 1', 0], ['Accept proposal 2', 1]);
  expect(await terminal.done, terminal.screen()).toBe(0);
  expect(terminal.screen()).toMatch(/- verify: grep redis store.js[^]*Drop GTASK-2-rpc: Replace HTTP/);
  expect(terminal.screen()).not.toContain('checkout changed');
  expect(box.prompt('propose.3')).toContain('The plans disagree on GTASK-1-store, and no ruling rewrites it');
  expect((await box.planfold('check', 'merged/unified-plan.json', '--json')).json.tasks).toMatchObject([
    { id: 'GTASK-1-store', verify: ['grep sqlite store.js'] },
    { id: 'GTASK-1-rest' },
    { id: 'GTASK-2-rpc', status: 'pending' },
  ]);
  expect(box.json('merged/resolutions.json')).toMatchObject({
    resolutions: [{ outcome: 'As plan 2 does' }],
    unsettled: [],
  });
  expect(box.read('merged/merge.md')).toContain('proposal, accepted: It &lt;b>fits');

  box.write({ 'tasks.csv': 'id,title\n1,Tidy\n' });
  expect((await box.planfold('merge-plans', 'nothing')).output).toMatch(/No plan fits.*The project has tasks.csv/);

  // An answer holds only for the plans that it was given.
  box.plan([store('sqlite'), { id: 'rpc', title: 'Drop HTTP' }], 'b.json');
  const again = await box.planfold('merge-plans', '--continue', '-o', 'again', '-y', '--json');
  expect([again.code, box.calls().at(-1)], again.output).toEqual([0, 'propose.4']);
  expect(again.json.result).toMatchObject({ rulings: [{ accepted: true }, { accepted: true }] });
  expect(box.json('again/unified-plan.json').tasks.at(-1).status).toBe('skipped');
});
