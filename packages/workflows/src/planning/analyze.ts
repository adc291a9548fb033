import { bullets, section } from '@planfold/core';
import { quote } from '@planfold/plans';
import * as z from 'zod';
import template from '../../prompts/analyze/conclude.md';
import purpose from '../../prompts/analyze/purpose.md';
import { level, prose } from './answers.ts';
import { adviceWorkflow, summingUpSchema } from './perspectives/advice.ts';
import { checkProblems, fileChangeSchema, fileProblems, withCleanPaths } from './work-rules.ts';

const conclusionsSchema = summingUpSchema.extend({
  key_conclusions: z
    .array(z.object({ point: prose, evidence: prose, files: z.array(prose), confidence: level }))
    .min(1),
  recommendations: z.array(
    z.object({
      action: prose.max(120),
      rationale: prose,
      priority: level,
      files: z.array(fileChangeSchema),
      criteria: z.array(prose).min(1),
      verify: z.array(prose).describe('Shell commands that fail today, and pass once this is done. May be empty.'),
    }),
  ),
  open_questions: z.array(prose),
  leads: z.array(prose).max(5).default([]),
});

export const analyzeWorkflow = adviceWorkflow({
  name: 'analyze',
  names: {
    parent: '.workflow/.analysis',
    prefix: 'ANL',
    output: 'conclusions.json',
    document: 'discussion.md',
    heading: 'Analysis',
  },
  purpose,
  step: { id: 'conclude', title: 'Draw conclusions', template },
  schema: conclusionsSchema,
  problems: ({ key_conclusions, recommendations }, _input, project) => [
    ...key_conclusions
      .flatMap(({ files }) => files.filter((path) => project.find(path) === undefined))
      .map((path) => `A conclusion rests on ${quote(path)}, which is not in the repository.`),
    ...recommendations.flatMap(({ action, files, verify }) => [
      ...fileProblems(quote(action), files, project),
      ...checkProblems(quote(action), verify),
    ]),
  ],
  output: (answer) => ({
    ...answer,
    recommendations: answer.recommendations.map((each, index) => ({
      id: `REC-${index + 1}`,
      ...each,
      files: withCleanPaths(each.files),
    })),
  }),
  open: ({ leads, open_questions }) => ({ leads, questions: open_questions }),
  titles: ({ recommendations }) => recommendations.map(({ action }) => action),
  sections: ({ key_conclusions, recommendations, open_questions, leads }) => [
    section(
      'Conclusions',
      bullets(
        key_conclusions.map(
          ({ point, evidence, files, confidence }) =>
            `${point} (${confidence} confidence). Evidence: ${[evidence, ...files].join('; ')}`,
        ),
      ),
    ),
    section(
      'Recommendations',
      bullets(
        recommendations.map(({ action, priority, rationale }) => `${action} (${priority} priority): ${rationale}`),
      ),
    ),
    section('Open questions', bullets(open_questions)),
    section('Leads not followed', bullets(leads)),
  ],
});
