// The two commands that people and scripts call most, on 1,000 tasks.
import { judge, medians, time } from '../figures.js';
import { layeredTasks, Scratch } from '../scratch.js';

export async function measure() {
  const scratch = new Scratch({ git: false });
  const plan = scratch.plan(layeredTasks(1000, (index) => ({ run: 'true', files: [`src/${index}.ts`] })));
  scratch.run(plan, '--in-place', '-c', '4');
  const { node, ...commands } = await medians(21, {
    node: () => scratch.node('-e', '0'),
    status: () => scratch.planfold('status'),
    check: () => scratch.planfold('check', plan),
  });
  for (const [name, ms] of Object.entries(commands))
    judge(`${name} ${time(ms)}, over node -e 0 (${time(node)})`, ms / node);
}
