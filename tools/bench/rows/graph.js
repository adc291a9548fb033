// How close a run comes to the shortest time that its graph allows.
import { judge, median, note, time } from '../figures.js';
import { Scratch } from '../scratch.js';

const [TASKS, LAYERS, SLOTS] = [200, 14, 8];
const [MEAN_SECONDS, SIGMA] = [2, 0.8];
const SEEDS = [1, 2, 3];

function randomFrom(seed) {
  let state = Math.imul(seed, 2654435761) >>> 0;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state + 0.5) / 2 ** 32;
  };
}

/** Each task has one to three parents in the layer above, and a log-normal duration. */
function graphFrom(seed) {
  const random = randomFrom(seed);
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  const layers = Array.from({ length: LAYERS }, () => []);
  for (let index = 0; index < TASKS; index++) {
    const layer = Math.floor((index * LAYERS) / TASKS);
    const above = layers[layer - 1] ?? [];
    const picks = above.length === 0 ? 0 : 1 + Math.floor(random() * 3);
    const parents = [...new Set(Array.from({ length: picks }, () => above[Math.floor(random() * above.length)]))];
    const ms = Math.round(1000 * MEAN_SECONDS * Math.exp(SIGMA * normal() - SIGMA ** 2 / 2));
    layers[layer].push({
      id: `T${index}`,
      parents,
      ms,
      endsAt: ms + Math.max(0, ...parents.map(({ endsAt }) => endsAt)),
    });
  }
  return layers.flat();
}

/** Runs the graph in one project, so that each run has those before it as its history. */
function runnerOf(graph) {
  const scratch = new Scratch();
  const plan = scratch.plan(
    graph.map(({ id, parents, ms }) => ({
      id,
      depends_on: parents.map((parent) => parent.id),
      run: `sleep ${ms / 1000}; echo done > ${id}.txt`,
    })),
  );
  return (mode) => scratch.run(plan, '-c', String(SLOTS), '--mode', mode);
}

export function measure() {
  const results = SEEDS.map((seed) => {
    const graph = graphFrom(seed);
    const work = graph.reduce((sum, { ms }) => sum + ms, 0);
    const bound = Math.max(work / SLOTS, ...graph.map(({ endsAt }) => endsAt));
    const run = runnerOf(graph);
    const [first, second] = [run('parallel'), run('parallel')];
    note(`seed ${seed}: bound ${time(bound)}, first run ${time(first)}, second run ${time(second)}`);
    return { bound, first, second };
  });
  const overBound = (which) => median(results.map((result) => result[which] / result.bound));
  judge('a first run, with no history and new worktrees, over the bound', overBound('first'), { atMost: 1.08 });
  judge("a second run, with the first one's durations and worktrees, over the bound", overBound('second'), {
    atMost: 1.08,
  });
  const waves = runnerOf(graphFrom(SEEDS[0]))('waves');
  judge(`seed ${SEEDS[0]}, a first run, faster than waves (${time(waves)})`, waves / results[0].first, {
    atLeast: 1.4,
  });
}
