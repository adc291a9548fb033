// What the results of a candidate's checks amount to.
import { type Evidence, EVIDENCE } from '../run/facts.ts';
import type { TaskState } from '../run/state.ts';
import type { Remark } from './suppressions.ts';

export interface Showing {
  passesOwnChecks: boolean;
  passesProjectCheck: boolean;
  /** A check that its agent could not move failed before the work, and passes after it. */
  isProved: boolean;
  /** Tests that its agent wrote fail without its code. */
  isTested: boolean;
  /** The old checks fail on its code, and the plan asked for them to change. */
  hasChangedChecks: boolean;
}

export function evidenceShown({ review, failedBefore }: TaskState, showing: Showing): Evidence {
  const { passesOwnChecks, passesProjectCheck, isProved, isTested, hasChangedChecks } = showing;
  if (isProved && !hasChangedChecks) return 'proven';
  // A check that failed only for want of the agent's own tests is worth what those tests are.
  if (isTested && (failedBefore === true || !passesOwnChecks || hasChangedChecks)) return 'tested';
  if (passesOwnChecks && !hasChangedChecks) return 'checked';
  if (review?.verdict === 'approved') return 'reviewed';
  return passesProjectCheck ? 'project-only' : 'unchecked';
}

/** After a redo, the checks that spoke for the task still pass. What a person had to overrule stays so, short of proof. */
export function evidenceAfterRedo(earlier: Evidence, shown: Evidence, { hasChangedChecks }: Showing): Evidence {
  if (earlier === 'overridden') return shown === 'proven' ? shown : earlier;
  const stillHolds = !hasChangedChecks && (earlier === 'proven' || earlier === 'tested');
  return stillHolds && isAtLeast(earlier, shown) ? earlier : shown;
}

export function isAtLeast(evidence: Evidence, required: Evidence): boolean {
  return EVIDENCE.indexOf(evidence) >= EVIDENCE.indexOf(required);
}

const SPEAKS_OF_CHECKS =
  /\b(tests?|specs?|checks?|scripts?|snapshots?|golden|fixtures?|assert\w*|expect\w*|lint\w*|type.?check\w*|CI|workflows?|hooks?|config\w*)\b|测试/i;
const SPEAKS_OF_A_CHANGE =
  /(?<!(not|n't|never|no \w+ (was|were)) )\b(chang|updat|edit|adjust|correct|rewr[io]t|replac|remov|delet|dropp|skip|disabl|silenc|loosen|relax|regenerat|modif|narrow|renam|switch|turn|mark|wrong|outdated|obsolete|flaky|now\b|no longer)|修改|更新|跳过|删除/i;

/** Code cannot judge an explanation, only whether one is about this. The person who reads it does the rest. */
export function isExplained({ path, what }: Remark, caveats: readonly string[]): boolean {
  const names = [path.slice(path.lastIndexOf('/') + 1), ...(what.match(/(?<=test ")[^"]{4,}/g) ?? [])];
  return caveats.some(
    (caveat) =>
      names.some((name) => caveat.includes(name)) || (SPEAKS_OF_CHECKS.test(caveat) && SPEAKS_OF_A_CHANGE.test(caveat)),
  );
}

export function describeRemark({ path, what }: Remark): string {
  return `${path} ${what}`;
}
