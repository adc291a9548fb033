export type { Page, PageOptions, SavedPlan } from './server/options.ts';
