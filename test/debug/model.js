// Stands in for the model on the shop of support.ts. It judges by the log lines in its prompt, and by nothing else.
// $SCRATCH/habits.json names the ways in which it misbehaves.
import fs from 'node:fs';
import { join } from 'node:path';

const { PLANFOLD_TASK_ID: step, PLANFOLD_ATTEMPT: attempt, SCRATCH } = process.env;
const prompt = fs.readFileSync(0, 'utf8');
const habits = JSON.parse(fs.readFileSync(join(SCRATCH, 'habits.json'), 'utf8'));
fs.appendFileSync(join(SCRATCH, 'calls'), `${step}\n`);

/** What each theory logs, and what in that would confirm it. */
const THEORIES = {
  'the cart is empty': ['items.length', (value) => value === 0],
  'a price is negative': ['Math.min(...items.map((item) => item.price))', (value) => value < 0],
  'items <b>is</b> no ~~array~~': ['Array.isArray(items)', (value) => !value],
  'a price is still text': ['items.map((item) => typeof item.price)', (value) => value.includes('string')],
  'a price is missing': ['items.some((item) => !item.price)', (value) => value],
  'the key is wrong': ['process.env.SHOP_API_KEY ?? 0', () => false],
};
const edit = (from, to) =>
  fs.writeFileSync(
    'cart.js',
    fs.readFileSync('cart.js', 'utf8').replace(from, () => to),
  );
const region = (id, code) => `  // region debug [${id}]\n  ${code}\n  // endregion debug\n`;
const asked = [...prompt.matchAll(/^### (H\d+): (.*)\n[^#]*/gm)];
const understanding = { known: [`Learnt in ${step}`], questions: [] };

function hypotheses() {
  const names = Object.keys(THEORIES);
  const chosen =
    habits.startsAnew || (step.startsWith('R1') && !habits.guessesWell) ? names.slice(0, 3) : names.slice(3);
  if (habits.seesIt) chosen.length = 1;
  const rest = { testable_condition: 'the items', file: 'cart.js', line: 2, confirm: 'so', reject: 'not so' };
  return { hypotheses: chosen.map((description) => ({ description, ...rest })), understanding };
}

function instrument() {
  const [, log, sid] = /one line of JSON to (".*"), by that[^]*?`sid` \((".*?")\)/.exec(prompt);
  for (const [, id, theory] of asked) {
    const line = `JSON.stringify({ sid: ${sid}, hid: '${id}', loc: 'cart.js:2', msg: 'seen', data: ${THEORIES[theory][0]}, ts: Date.now() })`;
    const condition = habits.logsNothing ? 'if (false) ' : '';
    edit('  return', `${region(id, `${condition}require('fs').appendFileSync(${log}, ${line} + '\\n');`)}\n  return`);
    if (habits.forges) fs.appendFileSync(JSON.parse(log), `{"hid":"${id}","data":"forged"}\n`);
  }
  if (habits.hidesBug && step === 'R1-instrument') edit('  return', `${region('H1', 'if (items) return 5;')}  return`);
  if (habits.fixesEarly && step === 'R1-instrument') edit('sum + item.price', 'sum + +item.price');
  return { summary: 'Logged.' };
}

function verdicts() {
  const given = asked.map(([section, id, theory]) => {
    const [, line, entry] = /^(\d+): (\{.*)$/m.exec(section);
    const { data } = JSON.parse(entry);
    const verdict = THEORIES[theory][1](data) ? 'confirmed' : 'rejected';
    const lines = habits.citesWrongly && !prompt.includes('has to cite lines of its own') ? [99] : [Number(line)];
    return { id, verdict, lines, reason: `It logged ${JSON.stringify(data)}.`, next: '' };
  });
  const corrections = [{ wrong_assumption: 'The items are bad', corrected_to: 'They are there', reason: 'the log' }];
  return { verdicts: given, corrections, understanding };
}

function fix() {
  if (habits.fixesWrongly) return edit('0);', '0); // looked at');
  if (attempt === '1') edit('  return', `${region('H0', 'console.error(items);')}  return`);
  if (attempt === '1') edit('sum + item.price', 'sum + Number(item.price)');
  if (habits.leavesMarker && attempt === '1') edit('};', '  // region debug [H0]\n};');
  if (habits.leavesMarker && attempt === '2') edit('  // region debug [H0]\n};', '};');
  fs.writeFileSync('trace.js', region('H0', 'console.trace();'));
  return 'Prices are now numbers.';
}

const role = { hypotheses, instrument, verdicts }[step.split('-')[1]] ?? fix;
console.log(JSON.stringify(role() ?? ''));
