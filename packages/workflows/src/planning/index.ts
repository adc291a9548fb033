export { analyzeWorkflow } from './analyze.ts';
export { brainstormWorkflow } from './brainstorm.ts';
export type { PlanResult } from './deliver.ts';
export { type AdviceInput, adviceInputSchema, type AdviceResult } from './perspectives/advice.ts';
export { PERSPECTIVES } from './perspectives/catalog.ts';
export { type PlanInput, planInputSchema, planWorkflow } from './plan.ts';
