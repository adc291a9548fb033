import { isList, isObject, type JsonObject } from '@planfold/core';
import { leavesOf, listOf, numberIn, proseOf, textOf } from '../fields/values.ts';
import { quote } from '../problems.ts';
import { joinFamilies } from './families.ts';
import { draftsOf } from './json-tasks.ts';
import { awaitReview, heedMarks, isInReview, setAside } from './not-for-agents.ts';
import { notesDocument } from './notes.ts';
import type { Draft, FileReader } from './reader.ts';

const ORDERING = /^(blocks|blocked-by|waits-for)$/;
const GROUPS = /^(epic|molecule|convoy)$/;
const RECORDS = /^(message|event|agent|role|rig|merge-request)$/;
const FAILED = /fail|reject|won'?t ?fix|cancel|abandon|blocked|error|timeout|abort/i;

/** Beads' `issues.jsonl`. It is an export of a database, so nothing is written back to it. */
export const readBeads: FileReader = (source) => {
  const { json } = source;
  if (!isList(json) || !json.some((issue) => isObject(issue) && 'issue_type' in issue)) return undefined;
  const all = draftsOf(source, json);
  const others = all.filter(({ fields }) => whyNoWork(fields));
  const elsewhere = others.flatMap(({ fields }) => textOf(fields.id) ?? []);
  const issues = new Map(all.map(({ fields }) => [textOf(fields.id), fields]));

  const members = all
    .filter(({ fields }) => !whyNoWork(fields))
    .map(({ fields: issue, line }) => {
      const { id, title, description, design, notes, acceptance_criteria, issue_type, status, priority, labels } =
        issue;
      const depends_on = linksOf(issue, ORDERING);
      const fields = {
        id,
        title,
        description,
        design,
        notes,
        acceptance_criteria,
        issue_type,
        status,
        priority,
        labels,
      };
      const draft: Draft = { fields: { ...fields, depends_on }, source, line, elsewhere, record: () => [] };
      // A blocker in another project is no task here, but the agent is told of it.
      if (depends_on.some((blocker) => blocker.startsWith('external:'))) draft.proseDependencies = true;
      holdBack(draft, issue, issues);
      const parent = linksOf(issue, /^parent-child$/)[0] ?? /^(.+)\.\d+$/.exec(textOf(id) ?? '')?.[1];
      return { draft, parent, isEpic: GROUPS.test(textOf(issue_type) ?? '') };
    });
  joinFamilies(members);

  // Priority only decides who goes first among tasks that are ready.
  const priorityOf = ({ fields }: Draft): number => numberIn(fields.priority) ?? 0;
  const drafts = members.map(({ draft }) => draft).sort((first, second) => priorityOf(first) - priorityOf(second));
  const commentsOn = ({ fields }: Draft): string[] =>
    listOf(issues.get(textOf(fields.id))?.comments).map((comment) =>
      proseOf(isObject(comment) ? (comment.text ?? comment.body) : comment),
    );
  return {
    format: 'beads',
    drafts,
    documents: notesDocument('comments.md', drafts, commentsOn),
    leftOut: others.map(({ fields, line }) => ({
      what:
        [textOf(fields.id), textOf(fields.title) && quote(textOf(fields.title) ?? '')].filter(Boolean).join(' ') ||
        'a record',
      why: whyNoWork(fields) ?? '',
      file: source.path,
      line,
    })),
  };
};

function whyNoWork({
  _type: kind = 'issue',
  status,
  issue_type: type,
  pinned,
  is_template,
}: JsonObject): string | undefined {
  if (status === 'tombstone') return 'it was deleted';
  if (status === 'pinned' || pinned === true) return 'it is a pinned note';
  if (is_template === true) return 'it is a template';
  return kind !== 'issue' || RECORDS.test(textOf(type) ?? '') ? 'it is a record, not work' : undefined;
}

/** Open issues that are not ready for an agent, whatever their blockers. */
function holdBack(draft: Draft, issue: JsonObject, issues: ReadonlyMap<string | undefined, JsonObject>): void {
  const until = textOf(issue.defer_until) ?? '';
  if (Date.parse(until) > Date.now()) setAside(draft, `it is deferred until ${until.slice(0, 10)}`);
  for (const id of linksOf(issue, /^conditional-blocks$/)) {
    const { status, close_reason } = issues.get(id) ?? {};
    if (status !== 'closed' || !FAILED.test(textOf(close_reason) ?? ''))
      setAside(draft, `its conditional-blocks link asks for it only if ${id} is closed as failed`);
  }
  // planfold cannot see a timer run out or CI pass, so a person opens every kind of gate.
  if (issue.issue_type === 'gate') draft.fields = { ...draft.fields, manual: true, await_type: issue.await_type };
  heedMarks(draft, leavesOf(issue.labels), true);
  if (isInReview(draft.fields.status)) awaitReview(draft);
}

function linksOf(issue: JsonObject, wanted: RegExp): string[] {
  return listOf(issue.dependencies).flatMap((link) => {
    const { depends_on_id, id, type, dependency_type } = isObject(link) ? link : ({ id: link } as JsonObject);
    return wanted.test(textOf(type ?? dependency_type) ?? 'blocks') ? (textOf(depends_on_id ?? id) ?? []) : [];
  });
}
