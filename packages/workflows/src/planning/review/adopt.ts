// Takes up a plan that exists: one of an earlier planning run, or one that was brought.
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { recallRun, sha256, showPath } from '@planfold/core';
import { isTaskView } from '@planfold/plans';
import { listRuns } from '@planfold/runner';
import * as z from 'zod';
import type { Flow } from '../../flow/flow.ts';
import { FINDINGS_KEY, noteOf } from '../../flow/notes.ts';
import { type PlanFindings, planFindingsSchema, standingOf } from '../findings.ts';
import { ProjectFiles } from '../project-files.ts';
import { type Request, requestSchema } from '../request.ts';
import { handOver, openSession, PLANNING_FOLDER } from '../session.ts';
import { planDocuments } from '../views/plan-documents.ts';
import { type OpenPlan, readPlanAt, sheetOf, type Standing, standingSchema } from './standing.ts';

const adoptedSchema = z.object({ request: requestSchema, findings: planFindingsSchema, standing: standingSchema });
type Adopted = z.output<typeof adoptedSchema>;

/** `asked` outranks the request that the plan was made for. */
export async function adopt(flow: Flow, place: Standing['place'], asked: Request): Promise<OpenPlan> {
  const adopted = await flow.remember('adopted', adoptedSchema, async () => {
    const earlier = lastSeen(flow, place);
    const found = earlier ?? (await firstSeen(flow, place));
    const request = asked.text === '' ? found.request : asked;
    const findings = { ...found.findings, requirement: request.text, standing: found.standing, isAdopted: true };
    const written = earlier ? planDocuments({ ...earlier.findings, isAdopted: true }) : {};
    for (const path of Object.keys(planDocuments(findings))) keepIfEdited(flow, path, written[path]);
    return { request, findings: { ...findings, standing: undefined }, standing: found.standing };
  });
  return { flow, project: await ProjectFiles.of(flow), ...adopted };
}

/** The newest planning run that has had this plan knows what is an agent's in it, and so what is a hand edit. */
function lastSeen({ host }: Flow, place: Standing['place']): Adopted | undefined {
  for (const folder of listRuns(host.root, 'PLAN-', { withArchived: true })) {
    let state;
    try {
      ({ state } = recallRun(folder));
    } catch {
      // Another plan's damaged log must not stand in the way.
      continue;
    }
    const findings = planFindingsSchema.safeParse(noteOf(state, FINDINGS_KEY)?.value).data;
    const standing = findings && standingOf(findings);
    if (!standing || standing.place.source !== place.source || standing.place.tag !== place.tag) continue;
    // Its session has since become the home of a copy.
    const own = `${findings.session.folder}/.task`;
    if (place.source !== own && existsSync(join(host.root, own))) return undefined;
    const holder = z.object({ request: requestSchema });
    const { data } = holder.safeParse(noteOf(state, 'adopted')?.value ?? state.workflow?.input);
    return { request: { ...data?.request, text: findings.requirement }, findings, standing };
  }
  return undefined;
}

async function firstSeen(flow: Flow, place: Standing['place']): Promise<Adopted> {
  const chosen = readPlanAt(flow, place);
  const sheet = sheetOf(chosen);
  const folder = dirname(place.source);
  const isOurs = dirname(folder) === PLANNING_FOLDER && isTaskView(textAt(flow, `${folder}/plan.md`) ?? '');
  const session = isOurs
    ? { id: basename(folder), folder, createdAt: flow.state.startedAt }
    : await openSession(flow, PLANNING_FOLDER, 'CPLAN', chosen.plan.name);
  const text = z.string().catch('').parse(sheet.overview.requirement);
  const broughtChecks = sheet.tasks.flatMap(({ verify }) => verify);
  const findings: PlanFindings = { session, requirement: text };
  const standing = standingSchema.parse({ place, sheet, unedited: sheet, conflicts: [], broughtChecks });
  return { request: { text }, findings, standing };
}

/** A page has to show the plan as it will be, and what someone wrote on it must not be lost. */
function keepIfEdited(flow: Flow, path: string, written: string | undefined): void {
  const text = textAt(flow, path);
  if (text === undefined || text === written) return;
  const copy = join(flow.host.root, path.replace(/\.md$/, `.${sha256(text).slice(0, 6)}.md`));
  handOver(copy, text);
  flow.person.warn(
    `${basename(path)} is written afresh. It may hold edits of yours, so it is kept as ${showPath(copy)}.`,
  );
}

function textAt({ host }: Flow, path: string): string | undefined {
  const file = join(host.root, path);
  return existsSync(file) ? readFileSync(file, 'utf8') : undefined;
}
