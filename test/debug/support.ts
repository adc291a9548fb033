import { join } from 'node:path';
import { quote } from 'shell-quote';
import { sandbox } from '../support/sandbox.ts';

export const MODEL = `node ${quote([join(import.meta.dirname, 'model.js')])}`;

/** Its bug: prices come from the command line as text, so the total joins them. */
const SHOP = {
  'cart.js': 'exports.total = (items) => {\n  return items.reduce((sum, item) => sum + item.price, 0);\n};\n',
  'shop.js': "console.log(require('./cart.js').total(process.argv.slice(2).map((price) => ({ price }))));\n",
};
export const FIXED_CART = SHOP['cart.js'].replace('item.price', 'Number(item.price)');
export const REPRO = 'test "$(node shop.js 2 3)" = 5';

export function shop(habits = {}, files = {}) {
  const box = sandbox({ ...SHOP, ...files });
  const setHabits = (chosen) => box.write({ '../scratch/habits.json': chosen });
  setHabits(habits);
  box.write({ '../scratch/calls': '' });
  return {
    ...box,
    setHabits,
    debug: (...args) => box.planfold('debug', ...args, '--agent-cmd', MODEL, '-y', '--json'),
    calls: () => box.read('../scratch/calls').split('\n').slice(0, -1),
    document: ({ run }, name) => box.read(`.workflow/.debug/${run.replace('DEBUG', 'DBG')}/${name}`),
  };
}

export const BUG = 'The total of 2 and 3 is 023';
export const statuses = ({ hypotheses }) => hypotheses.map(({ id, status }) => `${id} ${status}`);
