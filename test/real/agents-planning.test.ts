// Pinned agents plan from one sentence. Only the model is scripted.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { answer, read, senderOf, shell } from '../../tools/model-server/agent-tools.ts';
import { TOKENS } from '../../tools/model-server/protocol.ts';
import { play } from '../../tools/model-server/script.ts';
import { change, opinion, PROJECT, task, THREE_DOMAINS } from '../planning/answers.ts';
import { sandboxWithAgents } from './support/agents.ts';

const says = (cue, value) => ({ cue, steps: [answer(value), { text: 'That is my answer.' }] });
const appends = (id, file) => ({
  cue: `# Task ${id}`,
  steps: [shell(`echo '// ${id}' >> ${file}`), { text: 'Done.' }],
});

const RATE_LIMITING = play(
  appends('TASK-001', 'src/bucket.js'),
  appends('TASK-101', 'src/server.js'),
  appends('TASK-201', 'src/server.js'),
  {
    cue: '# Explore the code',
    steps: [read('src/server.js'), answer(THREE_DOMAINS['explore-patterns']), { text: 'That is my answer.' }],
  },
  says('# Split the request', THREE_DOMAINS.split),
  ...['limiter', 'metrics', 'api'].map((name) => says(`# Plan the domain ${name}`, THREE_DOMAINS[`domain-${name}`])),
);

// Claude Code answers through a tool, and Codex under a strict schema.
test.each(['claude', 'codex'])(
  '%s turns a sentence into three domains with a file conflict, and --run lands them',
  async (agent) => {
    const { box, requests } = await sandboxWithAgents([agent], RATE_LIMITING, PROJECT);
    const { code, output, json } = await box.planfold('plan', 'add rate limiting', '--run', '-y', '--json');

    expect(code, output).toBe(0);
    const { domains, conflicts, run } = json.result;
    expect(domains).toEqual(['limiter', 'metrics', 'api']);
    expect(conflicts).toContainEqual(
      expect.objectContaining({ type: 'file_conflict', file: 'src/server.js', domains_involved: ['metrics', 'api'] }),
    );
    const toolResults = requests.flatMap(({ turns }) => turns.filter(({ role }) => role === 'tool'));
    expect(toolResults.map(({ text }) => text).join()).toContain('export const routes');
    const { tasks } = (await box.planfold('status', run.run, '--json')).json;
    expect(tasks.map(({ evidence }) => evidence)).toEqual(['proven', 'proven', 'proven']);
    expect(
      box
        .git('show', `${run.branch}:src/server.js`)
        .match(/TASK-\d+/g)
        .sort(),
    ).toEqual(['TASK-101', 'TASK-201']);
  },
);

test('a spent budget stops planning between steps, and --continue finishes it', async () => {
  const { box } = await sandboxWithAgents(['claude'], RATE_LIMITING, PROJECT);
  const stopped = await box.planfold('plan', 'add rate limiting', '--token-budget', `${TOKENS.input}`, '-y', '--json');
  expect(stopped.code, stopped.output).toBe(1);
  expect(stopped.json.tasks.map(({ status }) => status)).toEqual(['completed', 'waiting']);

  const { code, output, json } = await box.planfold('plan', '--continue', '--token-budget', '1000000', '-y', '--json');
  expect(code, output).toBe(0);
  // Five questions, and the trials of three checks.
  expect(json.tasks.map(({ attempts }) => attempts)).toEqual(Array(8).fill(1));
});

test('a quick plan puts its perspectives to different agents', async () => {
  const estimate = opinion('Use a bucket', { effort_hours: 4, overall_risk: 'low', files_to_change: [] });
  const tasks = [1, 2, 3, 4, 5].map((number) => task(`TASK-00${number}`, `Part ${number}`, [change(`${number}.js`)]));
  const { box, requests } = await sandboxWithAgents(
    ['claude', 'codex'],
    play(
      says('# Settle the', { summary: 'Limited', approach: 'A bucket', complexity: 'low', disagreements: [], tasks }),
      says('# Give the', estimate),
    ),
    PROJECT,
  );
  const flags = ['--quick', '--perspectives', 'arch,risk', '-y', '--json'];
  const { code, output, json } = await box.planfold('plan', 'add rate limiting', ...flags);

  expect(code, output).toBe(0);
  const heard = (name) => senderOf(requests.find(({ text }) => text.includes(`# Give the ${name} perspective`)));
  expect([heard('architecture'), heard('risk')]).toEqual(['claude', 'codex']);
  expect(JSON.parse(box.read(join(json.result.folder, 'perspectives.json'))).missing).toEqual([]);
});
