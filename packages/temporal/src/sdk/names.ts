// What the client, the workflow and the worker have to agree on.

export const WORKFLOW_TYPE = 'planfoldJob';

/** Failure types. The first carries a hint as its detail. */
export const CANNOT_DO = 'PlanfoldError';
export const HANDED_BACK = 'HandedBack';

export interface Activities {
  performJob: (job: unknown) => Promise<object>;
}
