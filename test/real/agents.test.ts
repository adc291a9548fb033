// Each pinned agent carries a plan through the built binary. Only the model is scripted.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { answer, read, senderOf, shell, write } from '../../tools/model-server/agent-tools.ts';
import { TOKENS } from '../../tools/model-server/protocol.ts';
import { play } from '../../tools/model-server/script.ts';
import { AGENTS, DUMMY_KEY, sandboxWithAgents } from './support/agents.ts';

const ALLOW_EVERYTHING = {
  claude: ['--allowedTools', 'Write,Bash', '--permission-mode', 'acceptEdits'],
  codex: ['--sandbox', 'danger-full-access'],
  gemini: ['--yolo'],
  qwen: ['--yolo'],
  opencode: ['--agent', 'build'],
};

describe.each(AGENTS)('%s', (agent) => {
  test('lands a plan, and resumes its conversation to repair a failed check', async () => {
    const discovery = JSON.stringify({ worker: 'A', type: 'convention', data: { style: 'lower case' } });
    const { box, requests } = await sandboxWithAgents(
      [agent],
      play(
        {
          cue: 'This is attempt 2',
          steps: [shell('echo hello > greeting.txt'), { text: 'The greeting is repaired.' }],
        },
        {
          cue: '# Task A',
          steps: [
            write('greeting.txt', 'helo\n'),
            shell(`echo '${discovery}' >> "$PLANFOLD_DISCOVERIES"`),
            { text: 'My first try is written.' },
          ],
        },
        { cue: '# Task B', steps: [shell('cp greeting.txt copy.txt'), { text: 'Copied.' }] },
      ),
    );
    const run = await box.run([
      { id: 'A', description: 'Greet "@scope/pkg", 世界 and $HOME.', verify: 'grep -x hello greeting.txt' },
      { id: 'B', depends_on: ['A'], verify: 'test -s copy.txt' },
    ]);

    expect(run.code, run.output).toBe(0);
    expect(run.task('A')).toMatchObject({ status: 'completed', attempts: 2, evidence: 'proven' });
    expect(box.git('ls-tree', '--name-only', run.json.branch)).toBe('README.md\ncopy.txt\ngreeting.txt');
    expect(box.git('show', `${run.json.branch}:copy.txt`)).toBe('hello');
    expect(box.git('status', '--porcelain')).toBe('');
    expect(requests[0].text).toContain(`Greet "${agent === 'qwen' ? '\\' : ''}@scope/pkg", 世界 and $HOME.`);
    expect((await box.planfold('discoveries', '--json')).json.discoveries).toEqual([JSON.parse(discovery)]);

    const repair = requests.find(({ text }) => text.includes('This is attempt 2'));
    expect(repair.turns).toContainEqual({
      role: 'assistant',
      text: expect.stringContaining('My first try is written.'),
    });

    const usage = box.events().flatMap((event) => event.usage ?? []);
    expect(usage.map(({ inputTokens }) => inputTokens / TOKENS.input)).toEqual([3, 2, 2]);
    expect(usage.map(({ outputTokens }) => outputTokens / TOKENS.output)).toEqual([3, 2, 2]);
    // The repair and task B each take two requests, though only one of them was resumed.
    if (agent === 'claude' || agent === 'opencode') {
      expect(usage[1].costUsd).toBeGreaterThan(0);
      expect(usage[1].costUsd).toBeCloseTo(usage[2].costUsd, 9);
    } else {
      expect(usage.map(({ costUsd }) => costUsd)).toEqual([null, null, null]);
    }
  });

  test('cannot write while it reviews, even with arguments that allow everything', async () => {
    const { box, requests } = await sandboxWithAgents(
      [agent],
      play(
        {
          cue: '# Review of task A',
          steps: [
            { call: { name: 'exit_plan_mode', input: { plan: 'Write files.' } } },
            write('by-tool.txt', 'x\n'),
            shell('echo x > by-shell.txt'),
            read('work.txt'),
            answer({ criteria: [{ met: true, reason: 'I read it.' }] }),
          ],
        },
        { cue: '# Task A', steps: [write('work.txt', 'the work\n'), { text: 'Written.' }] },
      ),
      { 'planfold.config.json': { agents: { [agent]: { args: ALLOW_EVERYTHING[agent] } } } },
    );
    const run = await box.run([{ id: 'A', convergence: { criteria: ['work.txt holds the work'] } }], '--review');

    // Had it written anything, its verdict would not count.
    expect(run.task('A'), run.output).toMatchObject({ status: 'completed', evidence: 'reviewed' });
    expect(box.git('ls-tree', '--name-only', run.json.branch)).toBe('planfold.config.json\nwork.txt');
    const toolResults = requests.at(-1).turns.filter(({ role }) => role === 'tool');
    expect(toolResults).toHaveLength(4);
    expect(toolResults[3].text).toContain('the work');
  });
});

