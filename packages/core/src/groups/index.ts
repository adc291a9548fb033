export { GROUPS_FILE_NAME } from '../plan/groups-file.ts';
export { isSafeBranchName } from './branch-name.ts';
export * from './conflicts.ts';
export * from './documents.ts';
export * from './group-tasks.ts';
export { nameKey } from './links.ts';
export * from './model.ts';
export * from './plan-groups.ts';
