// The model for a concern's complexity.
import { routesFor, type Settings, type Task, taskSchema } from '@planfold/core';
import type { Complexity } from './model.ts';

const CLAUDE_MODELS: Record<Complexity, string> = { mechanical: 'haiku', architectural: 'sonnet', research: 'opus' };

type Routing = Pick<Task, 'complexity' | 'agent' | 'model'>;

/** The user's `routing` rules and models come first. Only Claude Code has model names that hold for every account. */
export function modelFor(level: Complexity, settings: Settings, type = 'analysis'): Routing {
  const complexity = level === 'mechanical' ? 'low' : 'high';
  const [route] = routesFor(taskSchema.parse({ id: level, title: level, type, complexity }), settings);
  if (!route) return { complexity };
  const { kind = route.agent, command, model = route.model } = settings.agents?.[route.agent] ?? {};
  const isOursToChoose = kind === 'claude' && command === undefined && model === undefined;
  return isOursToChoose ? { complexity, agent: route.agent, model: CLAUDE_MODELS[level] } : { complexity };
}

/** The model that a task will get, or its agent when that chooses for itself. */
export function describeModel(routing: Routing & Pick<Task, 'type'>, settings: Settings): string {
  const [route] = routesFor(taskSchema.parse({ id: 'any', title: 'any', ...routing }), settings);
  return route ? (route.model ?? settings.agents?.[route.agent]?.model ?? route.agent) : 'no agent';
}
