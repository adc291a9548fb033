import { expect, test } from 'vitest';
import { given } from './given.ts';
import { taskOf } from './tasks.ts';
import { holdsUnlandedWork } from './unlanded.ts';

const work = (base, ...files) => ({ base, files });
const landed = { commit: 'two', height: 2 };

test.each([
  ['failed with changes', true, { attempts: 1, work: work('base', 'a') }],
  ['failed once, and changed nothing', false, { attempts: 1, work: work('base') }],
  ['changed nothing only in its last attempt', true, { attempts: 2, work: work('base') }],
  ['was killed before its work was logged', true, { attempts: 1, work: null }],
  ['was dropped', true, { attempts: 1, leftOut: 'drop', work: work('base') }],
  ['landed', false, { attempts: 2, landed, work: work('one', 'a') }],
  ['landed, and a redo was given up', true, { attempts: 2, landed, work: work('two', 'a') }],
])('a task that %s holds unlanded work: %s', (_, holds, fields) => {
  const state = { ...given({ A: {} }).state, history: [{ commit: 'one' }, { commit: 'two' }] };
  expect(holdsUnlandedWork(state, { ...taskOf(state, 'A'), ...fields })).toBe(holds);
});
