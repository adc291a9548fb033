// Runs in Temporal's sandbox. It is built as a file of its own, which each worker bundles when it starts.
import { ActivityCancellationType, proxyActivities } from '@temporalio/workflow';
import type { Activities } from './names.ts';

const { performJob } = proxyActivities<Activities>({
  // The worker enforces the run's own time limits. Temporal only insists that there be one.
  startToCloseTimeout: '365 days',
  heartbeatTimeout: '10 seconds',
  // Whether to try again is the scheduler's decision, and belongs in the run's log.
  retry: { maximumAttempts: 1 },
  // A cancelled attempt still saves its work and reports what it spent.
  cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
});

export function planfoldJob(job: unknown): Promise<object> {
  return performJob(job);
}
