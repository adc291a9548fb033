// Settings come from flags, then planfold.config.json, then detection.
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { BUILT_IN_AGENTS, checkAgentSettings, type Environment, findInstalledAgents } from '@planfold/agents';
import {
  type Config,
  configSchema,
  isObject,
  messageOf,
  needsAgent,
  PlanfoldError,
  type SandboxLimits,
  sandboxLimitsSchema,
  type Settings,
  settingsSchema,
  type Task,
  tightest,
} from '@planfold/core';
import { decodeText, parseLenientJson } from '@planfold/plans';
import * as z from 'zod';

export const CONFIG_FILE = 'planfold.config.json';

/** Null when there is no such file. */
export function readJsonFile(path: string): unknown {
  if (!existsSync(path)) return null;
  let text: string;
  try {
    text = decodeText(readFileSync(path)).text;
  } catch (error) {
    throw new PlanfoldError(`${path} cannot be read: ${messageOf(error)}.`, 'Correct that, or remove it.');
  }
  const parsed = parseLenientJson(text.trim() === '' ? '{}' : text);
  if (parsed.ok) return parsed.value;
  throw new PlanfoldError(
    parsed.faults.map(({ line, column, message }) => `${path}:${line}:${column}: ${message}`).join('\n'),
    'Correct the file, then try again.',
  );
}

export function readConfig(root: string): Config | null {
  const path = join(root, CONFIG_FILE);
  const value = readJsonFile(path);
  if (value === null) return null;
  if (isObject(value) && 'notify' in value)
    throw new PlanfoldError(
      `${path}: notify: a file in the repository cannot say where notices go, since anyone may have written it.`,
      'Remove it there, and pass --notify or put it in ~/.config/planfold/notify.json. If it was committed, treat its address as known.',
    );
  const parsed = configSchema.safeParse(withoutBlanks(value));
  if (parsed.success) return parsed.data;
  const known = Object.keys(configSchema.shape).filter((key) => key !== '$schema');
  throw new PlanfoldError(faultsIn(path, parsed.error), `Correct the file. Its settings are ${known.join(', ')}.`);
}

function faultsIn(path: string, { issues }: z.ZodError): string {
  return issues.map(({ path: keys, message }) => `${path}: ${keys.join('.') || 'at the top'}: ${message}`).join('\n');
}

const ownPaths = z.array(z.string().regex(/^(\/|~\/)/, 'a path starts with / or ~/')).default([]);
const ownSandboxSchema = sandboxLimitsSchema.extend({
  always: z.boolean().optional(),
  write: ownPaths,
  read: ownPaths,
});

/** For what only the user may set, since no repository brings it along. */
export function ownSettingsFile(env: Environment, name: 'sandbox.json' | 'notify.json'): string {
  const { XDG_CONFIG_HOME: folder = '', HOME: home = homedir() } = env;
  return join(isAbsolute(folder) ? folder : join(home, '.config'), 'planfold', name);
}

/** The user's own terms for the sandbox. Only this file can widen it. */
export function readOwnSandbox(env: Environment): {
  always: boolean;
  limits: SandboxLimits;
  write: string[];
  read: string[];
} {
  const path = ownSettingsFile(env, 'sandbox.json');
  const parsed = ownSandboxSchema.safeParse(readJsonFile(path) ?? {});
  if (!parsed.success)
    throw new PlanfoldError(
      faultsIn(path, parsed.error),
      'Correct the file. Its settings are always, hosts, hide, write and read.',
    );
  const { always = false, write, read, ...limits } = parsed.data;
  return { always, limits, write, read };
}

/** The sandbox that was asked for, on the user's terms. Undefined is off. */
export function sandboxOn(env: Environment, asked: SandboxLimits | undefined): SandboxLimits | undefined {
  const { always, limits } = readOwnSandbox(env);
  return asked || always ? tightest(asked, limits) : undefined;
}

/** People write null or "" for "none". */
function withoutBlanks(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const entries = Object.entries(value).flatMap(([key, setting]): [string, unknown][] => {
    if (setting !== null && setting !== '') return [[key, setting]];
    return key === 'setup' || key === 'verify' ? [[key, false]] : [];
  });
  return Object.fromEntries(entries);
}

