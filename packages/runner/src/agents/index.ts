export type { BuiltInAgent } from './adapter.ts';
export { checkAgentSettings } from './agent-settings.ts';
export type { Agent, AgentEnding, AgentRequest, AgentResult } from './agent.ts';
export { createAgent, type AgentContext } from './create-agent.ts';
export { BUILT_IN_AGENTS, findInstalledAgents } from './registry.ts';
export { askTyped, type TypedAnswer, type TypedAnswerOptions } from './typed-answer.ts';
