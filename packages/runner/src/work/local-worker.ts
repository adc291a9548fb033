import { join } from 'node:path';
import { type AgentEnding, askTyped } from '@planfold/agents';
import { boardPath, keepEnd, knowledgeFor, printable, type Route, type Task, taskOf } from '@planfold/core';
import * as z from 'zod';
import { projectCheckFor } from '../engine/checker.ts';
import type { Job, Performance, Review, StartingPoint, Worker } from '../engine/ports.ts';
import { protectionsFor } from '../judging/judge-change.ts';
import { attemptFolder, environmentFor, evidenceFrom } from '../workspaces/commands.ts';
import { agentFor, requestFor, type WorkerContext } from './agent-calls.ts';
import { answerIn, caveatsIn } from './answer.ts';
import { layOutBackground } from './background.ts';
import { pointedAtWorktree } from './checkout-paths.ts';
import { requireRoomFor } from './local-disk.ts';
import { reviewPrompt, taskPrompt, testsPrompt } from './prompts.ts';

const FINDINGS_LENGTH = 4_000;

const verdictSchema = z.object({
  criteria: z
    .array(z.object({ met: z.boolean(), reason: z.string() }))
    .describe('One entry for each criterion, in order.'),
});

/** Does tasks on this machine, with a `run` command or an agent. */
export class LocalWorker implements Worker {
  constructor(private readonly context: WorkerContext) {}

  async perform(job: Job, route: Route | null, start: StartingPoint): Promise<Performance> {
    const task = job.state.graph.task(job.task);
    const performance = route
      ? await this.#askAgent(job, task, route, start)
      : await this.#runCommand(job, task.run ?? '');
    return this.#tidied(job, route, performance);
  }

  async writeTests(job: Job, route: Route): Promise<Performance> {
    const { state, workspace } = job;
    const task = pointedAtWorktree(state.graph.task(job.task), this.context.root, workspace.folder);
    const background = layOutBackground(this.context, state);
    const prompt = testsPrompt(state, task, projectCheckFor(state, workspace), background);
    const request = { ...requestFor(this.context, job, route, prompt, 'tests'), readableFolders: background.folders };
    const { ending, text, output, usage } = await agentFor(this.context, route).run(request);
    return this.#tidied(job, route, { ending, answer: answerIn(text), findings: text, output, usage });
  }

  #tidied(job: Job, route: Route | null, performance: Performance): Performance {
    // An agent that gives up on a full disk still exits cleanly.
    const isDone = performance.ending.kind === 'finished' && (!route || performance.answer?.status === 'already_done');
    if (!isDone) requireRoomFor(this.context, job, { ...performance, text: performance.findings });
    return {
      ...performance,
      findings: keepEnd(printable(performance.findings).trim(), FINDINGS_LENGTH),
      output: evidenceFrom(performance.output),
    };
  }

  async review(job: Job, route: Route, diff: string): Promise<Review> {
    const task = job.state.graph.task(job.task);
    const stated = [...task.criteria, ...(task.definition_of_done ? [task.definition_of_done] : [])];
    const criteria = stated.length > 0 ? stated : ['The task is done as its title and description ask.'];
    if (taskOf(job.state, job.task).redoNotes.length > 0) criteria.push('What it was last asked to change is changed.');
    const request = requestFor(this.context, job, route, reviewPrompt(job.state, task, criteria, diff), 'review');
    const { answer, problems, last, usage } = await askTyped(
      agentFor(this.context, route),
      { ...request, access: 'read-only', writableFolders: [] },
      verdictSchema,
      {
        validate: (verdict) =>
          verdict.criteria.length === criteria.length
            ? []
            : [`"criteria" must have exactly ${criteria.length} entries.`],
      },
    );
    const { ending } = last;
    if (!answer) {
      requireRoomFor(this.context, job, last);
      const reasons =
        problems.join(' ') || ('message' in ending ? ending.message : `The reviewer stopped: ${ending.kind}.`);
      return { ending, approved: null, reasons, usage };
    }
    const lines = answer.criteria.map(
      ({ met, reason }, index) => `${met ? 'Met' : 'Not met'}: ${criteria[index]} (${reason})`,
    );
    return {
      ending,
      approved: answer.criteria.every(({ met }) => met),
      reasons: evidenceFrom(lines.join('\n')),
      usage,
    };
  }

  async #askAgent(job: Job, task: Task, route: Route, start: StartingPoint): Promise<Performance> {
    const { state, workspace } = job;
    const background = layOutBackground(this.context, state);
    const prompt = taskPrompt({
      background,
      state,
      task: state.settings.inPlace ? task : pointedAtWorktree(task, this.context.root, workspace.folder),
      start,
      knowledge: this.context.knowledge ?? knowledgeFor(state, task, this.context.discoveries()),
      projectCheck: projectCheckFor(state, workspace),
      protections: protectionsFor(state, task.id, this.context),
      boardFile: boardPath(this.context.runFolder),
    });
    const resume = taskOf(state, task.id).conversation ?? undefined;
    const { ending, text, output, usage, conversation } = await agentFor(this.context, route).run({
      ...requestFor(this.context, job, route, prompt),
      readableFolders: background.folders,
      resume,
    });
    return { ending, answer: answerIn(text), caveats: caveatsIn(text), findings: text, output, usage, conversation };
  }

  async #runCommand({ task, state, workspace, scope }: Job, command: string): Promise<Performance> {
    const { ending, exitCode, stdout, output } = await this.context.processes.run({
      command: { shell: command },
      cwd: workspace.folder,
      env: environmentFor(this.context, workspace, scope),
      timeoutMs: state.settings.timeout * 1000,
      signal: scope.signal,
      transcriptFile: join(this.context.runFolder, attemptFolder(scope), 'transcript.log'),
      onLine: (line) => this.context.onActivity(task, line),
    });
    const exited: AgentEnding =
      exitCode === 0 ? { kind: 'finished' } : { kind: 'failed', message: `the command exited with code ${exitCode}` };
    return {
      ending: ending === 'exited' || ending === 'not-started' ? exited : { kind: ending },
      findings: stdout,
      output,
    };
  }
}
