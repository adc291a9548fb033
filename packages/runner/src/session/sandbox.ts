// Which sandbox a run's processes get: what the run was started with, and what this machine's user asks for.
import { dirname, join } from 'node:path';
import { type Environment, type Processes, requireBubblewrap } from '@planfold/agents';
import { boardPath, type Config, oneLine, PlanfoldError, type Settings } from '@planfold/core';
import type { RunContext } from '../workspaces/commands.ts';
import { CONFIG_FILE, ownSettingsFile, readOwnSandbox, sandboxOn } from './config.ts';

/** Each is a line of the run's log. */
const MOST_REFUSALS = 20;
const REFUSED_WRITE = /read-only file system/i;

/** Throws what would keep these settings' sandbox from working. */
export function requireSandbox({ sandbox, inPlace, autoCommit }: Settings, env: Environment): void {
  if (!sandbox) return;
  if (inPlace && autoCommit)
    throw new PlanfoldError(
      '--in-place with --auto-commit moves your branch as it runs your hooks, which the sandbox forbids.',
      'Leave out --in-place, or --auto-commit.',
    );
  requireBubblewrap(env);
}

/** The layer of settings that keeps a run as confined as it was. Only `--sandbox-hosts`, given anew, changes its hosts. */
export function sandboxKept({ sandbox }: Settings, given: Config): Config {
  return { sandbox: sandbox && given.sandboxHosts ? { ...sandbox, hosts: undefined } : sandbox };
}

interface Confinement extends Pick<RunContext, 'env' | 'root' | 'runFolder' | 'warn'> {
  state(): { settings: Settings };
}

export function confined(processes: Processes, run: Confinement): Processes {
  const { env, root, runFolder } = run;
  const ownFile = ownSettingsFile(env, 'sandbox.json');
  const told = new Set<string>();
  const tell = (subject: string, message: string): void => {
    if (told.has(subject) || told.size >= MOST_REFUSALS) return;
    told.add(subject);
    run.warn(null, message);
  };
  const onRefused = (host: string): void =>
    tell(host, `The sandbox refused a connection to ${host}, which is not among its hosts.`);
  return {
    ...processes,
    async run(spec) {
      // A worker's user has a say too, and paths are each machine's own.
      const limits = sandboxOn(env, run.state().settings.sandbox);
      if (!limits) return processes.run(spec);
      const { write, read } = readOwnSandbox(env);
      const { hosts, hide = [] } = limits;
      const readOnly = [runFolder, join(root, '.workflow'), join(root, CONFIG_FILE), dirname(ownFile)];
      const paths = { checkout: root, board: boardPath(runFolder), readOnly, hide, write, read };
      const result = await processes.run({ ...spec, sandbox: { env, hosts, onRefused, ...paths } });
      const line = result.exitCode !== 0 && result.output.split('\n').find((each) => REFUSED_WRITE.test(each));
      if (line)
        tell(
          'a write',
          `The sandbox probably refused a write (${oneLine(line, 200)}). "write" in ${ownFile} opens a path.`,
        );
      return result;
    },
  };
}
