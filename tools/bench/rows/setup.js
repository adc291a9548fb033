// How long four tasks wait for their worktrees, in a repository that has none yet.
import { judge, medians, note, time } from '../figures.js';
import { removeScratch } from '../scratch.js';
import { checkoutOf, install } from '../this-repository.js';

const WORKTREES = 4;

function fourWorktrees() {
  const scratch = checkoutOf('HEAD');
  scratch.write({ 'planfold.config.json': { verify: false } });
  const plan = scratch.plan(Array.from({ length: WORKTREES }, (_, index) => ({ id: `T${index}`, run: 'true' })));
  const began = Date.now();
  scratch.run(plan, '-c', String(WORKTREES));
  const ready = scratch.events().filter(({ type }) => type === 'attempt.prepared');
  if (new Set(ready.map(({ slot }) => slot)).size !== WORKTREES) throw new Error('Two tasks had the same worktree.');
  return Date.parse(ready.at(-1).ts) - began;
}

export async function measure() {
  const alone = (action) => () => {
    removeScratch();
    return action();
  };
  const { one, four } = await medians(3, { one: alone(() => install(checkoutOf('HEAD'))), four: alone(fourWorktrees) });
  note(`one npm ci ${time(one)}, four worktrees ready ${time(four)}`);
  judge('four worktrees over one npm ci', four / one, { atMost: 1.5 });
}
