// A check may ask for an edit to a test, as `grep -q refund cart.test.js && npm test` does. Only its other steps can say
// whether the old tests still pass.
import { type ChangedFile, claimCovers, isTestCase } from '@planfold/core';
import { shellSteps } from './shell-steps.ts';

const QUOTED = /'[^']*'|"(?:\\.|[^"\\])*"|\\./.source;
/** What stands between `&&`, `;` and brackets. A pipe is one. */
const PIPELINE = new RegExp(`(?:\\$\\((?:${QUOTED}|[^()'"\\\\])*\\)|${QUOTED}|>&|&>|[^;&\\n()])+`, 'g');
const LAST_SEARCH = new RegExp(`(^|\\|)\\s*(?:grep|rg) ((?:${QUOTED}|[^|'"\\\\])*)$`);
const BEGINS_TO_READ = /^\s*(! )?(grep|rg|test|\[\[?|cat|wc|head|tail) /;
const ONLY_READS = /^([()]|grep|rg|test|\[\[?|cat|wc|head|tail|echo|exit)$/;

export interface TestEdits {
  tests: readonly ChangedFile[];
  /** Each old one has gained cases and lost nothing. */
  onlyAddsCases: boolean;
  runsOnlyNewTests(command: string): Promise<boolean>;
}

export function pipelinesOf(command: string): string[] {
  return (command.match(PIPELINE) ?? []).filter((each) => each.trim() !== '');
}

export async function withoutAskingSteps(command: string, edits: TestEdits): Promise<string> {
  const rest = new Map<string, string>();
  for (const each of pipelinesOf(command)) {
    const asks = readsCases(each, edits.tests) || (await edits.runsOnlyNewTests(each));
    rest.set(each, asks ? ' true ' : withoutSearchForNews(each, edits));
  }
  return command.replace(PIPELINE, (each) => rest.get(each) ?? each);
}

/** It takes a changed file of cases as text, and starts nothing. */
function readsCases(pipeline: string, tests: readonly ChangedFile[]): boolean {
  const words = pipeline.split(/[\s'"()<]+/).map((word) => word.replace(/^\.\/|\/$/g, ''));
  const isNamed = (path: string): boolean =>
    words.some((word) => /\w/.test(word) && (`/${path}`.endsWith(`/${word}`) || claimCovers(word, path)));
  // The shell's reader would take a bracket in a pattern for the end of a substitution.
  const steps = shellSteps(pipeline.replace(/ ('[^']*'|"[^"$`]*")/g, ' text'));
  return (
    BEGINS_TO_READ.test(pipeline) &&
    steps.every(({ words: [name = ''] }) => ONLY_READS.test(name)) &&
    tests.some(({ path }) => isTestCase(path) && isNamed(path))
  );
}

/** A search of the output for a new case's name, or for a count of cases. Any other search may be the verdict. */
function withoutSearchForNews(pipeline: string, { tests, onlyAddsCases }: TestEdits): string {
  const [search, pipe, sought = ''] = LAST_SEARCH.exec(pipeline) ?? [];
  const isNew = (word: string): boolean =>
    tests.some(({ after }) => after?.includes(word)) && !tests.some(({ before }) => before?.includes(word));
  const isForNews = /[1-9]/.test(sought) || (sought.match(/\w{3,}/g) ?? []).some(isNew);
  if (search === undefined || !onlyAddsCases || !isForNews) return pipeline;
  return pipe ? pipeline.slice(0, -search.length) : ' true ';
}