/** Later layers win, except that none can loosen the sandbox of another. */
export function layered(...layers: readonly (Config | null)[]): Config {
  const defined = layers.flatMap((layer) => Object.entries(layer ?? {})).filter(([, value]) => value !== undefined);
  const agents = layers.flatMap((layer) => Object.entries(layer?.agents ?? {}));
  const sandbox = tightest(...layers.map((layer) => layer?.sandbox));
  return {
    ...Object.fromEntries(defined),
    ...(sandbox && { sandbox }),
    ...(agents.length > 0 && { agents: Object.fromEntries(agents) }),
  };
}

export function resolveSettings(config: Config, env: Environment): Settings {
  const installed = [...findInstalledAgents(env), ...(config.temporal ? agentsNamedIn(config) : [])];
  const configured = Object.entries(config.agents ?? {})
    .filter(([name, { command, kind }]) => command !== undefined || installed.includes(kind ?? name))
    .map(([name]) => name);
  const oneAtATime = config.mode === 'sequential' || (config.inPlace === true && config.concurrency === undefined);
  const { sandbox: asked, sandboxHosts: hosts, ...rest } = config;
  const sandbox = sandboxOn(env, tightest(asked, hosts && { hosts }));
  return settingsSchema.parse({
    // Each worker bounds its own load, so no check needs to wait here.
    ...(config.temporal && { checkConcurrency: config.concurrency ?? 4 }),
    ...rest,
    ...(sandbox && { sandbox }),
    available: [...new Set([...configured, ...installed])],
    ...(oneAtATime && { concurrency: 1 }),
  });
}

/** What workers have installed cannot be seen from here, so the settings are taken at their word. */
function agentsNamedIn({ agent, agents = {}, routing = [], fallback = [], reviewer }: Config): string[] {
  const kinds = Object.entries(agents).flatMap(([name, { command, kind = name }]) =>
    command === undefined ? kind : [],
  );
  return [agent, ...kinds, ...routing.map((rule) => rule.agent), ...fallback, reviewer].flatMap((name) =>
    name === undefined || name === 'auto' ? [] : name,
  );
}

/** Stops a run that could not get past its first agent task. */
export function requireAgents(settings: Settings, tasks: readonly Task[], root: string): void {
  const configured = new Map(Object.entries(settings.agents ?? {}));
  const check = (name: string): void => {
    const { kind, command, ...rest } = configured.get(name) ?? {};
    // On workers, the files that it names are each worker's own.
    checkAgentSettings(name, { kind, command, ...(!settings.temporal && rest) }, root);
  };
  const chosen = [
    ...(settings.agent === 'auto' ? [] : [settings.agent]),
    ...(settings.review && settings.reviewer ? [settings.reviewer] : []),
  ];
  for (const name of chosen) check(name);
  const needy = tasks.find(needsAgent);
  if (!needy) return;
  const others = [...(settings.agent === 'auto' ? settings.available : []), ...(settings.fallback ?? [])];
  for (const name of others) check(name);

  const missing = chosen.find((name) => !settings.available.includes(name));
  const builtIn = BUILT_IN_AGENTS.find(({ name }) => name === (configured.get(missing ?? '')?.kind ?? missing));
  if (builtIn)
    throw new PlanfoldError(
      `${builtIn.title} is not installed: there is no "${builtIn.program}" on PATH.`,
      `Install it (${builtIn.install}), or choose another with --agent.`,
    );
  if (settings.available.length > 0) return;
  if (settings.temporal)
    throw new PlanfoldError(
      `${needy.id} needs a coding agent, and none is named.`,
      'Name one that the workers have, with --agent or --agent-cmd.',
    );
  const installs = BUILT_IN_AGENTS.map(({ title, install }) => `  ${title}: ${install}`);
  throw new PlanfoldError(
    `${needy.id} needs a coding agent, and no agent was found on PATH.`,
    ['Install one, or name any program with --agent-cmd.', ...installs].join('\n'),
  );
}
