// What `analyze` and `brainstorm` have in common: perspectives, one agent that sums them up, and a file that is a plan.
import { join } from 'node:path';
import { document, inline, jsonText, showPath } from '@planfold/core';
import * as z from 'zod';
import deep from '../../../prompts/analyze/deep.md';
import type { Flow } from '../../flow/flow.ts';
import { fillPrompt } from '../../flow/prompt.ts';
import type { Workflow } from '../../flow/workflow.ts';
import { prose, requireAnswer } from '../answers.ts';
import { ProjectFiles } from '../project-files.ts';
import { describeRequest, languageProblems, requestSchema } from '../request.ts';
import { handOver, openSession, type Session, sessionSchema } from '../session.ts';
import { panelSections, perspectivesFile } from '../views/panel.ts';
import { inFolder } from '../views/plan-documents.ts';
import { consult, describePanel, opinionSchema, type Panel, panelSchema, settlementSchema } from './consult.ts';
import { describeRounds, type PastRound, pastRoundSchema, roundsSection, steer } from './rounds.ts';

const DEFAULT_MAX_IDEAS = 5;
const REVISING =
  'Your answer replaces that of the round before, so repeat all that still holds, and say what was wrong.';

export const adviceInputSchema = z.object({
  request: requestSchema,
  perspectives: z.array(z.string()).min(1),
  /** For `brainstorm`. */
  maxIdeas: z.int().min(1).default(DEFAULT_MAX_IDEAS),
  /** These two are for `analyze`. */
  depth: z.enum(['standard', 'deep']).default('standard'),
  maxIterations: z.int().min(1).default(1),
});
export type AdviceInput = z.output<typeof adviceInputSchema>;

export const summingUpSchema = z.object({ summary: prose, disagreements: z.array(settlementSchema) });
type SummingUp = z.output<typeof summingUpSchema>;

interface AdviceFindings<Answer> {
  session: Session;
  topic: string;
  panel: Panel;
  answer?: Answer | undefined;
  /** The rounds before that of `panel`. */
  past?: PastRound[] | undefined;
}

export interface AdviceResult {
  session: string;
  /** Absolute, like the next two. */
  folder: string;
  /** `conclusions.json` or `synthesis.json`: what `plan --from` and `run` take. */
  output: string;
  /** The Markdown account. */
  document: string;
  summary: string;
  /** The titles of the recommendations or top ideas. */
  advice: string[];
}

interface AdviceKind<Answer> {
  name: 'analyze' | 'brainstorm';
  names: { parent: string; prefix: string; output: string; document: string; heading: string };
  purpose: string;
  step: { id: string; title: string; template: string };
  schema: z.ZodType<Answer>;
  problems(answer: Answer, input: AdviceInput, project: ProjectFiles): string[];
  /** The answer as the output file holds it. */
  output(answer: Answer): Record<string, unknown>;
  /** What another round could take up. Without this there is one round. */
  open?(answer: Answer): { leads: string[]; questions: string[] };
  titles(answer: Answer): string[];
  sections(answer: Answer): string[];
}

export function adviceWorkflow<Answer extends SummingUp>(
  kind: AdviceKind<Answer>,
): Workflow<AdviceInput, AdviceFindings<Answer>, AdviceResult> {
  const { name, names, schema } = kind;
  return {
    name,
    input: adviceInputSchema,
    findings: z.object({
      session: sessionSchema,
      topic: z.string(),
      panel: panelSchema,
      answer: schema.optional(),
      past: z.array(pastRoundSchema).optional(),
    }),
    documents: ({ session, topic, panel, answer, past = [] }) =>
      inFolder(session.folder, {
        'perspectives.json': perspectivesFile(session, topic, panel, answer?.disagreements),
        [names.document]: document([
          `# ${names.heading}: ${inline(topic, 200)}`,
          ...(answer
            ? [inline(answer.summary), ...kind.sections(answer)]
            : ['The perspectives are not summed up yet.']),
          ...panelSections(panel, answer?.disagreements),
          roundsSection(past),
        ]),
      }),
    async script(flow, input) {
      const topic = input.request.text;
      const session = await openSession(flow, names.parent, names.prefix, topic);
      const answer = await playRounds(flow, kind, input, (found) => flow.publish({ session, topic, ...found }));

      const folder = join(flow.host.root, session.folder);
      const [output, account] = [join(folder, names.output), join(folder, names.document)];
      // It is a plan, which the user may edit and a run marks as done, so it is no view.
      handOver(output, jsonText({ session_id: session.id, topic, ...kind.output(answer) }));
      const advice = kind.titles(answer);
      const lines = advice.map((title, index) => `  ${index + 1}. ${title.replace(/\s+/g, ' ')}`);
      const goesOnToPlan = flow.isLink && name === 'brainstorm';
      const next =
        advice.length > 0 && !goesOnToPlan ? [`To make a plan of it: planfold plan --from ${showPath(output)}`] : [];
      flow.person.say(['', answer.summary, ...lines, '', `All of it is in ${showPath(account)}`, ...next].join('\n'));
      return { session: session.id, folder, output, document: account, summary: answer.summary, advice };
    },
  };
}

/** Each round's answer replaces the one before. */
async function playRounds<Answer extends SummingUp>(
  flow: Flow,
  kind: AdviceKind<Answer>,
  input: AdviceInput,
  publish: (found: Pick<AdviceFindings<Answer>, 'panel' | 'answer' | 'past'>) => void,
): Promise<Answer> {
  const { request, perspectives, maxIdeas, depth, maxIterations } = input;
  const { name: workflow, step, schema } = kind;
  const project = await ProjectFiles.of(flow);
  const past: PastRound[] = [];
  const inDepth = depth === 'deep' ? [deep.trim()] : [];
  let earlier: string[] = [];
  for (let round = 1; ; round++) {
    const purpose = [kind.purpose.trim(), ...inDepth, ...earlier].join('\n\n');
    const asked = { workflow, perspectives, request, purpose, project, round };
    const panel = await consult(flow, { ...asked, schema: opinionSchema });
    if (round === 1) publish({ panel });
    const answer = await requireAnswer(flow, round > 1 ? `${step.id}-${round}` : step.id, {
      title: step.title,
      prompt: fillPrompt(step.template, {
        request: [describeRequest(request), ...inDepth, ...earlier].join('\n\n'),
        opinions: describePanel(panel),
        maxIdeas,
        revising: round > 1 ? ` ${REVISING}` : '',
      }),
      schema,
      validate: (given) => [...kind.problems(given, input, project), ...languageProblems(request, [given.summary])],
    });
    publish({ panel, answer, past });
    const { summary } = answer;
    const open = round < maxIterations && kind.open?.(answer);
    const steering = open && (await steer(flow, round, { summary, ...open }));
    if (!steering) return answer;
    past.push({ summary, panel, ...steering });
    earlier = [describeRounds(past, answer)];
  }
}
