// A check may ask for an edit to a test, as `grep -q refund cart.test.js && npm test` does. Only its other steps can say
// whether the old tests still pass.
import { type ChangedFile, claimCovers, isSource } from '@planfold/core';
import { shellSteps } from './shell-steps.ts';

const QUOTED = /'[^']*'|"(?:\\.|[^"\\])*"|\\./.source;
const SUBSTITUTION = `\\$\\((?:${QUOTED}|[^()'"\\\\])*\\)`;
/** What stands between `&&`, `;` and brackets. A pipe is one. */
const PIPELINE = new RegExp(`(?:"${SUBSTITUTION}"|${SUBSTITUTION}|${QUOTED}|>&|&>|[^;&\\n()])+`, 'g');
const LAST_SEARCH = new RegExp(`(^|\\|)\\s*(?:grep|rg) ((?:${QUOTED}|[^|'"\\\\])*)$`);
const BEGINS_TO_READ = /^\s*(! )?((git )?grep|rg|test|\[\[?|cat|wc|head|tail) /;
const ONLY_READS = /^([()]|grep|rg|test|\[\[?|cat|wc|head|tail|echo|exit)$/;

interface TestEdits {
  tests: readonly ChangedFile[];
  /** Each old one has gained cases and lost nothing. */
  onlyAddsCases: boolean;
  /** No old test or script of a check holds the word. */
  isNewWord(word: string): Promise<boolean>;
  runsOnlyNewTests(command: string): Promise<boolean>;
}

export function pipelinesOf(command: string): string[] {
  return (command.match(PIPELINE) ?? []).filter((each) => each.trim() !== '');
}

export async function withoutAskingSteps(command: string, edits: TestEdits): Promise<string> {
  const rest = new Map<string, string>();
  for (const each of pipelinesOf(command)) {
    const asks = readsCases(each, edits.tests) || (await edits.runsOnlyNewTests(each));
    rest.set(each, asks ? ' true ' : await withoutSearchForNews(each, edits));
  }
  return command.replace(PIPELINE, (each) => rest.get(each) ?? each);
}

/** It takes a changed test as text, and starts nothing. */
function readsCases(pipeline: string, tests: readonly ChangedFile[]): boolean {
  const words = pipeline.split(/[\s'"()<]+/).map((word) => word.replace(/^\.\/|\/$/g, ''));
  const isNamed = (path: string): boolean =>
    /\bgit grep | -\w*[rR].* \.( |$)/.test(pipeline) ||
    words.some((word) => /\w/.test(word) && (`/${path}`.endsWith(`/${word}`) || claimCovers(word, path)));
  // The shell's reader would take a bracket in a pattern for the end of a substitution.
  const steps = shellSteps(pipeline.replace(/ ('[^']*'|"[^"$`]*")/g, ' text').replace('git grep', 'grep'));
  return (
    BEGINS_TO_READ.test(pipeline) &&
    steps.every(({ words: [name = ''] }) => ONLY_READS.test(name)) &&
    tests.some(({ path }) => isSource(path) && isNamed(path))
  );
}

/** A search of the output for a new case's name, or for a count of cases. Any other search may be the verdict. */
async function withoutSearchForNews(pipeline: string, edits: TestEdits): Promise<string> {
  const [search, pipe, sought = ''] = LAST_SEARCH.exec(pipeline) ?? [];
  let isForNews = edits.onlyAddsCases && /[1-9]/.test(sought);
  for (const word of sought.match(/[a-z]\w{2,}/gi) ?? [])
    isForNews ||= edits.tests.some(({ after }) => after?.includes(word)) && (await edits.isNewWord(word));
  if (search === undefined || !isForNews) return pipeline;
  return pipe ? pipeline.slice(0, -search.length) : ' true ';
}
