export type { Page, PageOptions, SavedPlan } from './server/options.ts';
export { servePage } from './server/serve-page.ts';
