export { detectProject, lockfileCommand, MANIFEST_GLOBS, neverCommitted } from './detect.ts';
export { digestOfInstalled, wasWrittenSince } from './installed.ts';
export { meansNoTestsYet } from './no-tests-yet.ts';