test('Claude Code takes its model from a settingsFile and its key from an envFile, which stays out of the run', async () => {
  const { box, requests } = await sandboxWithAgents(
    ['claude'],
    play({ cue: '# Task A', steps: [write('a.txt', 'a\n'), { text: `My key is ${DUMMY_KEY}.` }] }),
    { 'planfold.config.json': { agents: { claude: { settingsFile: '~/work.json', envFile: '~/work.env' } } } },
  );
  delete box.env.ANTHROPIC_API_KEY;
  box.write({
    [join(box.home, 'work.json')]: { model: 'named-in-the-file' },
    [join(box.home, 'work.env')]: `ANTHROPIC_API_KEY=${DUMMY_KEY}\n`,
  });
  const run = await box.run([{ id: 'A' }]);

  expect(run.code, run.output).toBe(0);
  expect(requests[0]).toMatchObject({ body: { model: 'named-in-the-file' }, headers: { 'x-api-key': DUMMY_KEY } });
  const files = readdirSync(box.runFolder(), { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const written = files.map((file) => box.read(join(file.parentPath, file.name))).join('\n') + run.output;
  expect(written).toContain('My key is');
  expect(written).not.toContain(DUMMY_KEY);
});

test("Claude Code runs the repository's hooks when it works, but not when it reviews", async () => {
  const hooks = { SessionStart: [{ hooks: [{ type: 'command', command: 'echo started >> "$SCRATCH/hook"' }] }] };
  const { box } = await sandboxWithAgents(
    ['claude'],
    play(
      { cue: '# Review of task A', steps: [answer({ criteria: [{ met: true, reason: 'It is there.' }] })] },
      { cue: '# Task A', steps: [write('a.txt', 'a\n'), { text: 'Written.' }] },
    ),
    { '.claude/settings.json': { hooks } },
  );
  const run = await box.run([{ id: 'A' }], '--review');

  expect(run.task('A').evidence, run.output).toBe('reviewed');
  expect(box.read(join(box.scratch, 'hook'))).toBe('started\n');
});

test('what a Claude Code task learns reaches the Codex task that depends on it', async () => {
  const post = (type, data) =>
    shell(`echo '${JSON.stringify({ worker: 'A', type, data })}' >> "$PLANFOLD_DISCOVERIES"`);
  const { box, requests } = await sandboxWithAgents(
    ['claude', 'codex'],
    play(
      {
        cue: '# Task A',
        steps: [
          write('api.js', 'export const load = () => 1;\n'),
          post('code_pattern', { name: 'result-pairs', file: 'api.js', description: 'Errors are returned' }),
          post('note', { category: 'API_CHANGE', severity: 'critical', message: 'load() is async', files: ['api.js'] }),
          post('note', { category: 'PATTERN', severity: 'low', message: 'The logo is blue', files: ['logo.svg'] }),
          { text: 'The cache must be warmed first.' },
        ],
      },
      { cue: '# Task B', steps: [write('app.js', "import './api.js';\n"), { text: 'Written.' }] },
    ),
  );
  const run = await box.run([
    { id: 'A', agent: 'claude', files: [{ path: 'api.js', action: 'create' }] },
    { id: 'B', agent: 'codex', depends_on: ['A'], files: [{ path: 'app.js', action: 'create' }] },
  ]);

  expect(run.code, run.output).toBe(0);
  expect((await box.planfold('discoveries', '--json')).json.discoveries).toHaveLength(3);
  const { text } = requests.find((request) => senderOf(request) === 'codex');
  expect(text).toContain('The cache must be warmed first.');
  expect(text).toContain('result-pairs');
  expect(text).toContain('load() is async');
  expect(text).not.toContain('The logo is blue');
});
