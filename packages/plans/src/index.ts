export { taskFileOf, taskFolderOf } from './convert.ts';
export { findCycles, stronglyConnected } from './cycles.ts';
export {
  applied,
  type Change,
  describeDifference,
  isSame,
  type PlanDifference,
  type Sheet,
  valueIn,
  withHandEdits,
  withoutEchoes,
} from './difference.ts';
export { asRead, editsToPlan, makeEdit, type FileEdit, overviewBeside } from './edit-tasks.ts';
export { cannotFail } from './fields/cannot-fail.ts';
export { isCommand, readVerification } from './fields/commands.ts';
export { pathsInProse, repositoryPath } from './fields/files.ts';
export { isCheck } from './fields/fit-to-check.ts';
export { plainKey } from './fields/slots.ts';
export { proseOf, saysNone, unique, withoutRemarks } from './fields/values.ts';
export { newestPlanningFolder, plansCalled, plansMatching, subPlansOf } from './find-several.ts';
export { findPlans } from './find.ts';
export { type DeclaredGroup, GROUPS_FILE_NAME, nameListOf, readGroupsFile } from './groups-file.ts';
export { parseLenientJson } from './input/json.ts';
export { withItem, withoutItem } from './input/json-edits.ts';
export { decodeText, lineEndOf } from './input/text.ts';
export { loadPlan } from './load.ts';
export { type Preview, previewPlan } from './preview.ts';
export { Problems, quote } from './problems.ts';
export { priorityOf } from './readers/json-tasks.ts';
export type { TaskResult } from './readers/reader.ts';
export { isTaskView } from './readers/task-view.ts';
export { type Difference, Rereading } from './rereading/rereading.ts';
export { writeBackReread } from './rereading/write-back.ts';
export { findSharedFiles } from './shared-files.ts';
export { replaceFile, writeBack, type WrittenBack } from './write-back.ts';
