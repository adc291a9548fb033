// What checking several landings at once gains.
import { judge, median, note, time } from '../figures.js';
import { Scratch } from '../scratch.js';

const [TASKS, CHECK_SECONDS] = [16, 3];

function runWith(checksAtOnce) {
  const scratch = new Scratch();
  const tasks = Array.from({ length: TASKS }, (_, index) => ({
    id: `T${index}`,
    run: `sleep 1; echo done > ${index}.txt`,
  }));
  const check = ['--verify', `sleep ${CHECK_SECONDS}`, '--check-concurrency', String(checksAtOnce)];
  return scratch.run(scratch.plan(tasks), '-c', '8', ...check);
}

export function measure() {
  const together = median([8, 8, 8].map(runWith));
  const checksAlone = TASKS * CHECK_SECONDS * 1000;
  note(`8 checks at once ${time(together)}, one at a time ${time(runWith(1))}`);
  judge(`faster than the ${time(checksAlone)} of the landings' checks alone`, checksAlone / together, { atLeast: 3 });
}
