// What `doctor` looks at. It starts no agent and runs none of the project's commands.
import { accessSync, constants, existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, PlanfoldError } from '@planfold/core';
import { stateFolderFor } from '@planfold/merge';
import { parse } from 'shell-quote';
import which from 'which';
import { BUILT_IN_AGENTS, checkAgentSettings } from '../agents/index.ts';
import type { Environment } from '../processes/index.ts';
import { detectProject } from '../project/index.ts';
import { CONFIG_FILE, readConfig, resolveSettings } from './config.ts';
import { Host } from './host.ts';
import { projectRoot } from './project.ts';

export interface Diagnosis {
  name: string;
  status: 'ok' | 'warning' | 'error';
  message: string;
  fix?: string;
}

type Finding = string | Omit<Diagnosis, 'name'>;

/** The programs that detected commands start with. Other first words may be shell syntax, so they are not judged. */
const KNOWN_PROGRAMS = new Set([
  'npm',
  'pnpm',
  'yarn',
  'uv',
  'poetry',
  'python',
  'python3',
  'pytest',
  'cargo',
  'go',
  'make',
]);

export async function diagnose(cwd: string, env: Environment): Promise<Diagnosis[]> {
  const diagnoses: Diagnosis[] = [];
  const examine = async (name: string, look: () => Finding | Promise<Finding>): Promise<boolean> => {
    try {
      const finding = await look();
      diagnoses.push(typeof finding === 'string' ? { name, status: 'ok', message: finding } : { name, ...finding });
      return true;
    } catch (error) {
      diagnoses.push({
        name,
        status: 'error',
        message: messageOf(error),
        ...(error instanceof PlanfoldError && { fix: error.hint }),
      });
      return false;
    }
  };
  const root = projectRoot(cwd);
  const isOnPath = (program: string): boolean =>
    which.sync(program, { path: env.PATH || '/nonexistent', nothrow: true }) !== null;

  const repository = async (): Promise<ReturnType<Host['requireRepository']>> =>
    (await Host.open(cwd, env)).requireRepository();
  if (await examine('git', async () => `version ${await (await repository()).requireRecentGit()}, in ${root}`)) {
    await examine('identity', async () => (await repository()).requireIdentity().then(() => 'git knows who commits'));
  }
  await examine('shell', () =>
    isOnPath('bash') ? 'bash' : warning('bash is not on PATH.', 'Install it: a check with a pipe needs pipefail.'),
  );
  await examine('worktrees', () => `go in ${writable(dirname(stateFolderFor(root, '', env)))}`);
  if (
    !(await examine('settings', () => (readConfig(root) ? CONFIG_FILE : 'detected; "planfold init" writes them down')))
  )
    return diagnoses;

  const settings = resolveSettings(readConfig(root) ?? {}, env);
  const detected = detectProject(root);
  const runnable = (command: string): string => {
    const missing = parse(command).find((word) => typeof word === 'string' && KNOWN_PROGRAMS.has(word));
    if (typeof missing !== 'string' || isOnPath(missing) || /^py/.test(missing)) return command;
    throw new PlanfoldError(
      `\`${command}\` needs ${missing}, which is not on PATH.`,
      `Install it, or set another command in ${CONFIG_FILE}.`,
    );
  };
  const [setup, verify] = [settings.setup ?? detected.setup, settings.verify ?? detected.verify];
  await examine('project', () => detected.toolchains.join(', ') || 'no known kind');
  await examine('setup', () => (setup ? runnable(setup) : 'none needed'));
  await examine('project check', () =>
    verify
      ? runnable(verify)
      : warning('There is none.', `Set "verify" in ${CONFIG_FILE}, or tasks without checks will land unchecked.`),
  );
  await examine('agents', () => {
    const configured = new Map(Object.entries(settings.agents ?? {}));
    for (const name of new Set([...configured.keys(), ...(settings.agent === 'auto' ? [] : [settings.agent])])) {
      checkAgentSettings(name, configured.get(name) ?? {}, root);
    }
    const installs = BUILT_IN_AGENTS.map(({ title, install }) => `${title}: ${install}`).join('\n');
    if (settings.agent !== 'auto' && !settings.available.includes(settings.agent))
      throw new PlanfoldError(`The settings choose ${settings.agent}, which is not on PATH.`, installs);
    if (settings.available.length === 0)
      return warning('No coding agent is on PATH, so only "run" tasks and --agent-cmd work.', installs);
    return `${settings.available.join(', ')} (found; their logins are not tried)`;
  });
  return diagnoses;
}

function warning(message: string, fix: string): Finding {
  return { status: 'warning', message, fix };
}

function writable(folder: string): string {
  let existing = folder;
  while (!existsSync(existing)) existing = dirname(existing);
  try {
    accessSync(existing, constants.W_OK);
  } catch {
    throw new PlanfoldError(`${existing} cannot be written to.`, 'Set XDG_STATE_HOME to a folder that can.');
  }
  return folder;
}
