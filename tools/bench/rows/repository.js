// The git work of one task in a large repository.
import { join } from 'node:path';
import { judge, medians, note, time } from '../figures.js';
import { Scratch } from '../scratch.js';

const FILES = 5000;
const WORK = 'echo $RANDOM$RANDOM > src/0/new.txt';

/** Clear a worktree, work, commit, combine with the branch, and move the branch. */
const BY_HAND = `
  cd ../by-hand
  git reset -q --hard landed
  git clean -ffdxq
  bash -c '${WORK}'
  git add -A
  git commit -q -m 'feat: work'
  commit=$(git commit-tree -p landed -m 'feat: work' $(git merge-tree --write-tree landed HEAD))
  git update-ref refs/heads/landed $commit`;

/** What twenty more tasks add to a run, so that its own start and end do not count. */
function gitProcessesPerTask(slots, fieldsOf = () => ({})) {
  const [few, many] = [8, 28].map((length) => {
    const scratch = new Scratch();
    const tasks = Array.from({ length }, (_, at) => ({ id: `T${at}`, run: `echo > T${at}`, ...fieldsOf(`T${at}`) }));
    return scratch.countGit(scratch.plan(tasks), '-c', String(slots));
  });
  return (many - few) / 20;
}

export async function measure() {
  const file = (index) => [`src/${index % 100}/${index}.txt`, `File ${index}\n`.repeat(40)];
  const scratch = new Scratch({ files: Object.fromEntries(Array.from({ length: FILES }, (_, index) => file(index))) });
  scratch.git('branch', 'landed');
  scratch.git('worktree', 'add', '-q', '--detach', join(scratch.root, 'by-hand'));
  const plan = scratch.plan([{ id: 'T0', run: WORK }]);
  const timeOf = (wanted) => Date.parse(scratch.events().find(({ type }) => type === wanted).ts);

  const { byHand, command, task } = await medians(15, {
    byHand: () => scratch.time('bash', ['-ec', BY_HAND]),
    command() {
      scratch.forgetRuns();
      return scratch.run(plan);
    },
    task: () => timeOf('task.landed') - timeOf('attempt.started'),
  });
  note(`by hand ${time(byHand)}, the task from start to landing ${time(task)}, the whole command ${time(command)}`);
  judge('the task over by hand', task / byHand, { atMost: 2 });

  judge('git processes a task', gitProcessesPerTask(1), { atMost: 9, unit: '' });
  note(`with four at once, so that work has to be combined: ${gitProcessesPerTask(4).toFixed(1)}`);
  const checked = gitProcessesPerTask(1, (id) => ({ files: [{ path: id }], verify: `test -e ${id}` }));
  note(`with a check and a declared file: ${checked.toFixed(1)}`);
}
