export type { Page, PageOptions, PageSteering, SavedPlan } from './server/options.ts';
export { servePage } from './server/serve-page.ts';
