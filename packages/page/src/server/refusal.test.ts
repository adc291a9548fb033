import { expect, test } from 'vitest';
import { hintForPage } from './refusal.ts';

test.each([
  ['Free some space, then: planfold run --continue', 'Free some space, then: press Continue.'],
  ['Or give it up: planfold skip -- -x', 'Or give it up: open -x and press Skip.'],
  ['Read them, then pass -y. Nothing was started.', 'Try again, and you will be asked. Nothing was started.'],
  ['Name the branch to merge into with --base.', 'In a terminal: Name the branch to merge into with --base.'],
  ['Then: planfold run --continue --reread', 'In a terminal: Then: planfold run --continue --reread'],
  ['planfold keeps its logs there.', 'planfold keeps its logs there.'],
])('%s', (hint, wanted) => expect(hintForPage(hint)).toBe(wanted));
