// In a project that has planfold installed: node run-plan.mjs <plan>
import { loadPlan, readLog, runPlan } from 'planfold';

const plan = loadPlan(process.argv[2] ?? '.task');
for (const { severity, message } of plan.problems) console.error(`${severity}: ${message}`);
if (!plan.ok) process.exit(2);

// planfold's children are in sessions of their own, so Ctrl-C has to be passed on.
const interrupt = new AbortController();
process.once('SIGINT', () => interrupt.abort());

const run = await runPlan(plan, {
  settings: { concurrency: 2 },
  signal: interrupt.signal,
  onEvent(event) {
    if (event.type === 'task.landed') console.log(`${event.task} landed: ${event.evidence}`);
  },
});

const weak = run.tasks.filter(({ evidence }) => evidence !== 'proven' && evidence !== 'checked');
console.log(
  `${run.branch} is ${run.status} after ${readLog(run.run).length} events; ${weak.length} tasks need a look.`,
);
process.exitCode = run.status === 'completed' && weak.length === 0 ? 0 : 1;
