export { checkAgentSettings } from './agent-settings.ts';
export type { Agent, AgentEnding, AgentRequest } from './agent.ts';
export { createAgent } from './create-agent.ts';
export { BUILT_IN_AGENTS, findInstalledAgents } from './registry.ts';
export { askTyped } from './typed-answer.ts';
