import { join } from 'node:path';
import { type RunState, summarize } from '@planfold/core';
import { attemptFolder, evidenceFrom } from '../workspaces/commands.ts';
import type { Host } from './host.ts';

/** Runs the `onFinish` setting. Returns a warning when it fails, which changes nothing about the run. */
export async function runOnFinish(
  host: Host,
  folder: string,
  state: RunState,
  signal: AbortSignal,
): Promise<string | null> {
  const { onFinish, checkTimeout } = state.settings;
  if (onFinish === undefined) return null;
  const { ending, exitCode, output } = await host.processes.run({
    command: { shell: onFinish },
    cwd: host.root,
    env: {
      ...host.env,
      PWD: host.root,
      PLANFOLD_RUN_ID: state.run,
      PLANFOLD_STATUS: state.status,
      PLANFOLD_BRANCH: state.branch ?? '',
      PLANFOLD_RUN_FOLDER: folder,
    },
    input: `${JSON.stringify(summarize(state))}\n`,
    timeoutMs: checkTimeout * 1000,
    signal,
    transcriptFile: join(folder, attemptFolder({ task: null, attempt: 1 }), 'on-finish.log'),
  });
  if (ending === 'exited' && exitCode === 0) return null;
  return `onFinish ${ending === 'timeout' ? 'timed out' : `failed with exit code ${exitCode}`}. ${evidenceFrom(output)}`.trim();
}
