// The gate between planning and carrying out.
import { listed } from '@planfold/core';
import { awaitedBy } from './batches.ts';
import { isOpen, PLANS_FOLDER } from './model.ts';
import type { Pass } from './pass.ts';
import { adoptPlans, batchRows, writeIndexes } from './record-plans.ts';

/** Shows the batches and asks. The plans are read again after the answer, so edits made meanwhile count. */
export async function agreeOnPlans(pass: Pass, point: string, newPlans: readonly string[]): Promise<void> {
  const rows = await batchRows(pass);
  if (newPlans.length > 0) await writeIndexes(pass, point, rows);
  const toCome = rows.filter(({ number }) => number >= pass.nextBatch);
  const titleOf = (key: string): string => `${key} ${pass.concerns.find((concern) => concern.key === key)?.title}`;
  for (const { number, jobs } of toCome) {
    pass.say(`Batch ${number}`);
    for (const { concerns, model } of jobs) pass.say(`  ${concerns.map(titleOf).join(' + ')} (${model})`);
  }
  const scheduled = toCome.flatMap(({ jobs }) => jobs.flatMap(({ concerns }) => concerns));
  for (const concern of pass.concerns) {
    if (isOpen(concern) && pass.untried.wanted.has(concern.key) && !scheduled.includes(concern.key))
      pass.say(`In no batch yet: ${titleOf(concern.key)}, which waits for ${listed(awaitedBy(concern, pass))}`);
  }
  await pass.gate(point, 'Carry these out?', `Edit the files under ${PLANS_FOLDER}/ as you like. `);
  await adoptPlans(pass, `agreed:${point}`, newPlans);
}
