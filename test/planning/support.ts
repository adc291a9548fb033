import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { sandbox, signal, waitFor } from '../support/sandbox.ts';
import { PROJECT } from './answers.ts';

// A step gets the answer for its nth call, or else its usual one. A task of the plan writes its id into its files.
const MODEL = `#!/bin/sh
id=$PLANFOLD_TASK_ID n=1
while [ -e "$SCRATCH/asked/$id.$n" ]; do n=$((n + 1)); done
cat > "$SCRATCH/asked/$id.$n"
[ ! -e "$SCRATCH/answers/$id.sh" ] || . "$SCRATCH/answers/$id.sh"
case $id in
TASK-*) for file in $(sed -En 's/^- (.*) \\((create|modify)\\)$/\\1/p' "$SCRATCH/asked/$id.$n"); do echo "// $id" >> "$file"; done ;;
*) cat "$SCRATCH/answers/$id.$n" 2>/dev/null || cat "$SCRATCH/answers/$id" ;;
esac
`;

const HANG = `${signal('hanging')}; ${waitFor('never')}`;

/** A sandbox whose `agents` answer by step id. `id.2` is the answer to a step's second call, and `id.sh` runs first. */
export function planningBox(answers, { files = PROJECT, agents = ['model'] } = {}) {
  const box = sandbox(files);
  const model = join(box.root, 'model.sh');
  const answer = (more) =>
    box.write(Object.fromEntries(Object.entries(more).map(([id, text]) => [join(box.scratch, 'answers', id), text])));
  box.write({
    [model]: MODEL,
    [join(box.scratch, 'asked/.keep')]: '',
    'planfold.config.json': { agents: Object.fromEntries(agents.map((name) => [name, { command: model }])) },
    '.git/info/exclude': 'planfold.config.json\n',
  });
  answer(answers);
  const calls = () => readdirSync(join(box.scratch, 'asked')).filter((name) => name !== '.keep');
  return {
    ...box,
    answer,
    /** The step's next call hangs, until `killIn` ends the writer of the run with that prefix. */
    hangIn: (step) => answer({ [`${step}.sh`]: `rm "$SCRATCH/answers/$id.sh"; ${HANG}` }),
    async killIn(started, prefix) {
      await box.signalled('hanging');
      const run = readdirSync(join(box.repo, '.workflow/.execution')).find((name) => name.startsWith(prefix));
      process.kill(box.events(run).findLast((event) => event.writer).writer.pid, 'SIGKILL');
      await started.done;
    },
    /** Every call so far as `id.n`, in the order of the alphabet. */
    calls: () => calls().sort(),
    prompt: (call) => box.read(join(box.scratch, 'asked', call)),
    json: (...path) => JSON.parse(box.read(join(...path))),
    /** The folder of the only planning session. */
    session: () => join(box.repo, '.workflow/.planning', readdirSync(join(box.repo, '.workflow/.planning'))[0]),
  };
}
