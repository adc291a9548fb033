import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.ts';
import { shop } from './shop.ts';

test('ordinary work on tests and harness costs no attempt, and is not doubted', async () => {
  const box = sandbox({
    'check.sh': 'for file in test/*.test.sh; do sh -e "$file"; done\n',
    'src/calc.sh': 'add() { echo $(($1 + $2)); }\n',
    'test/add.test.sh': '. src/calc.sh\ntest "$(add 2 3)" = 5\n',
  });
  const work = {
    case: `echo 'neg() { echo $((0 - $1)); }' >> src/calc.sh; echo 'test "$(neg 2)" = -2' >> test/add.test.sh`,
    move: 'mv test/add.test.sh test/calc.test.sh',
    errors: `printf '. src/calc.sh\\n! (add 2)\\n' > test/errors.test.sh`,
    example: `mkdir build; echo '<p>' > build/page.html; echo DB=postgres://shop:shop123@localhost/shop > .env.example`,
  };
  for (const [id, script] of Object.entries(work)) box.write({ [`../scratch/${id}`]: script });

  const { code, json } = await box.run(
    [
      { id: 'case', title: 'Add negation' },
      { id: 'move', title: 'Name the tests after their module', depends_on: ['case'] },
      { id: 'errors', title: 'Add a test that adding fails' },
      { id: 'example', title: 'Add a page template and sample settings' },
    ],
    ...['--verify', 'sh -e check.sh', '--agent-cmd', 'sh "$SCRATCH/$PLANFOLD_TASK_ID"'],
  );

  expect(box.events().flatMap(({ failure }) => failure?.summary ?? [])).toEqual([]);
  expect(Object.fromEntries(json.tasks.map(({ id, evidence }) => [id, evidence]))).toEqual({
    case: 'tested',
    move: 'project-only',
    errors: 'project-only',
    example: 'project-only',
  });
  expect(code).toBe(0);
});

test('a project check that only lints runs no tests, so they are neither tried on the old code nor counted', async () => {
  const box = shop(
    { 'lint.sh': 'set -e; for each in $(grep -oh "src/[a-z]*.sh" test/*); do test -f $each; done\n' },
    { verify: 'sh lint.sh' },
  );
  const does = `echo 'echo 1' > src/one.sh; echo '[ "$(sh src/one.sh)" = 2 ]' > test/one.test.sh`;

  const { outcomes, task } = await box.play([{ id: 'one', does }]);

  expect([outcomes, box.crossChecksOf('one')]).toEqual([{ one: 'project-only' }, []]);
  expect(task('one').warnings).toEqual([expect.stringContaining('did not run test/one.test.sh')]);
});
