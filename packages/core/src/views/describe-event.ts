import type { EventOf, RunEvent } from '../run/events.ts';
import type { Check } from '../run/facts.ts';
import { COMMAND_AGENT } from '../settings.ts';
import { listed, oneLine, plural, shortCommit } from '../text.ts';

/** One line of plain text. */
export function describeEvent(event: RunEvent): string {
  const subject = 'task' in event && event.task !== null ? `${event.task}: ` : '';
  return oneLine(subject + describe(event), 500);
}

export function describeCheck({ owner, command }: Check): string {
  return `${owner === null ? 'the project check' : `${owner}'s check`} \`${oneLine(command, 120)}\``;
}

export function describeAgent(name: string): string {
  return name === COMMAND_AGENT ? 'the agent command' : name;
}

function describe(event: RunEvent): string {
  switch (event.type) {
    case 'run.started':
      return `run ${event.run} started with ${plural(event.tasks.length, 'task')}`;
    case 'run.resumed':
      return 'run resumed';
    case 'run.halted':
      return `run stopping: ${event.message.split('\n')[0]}`;
    case 'run.warned':
      return event.task === null ? event.message : `${event.task}: ${event.message}`;
    case 'run.finished':
      return `run ${event.status}`;
    case 'plan.revised':
      return describeRevision(event);
    case 'commands.approved':
      return `a person approved ${plural(event.commands.length, 'command')}`;
    case 'step.asked':
      return `${event.step.id}: ${event.step.title}`;
    case 'workflow.noted':
      return `noted ${event.key}`;
    case 'budget.shared':
      return `other runs on this budget have reported $${event.costUsd.toFixed(2)} and ${event.tokens} tokens`;
    case 'base.started':
      return 'checking the base';
    case 'base.checked':
      return (
        event.failure?.summary ??
        (event.result === 'passed' ? 'the base passes the project check' : 'the base has no tests to run')
      );
    case 'branch.adopted':
      return `taking up the commits added to the run branch, to ${shortCommit(event.commit)}`;
    case 'final.started':
      return 'running the closing checks';
    case 'final.checked':
      return (
        [
          ...event.broken.map(({ summary }) => summary),
          ...(event.traced ?? []).map(({ owner, task }) => `${task} broke the check of ${owner}`),
        ].join('; ') || 'no closing check failed'
      );
    case 'tests.started':
      return `${describeAgent(event.agent)} is writing its tests`;
    case 'tests.finished':
      if (event.tests) return `its tests are written, and fail: ${listed(event.tests.files)}`;
      if (event.outcome === 'interrupted') return 'the writing of its tests was interrupted';
      return event.outcome === 'upheld'
        ? 'the writer stands by its tests'
        : `it goes on without tests: ${event.reason}`;
    case 'attempt.started':
      return `attempt ${event.attempt} started${event.agent === null ? '' : ` with ${describeAgent(event.agent)}`}`;
    case 'attempt.prepared':
      return `working in slot ${event.slot}${event.conflicts.length > 0 ? `, on conflicts in ${listed(event.conflicts)}` : ''}`;
    case 'attempt.finished':
      return `attempt ${event.attempt} ${describeOutcome(event)}`;
    case 'attempt.assigned':
      return `attempt ${event.attempt} is on ${event.worker}`;
    case 'attempt.reattached':
      return `picking attempt ${event.attempt} up again`;
    case 'worker.lost':
      return `the worker ${event.worker} has gone silent and is given up for lost`;
    case 'workers.missing':
      return event.message;
    case 'workers.found':
      return 'the wait for Temporal or a worker is over';
    case 'review.started':
      return `review started with ${describeAgent(event.agent)}`;
    case 'review.finished':
      return `review ${event.verdict === 'none' ? 'gave no verdict' : event.verdict}: ${event.reasons}`;
    case 'agent.resumed':
      return `${event.agent} takes work again`;
    case 'candidate.started':
      return `combining its work with ${event.behind === null ? 'the tip' : `that of ${event.behind}, which lands first`}`;
    case 'candidate.built':
      return `candidate changes ${plural(event.files.length, 'file')}`;
    case 'check.finished':
      return `${describeCheck(event)} ${CHECK_RESULTS[event.result]}${describeStage(event.stage)}${event.remembered ? ' (remembered, and not run again)' : ''}`;
    case 'candidate.passed':
      return 'ready to land';
    case 'candidate.rejected':
      return `not landed: ${event.failure.summary}`;
    case 'landing.started':
      return 'landing';
    case 'landing.paused':
      return `landing is paused: ${event.reason}`;
    case 'task.landed':
      return `${event.commit === null ? 'done' : `landed as ${shortCommit(event.commit)}`} (${event.evidence})`;
    case 'task.seeded':
      return `starts from work with conflicts in ${listed(event.conflicts)}`;
    case 'task.reached':
      return 'all that it groups is done';
    case 'task.rechecking':
      return 'checking it again, since work beneath it has changed';
    case 'task.waiting':
      return `waiting: ${event.reason}`;
    case 'task.failed':
      return `failed: ${event.error}`;
    case 'task.skipped':
      return 'skipped by a person';
    case 'task.retried':
      return `retried by a person${event.note ? `: ${event.note}` : ''}`;
    case 'task.accepted':
      return event.override ? 'accepted by a person, whatever its checks say' : 'offered by a person, to be checked';
    case 'task.settled':
      return 'accepted by a person as it landed';
    case 'task.offered':
      return 'its work is ready, and is tried as it is';
    case 'task.told':
      return `told by a person: ${event.note}`;
    case 'redo.asked':
      return `a person asked for ${listed([...event.redos.map(({ task }) => `a redo of ${task}`), ...event.added.map(({ id }) => `the new task ${id}`)])}`;
    case 'errands.asked':
      return `a person asked: ${event.errands.map(({ spec }) => spec.title).join('; ')}`;
    case 'tasks.held':
      return `${listed(event.tasks)} will wait until the run is continued`;
    case 'board.read':
      return `read the discovery board to byte ${event.offset}`;
  }
}

/** Empty for a check that decides whether work lands. Any other only gathers evidence, and may be meant to fail. */
export function describeStage(stage: EventOf<'check.finished'>['stage']): string {
  return STAGES[stage] ?? '';
}

const STAGES: Partial<Record<EventOf<'check.finished'>['stage'], string>> = {
  before: ' before the work',
  'old-tests': ' with the old tests on the new code',
  'new-tests': ' with the new tests on the old code',
  carried: ' with the tests that came first',
  parent: ' without the work',
  trace: ' on an earlier commit',
};

const CHECK_RESULTS: Record<EventOf<'check.finished'>['result'], string> = {
  passed: 'passed',
  flaky: 'failed, then passed (flaky)',
  failed: 'failed',
  'no-tests': 'found no tests yet',
};

function describeRevision({ added, edited, removed }: EventOf<'plan.revised'>): string {
  const parts = Object.entries({ added, edited: edited.map(({ task }) => task), removed })
    .filter(([, ids]) => ids.length > 0)
    .map(([verb, ids]) => `${verb} ${listed(ids)}`);
  return `the plan changed: ${parts.join('; ') || 'no task has to be done again'}`;
}

function describeOutcome({ outcome, failure, pause }: EventOf<'attempt.finished'>): string {
  if (failure) return `failed: ${failure.summary}`;
  if (outcome === 'interrupted') return pause ? `stopped: ${pause.message}` : 'was interrupted';
  return outcome === 'already-done' ? 'found the task already done' : 'finished';
}
