// Turns the history of earlier passes into project rules, which every later prompt carries.
import { join } from 'node:path';
import { fenced, keepEnd, oneLine, PlanfoldError, plural } from '@planfold/core';
import { unique } from '@planfold/plans';
import * as z from 'zod';
import prompt from '../../prompts/remediate/calibrate.md';
import { fillPrompt } from '../flow/prompt.ts';
import { diffOf, isFitToKeep } from '../flow/user-files.ts';
import { isModelRule, promotionsIn } from './model-rules.ts';
import { describeModel, modelFor } from './models.ts';
import { configAt } from './opened-repo.ts';
import { answerOf, type Pass } from './pass.ts';
import { markApplied, rulesIn } from './plans/calibration.ts';
import { createOnce, editText, readText, sectionOf } from './plans/files.ts';
import { GUIDELINES_FILE, withRules } from './plans/guidelines.ts';
import { settingsAt } from './tasks.ts';

/** In characters. */
const HISTORY_BUDGET = 40_000;
const NOTES_BUDGET = 20_000;

const answerSchema = z.object({
  rules: z.array(z.object({ rule: z.string().min(1).max(300), because: z.string() })).max(10),
});

/** Returns the rules that were added. */
export async function calibrate(pass: Pass): Promise<string[]> {
  const calibration = pass.inPlans('CALIBRATION.md');
  const guidelines = join(pass.workspace, GUIDELINES_FILE);
  return pass.flow.remember('calibrated', z.array(z.string()), async () => {
    const text = readText(calibration);
    const listed = rulesIn(text);
    const history = sectionOf(text, 'HISTORY');
    const drawn = await proposeRules(pass, history, listed);
    const proposed = modelRules(pass, history);
    // Only the figures may move work to another model.
    for (const each of drawn)
      if (!isModelRule(oneLine(each.rule)) && (await isFitToKeep(pass.flow, each.rule, each.because)))
        proposed.push(each);
    // A rule that was applied once and is gone from the guidelines was removed on purpose.
    const rules = unique([
      ...listed.filter(({ isApplied }) => !isApplied).map(({ rule }) => rule),
      ...proposed.map(({ rule }) => oneLine(rule)).filter((rule) => !listed.some((known) => known.rule === rule)),
    ]);
    const before = readText(guidelines);
    const after = withRules(before, rules);
    if (after === before) {
      pass.say('The history gives no rule that the project lacks.');
      return [];
    }

    for (const { rule, because } of proposed)
      if (rules.includes(oneLine(rule))) pass.say(`${oneLine(rule)}\n  because: ${oneLine(because)}`);
    pass.say(`\n${diffOf(GUIDELINES_FILE, before, after)}`);
    if (!(await pass.flow.person.confirm(`Add ${plural(rules.length, 'rule')}?`))) {
      pass.say('Nothing was changed.');
      return [];
    }
    createOnce(guidelines, after);
    editText(guidelines, (current) => withRules(current, rules));
    markApplied(calibration, rules, pass.date);
    pass.say(`Added ${plural(rules.length, 'rule')} to ${GUIDELINES_FILE}.`);
    return rules;
  });
}

/** A rule that would leave the model as it is in every repository is only spoken of. */
function modelRules(pass: Pass, history: string): z.output<typeof answerSchema>['rules'] {
  const rules = [];
  for (const { rule, because, from, to } of promotionsIn(history, pass.flow.state.rules)) {
    const changes = new Set<string>();
    for (const repo of pass.request.repos) {
      const settings = settingsAt(pass, { config: configAt(pass.flow, repo) });
      const [was, will] = [from, to].map((level) =>
        describeModel({ type: 'fix', ...modelFor(level, settings, 'fix') }, settings),
      );
      if (was !== will) changes.add(`${will} in place of ${was}`);
    }
    if (changes.size > 0) rules.push({ rule, because: `${because}, so they get ${[...changes].join(', ')}` });
    else pass.say(`Calibration would raise a model, as ${because}, but "routing" in the settings names no other.`);
  }
  return rules;
}

async function proposeRules(
  pass: Pass,
  history: string,
  listed: ReturnType<typeof rulesIn>,
): Promise<z.output<typeof answerSchema>['rules']> {
  if (history === '') return [];
  const [repo] = pass.request.repos;
  if (!repo) throw new PlanfoldError(`There is no repository in ${pass.workspace}.`, 'Start planfold in one.');
  const notes = pass.concerns.flatMap(({ key, title, text }) => {
    const resolution = sectionOf(text, 'Resolution');
    return resolution ? `${key}: ${title}\n${resolution}` : [];
  });
  const result = await pass.flow.ask('calibrate', {
    title: 'Draw rules from the history',
    repository: repo.root,
    on: (await (await pass.flow.host.repositoryAt(repo.root)).resolve('HEAD')) ?? undefined,
    schema: answerSchema,
    prompt: fillPrompt(prompt, {
      history: fenced(keepEnd(history, HISTORY_BUDGET)),
      notes: fenced(keepEnd(notes.join('\n\n'), NOTES_BUDGET)),
      known: listed.map(({ rule }) => `- ${rule}`).join('\n') || 'None.',
    }),
  });
  return answerOf(result, 'Drawing rules from the history').rules;
}
