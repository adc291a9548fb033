export {
  detectProject,
  lockfileCommand,
  MANIFEST_GLOBS,
  NEVER_COMMITTED,
  neverCommitted,
  type DetectedProject,
} from './detect.ts';
export { digestOfInstalled } from './installed.ts';
export { meansNoTestsYet } from './no-tests-yet.ts';
