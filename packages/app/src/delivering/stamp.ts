// The last line of a pull request's body. What people and bots write below it is theirs.
import type { PullRequest } from '../forge/forge.ts';

const STAMP = /^<!-- planfold \((settled|unsettled)\): what is above this line is rewritten by "planfold pr" -->/m;

function stampFor(isUnsettled: boolean): string {
  const standing = isUnsettled ? 'unsettled' : 'settled';
  return `<!-- planfold (${standing}): what is above this line is rewritten by "planfold pr" -->`;
}

/** What follows the report. A body that a person has written, with no stamp, is kept whole. */
export function endingFor(isUnsettled: boolean, earlierBody = ''): string {
  const found = STAMP.exec(earlierBody);
  const theirs = (found ? earlierBody.slice(found.index + found[0].length) : earlierBody).trim();
  return `\n${stampFor(isUnsettled)}${theirs && `\n\n${theirs}`}`;
}

/** It follows the run only when the run's standing has changed, so a person's own choice on the forge stays. */
export function shouldBeDraft(isUnsettled: boolean, pull: Pick<PullRequest, 'body' | 'isDraft'> | undefined): boolean {
  const before = STAMP.exec(pull?.body ?? '')?.[1];
  if (pull && before === undefined) return pull.isDraft;
  return pull && (before === 'unsettled') === isUnsettled ? pull.isDraft : isUnsettled;
}
