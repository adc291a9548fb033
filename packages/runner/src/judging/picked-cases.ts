// A check may pick a test by a name that only the task brings. On the old tests it finds nothing, and that is no failure of theirs.
import type { Change } from './change.ts';
import { shellSteps } from './shell-steps.ts';

const PICKS = /^(-t|-k|-g|-e|-n|-run|-Dtest|--(grep|example|name|tests|filter|testNamePattern|test-name-pattern))$/;
/** The last part of `test_cart.py::test_total` or `tests.test_cart`. */
const QUALIFIED = /(?:::|^[\w.]+\.(?=test_\w|\w*Test))(\w+)$/;
const PLAIN_NAME = /^(?!.*\b(or|not)\b)\w[\w -]*$/;

export async function picksOnlyNewCases(
  command: string,
  change: Change,
  isTest: (path: string) => boolean,
): Promise<boolean> {
  // The shell's reader takes the # of `CartTest#total` for a comment.
  const steps = shellSteps(command.replace(/\b#\b/g, '::'));
  const [runner, ...others] = steps.filter(({ words }) => !/^([()]|cd|pushd|popd|grep|tee|tail)$/.test(words[0] ?? ''));
  const names = others.length === 0 ? namesPickedBy(runner?.words ?? []) : [];
  for (const name of names) {
    const isBrought = change.files.some(({ path, after }) => isTest(path) && `${path}\n${after}`.includes(name));
    if (!PLAIN_NAME.test(name) || !isBrought || (await placesOf(name, change)).some(isTest)) return false;
  }
  return names.length > 0;
}

function namesPickedBy(command: readonly string[]): string[] {
  const words = command
    .flatMap((word) => (word.startsWith('-') ? word.split(/=(.*)/, 2) : word))
    .filter((_, at, all) => !/^(-p|--package|--features)$/.test(all[at - 1] ?? ''));
  return words.flatMap((word, at) => {
    const isFilter = PICKS.test(words[at - 1] ?? '') || (words[0] === 'cargo' && at > 1 && !word.startsWith('-'));
    return QUALIFIED.exec(word)?.[1] ?? (isFilter ? word.replace(/^[/^]+|[$/]+$/g, '') : []);
  });
}

/** The old files that such a name could pick. Runners join a test's name from its file's, its groups' and its own. */
export async function placesOf(name: string, change: Change): Promise<string[]> {
  const words = name.split(' ').flatMap((word) => (word ? ['-e', word] : []));
  const { stdout } = await change.repository.git.ask(['grep', '-zliF', '--all-match', ...words, change.from, '--']);
  const named = (await change.existing()).filter((path) => path.toLowerCase().includes(name.toLowerCase()));
  return [...named, ...stdout.split('\0').map((entry) => entry.slice(change.from.length + 1))];
}
