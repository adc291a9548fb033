import { type Config, PlanfoldError } from '@planfold/core';
import { Merger, type Target } from '@planfold/merge';
import { refreshRepositoryViews } from './views.ts';
import { type Context, untilInterrupted } from '../person.ts';

const SILENT_WAIT_MS = 1000;
const LONGEST_STOP_MS = 15_000;

/** Who resolves a conflict. */
export interface Resolver {
  resolve?: 'agent' | 'hand' | undefined;
  /** Settings that name the agent for a conflict. To give them is to choose `resolve: 'agent'`. */
  resolver?: Config | undefined;
}

export function requireOneResolver({ resolve, resolver }: Resolver): void {
  if (resolve === 'hand' && resolver)
    throw new PlanfoldError('--resolve hand uses no agent.', 'Leave out --agent and --agent-cmd, or --resolve.');
}

export interface MergeOptions extends Resolver {
  group?: string;
  all?: boolean;
  cascade?: boolean;
  force?: boolean;
  squash?: boolean;
  into?: string;
  push?: boolean;
  revert?: boolean;
  cleanup?: boolean;
  cleanupAll?: boolean;
  dryRun?: boolean;
  rememberPasses?: boolean | undefined;
  writeBack?: boolean | undefined;
  /** It follows from a setting or a workflow, so a `-y` given at the start does not speak for it. */
  isUnattended?: boolean;
}

/** One turn at moving a target, which nobody else in the repository has at the same time. */
export interface MergeSession extends Context {
  merger: Merger;
  options: MergeOptions;
  signal: AbortSignal;
}

export async function inMergeSession<Result>(
  { host, person }: Context,
  target: Target,
  options: MergeOptions,
  action: (session: MergeSession) => Promise<Result>,
): Promise<Result> {
  const { squash = false, push = false, dryRun = false } = options;
  host.onWarning = (message) => person.tell({ kind: 'warning', text: message });
  if (push) await target.remote();
  let lastResort: NodeJS.Timeout | undefined;
  return untilInterrupted(person, async (signal) => {
    // For waits that no signal reaches, such as a merge driver's. A merge can be finished after a kill at any point.
    const giveUp = (): void => person.tell({ kind: 'stuck' });
    signal.addEventListener('abort', () => (lastResort = setTimeout(giveUp, LONGEST_STOP_MS)));
    const merger = new Merger(host, target, { squash, push, dryRun, signal, watch: person.watch?.bind(person) });
    const session = { host, merger, options, signal, person };
    if (dryRun) return action(session);

    const notice = setTimeout(
      () => person.tell({ kind: 'note', text: 'Waiting for another merge in this repository.' }),
      SILENT_WAIT_MS,
    );
    const act = async (): Promise<Result> => {
      clearTimeout(notice);
      await target.recover(signal);
      return action(session).finally(() => refreshRepositoryViews(session));
    };
    return target.repository.withLock('merge', act, signal).finally(() => clearTimeout(notice));
  }).finally(() => clearTimeout(lastResort));
}
