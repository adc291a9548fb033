// Records results in the plan once they are in the checkout, and undoes that when they are taken out again.
import fs from 'node:fs';
import { join } from 'node:path';
import {
  allTasks,
  editedSinceSeen,
  listed,
  messageOf,
  type RunState,
  savedTasksById,
  sha256,
  summarize,
  taskOf,
  testsLeftFailing,
  writeAtomically,
} from '@planfold/core';
import { appendMergeEvent, readMergeLog, type Repository } from '@planfold/git';
import {
  Problems,
  Rereading,
  type TaskResult,
  unique,
  writeBack,
  writeBackReread,
  type WrittenBack,
} from '@planfold/plans';
import { reloadPlan } from '../plans/load-plans.ts';

/** With a repository, whose merge lock the caller holds, the earlier bytes are kept for `undoWriteBack`. */
export function recordInPlan(
  state: RunState,
  repository: Repository | null,
  reverted: readonly string[] = [],
): WrittenBack {
  const results = resultsOf(state).filter(({ id }) => !reverted.includes(id));
  // An earlier write-back may have called these done, before an edit asked for more.
  const outdated = allTasks(state)
    .filter(
      ({ isRedone, isRemoved, status, leftOut }) =>
        (isRedone || leftOut === 'drop') && !isRemoved && status !== 'completed',
    )
    .map(({ id, leftOut }) => reopening(state, id, leftOut === 'drop' ? 'it was dropped' : 'it has to be done again'))
    .concat(reverted.map((id) => reopening(state, id, 'its work was reverted')));
  const all = [...outdated, ...results];
  if (all.length === 0) return { files: [], problems: [] };
  const paths = new Set([state.plan.source, ...all.flatMap((result) => filesOf(state, result))]);
  const originals = new Map(repository ? [...paths].map((path) => [path, bytesOf(path)]) : []);
  const reopened = outdated.length > 0 ? writeResults(state, outdated).files : [];
  const written = writeUnlessEdited(state, results);
  written.files = unique([...reopened, ...written.files]);
  if (!repository || written.files.length === 0) return written;

  const files = written.files.flatMap((path) => {
    const [before, after] = [originals.get(path), bytesOf(path)];
    if (!before || !after) return [];
    writeAtomically(originalPath(repository, sha256(before)), before);
    return { path, before: sha256(before), after: sha256(after) };
  });
  appendMergeEvent(repository, { type: 'plan.recorded', run: state.run, files });
  return written;
}

function writeResults(state: RunState, all: readonly TaskResult[]): WrittenBack {
  const results = all.filter(({ id }) => !state.written.task(id).added);
  if (state.isPlanFixed) return writeBack(state.plan, results);
  const saved = reloadPlan(state.plan).plan;
  const rereading = Rereading.of(state, saved);
  if (rereading) return writeBackReread(state, rereading, results);
  const savedTasks = savedTasksById(state, saved);
  const asSaved = (result: TaskResult): TaskResult => {
    const now = savedTasks.get(result.id);
    return now?.numbered && now.title === result.title ? { ...result, id: now.id } : result;
  };
  return writeBack(state.plan, results.map(asSaved));
}

function writeUnlessEdited(state: RunState, results: readonly TaskResult[]): WrittenBack {
  const saved = state.isPlanFixed ? undefined : reloadPlan(state.plan).plan;
  const edited = new Set(saved && editedSinceSeen(state, Rereading.of(state, saved)?.keeping() ?? saved));
  const stale = results.map(({ id }) => id).filter((id) => edited.has(id));
  const current = results.filter(({ id }) => !edited.has(id));
  const { files, problems } = writeResults(state, current);
  if (stale.length === 0) return { files, problems };
  const notes = new Problems();
  const message = `The result of ${listed(stale)} was not recorded, because its text in the plan has changed since. To do what it says now: planfold run --continue ${state.run}`;
  notes.warn('not_written_back', { file: state.plan.source }, message);
  return { files, problems: [...problems, ...notes.list] };
}

/** A file that nobody has touched since gets its very bytes back. In any other, the tasks are opened again. */
export function undoWriteBack(state: RunState, repository: Repository): WrittenBack {
  const recorded = readMergeLog(repository).flatMap((event) =>
    event.type === 'plan.recorded' && event.run === state.run ? event.files : [],
  );
  const restored = new Set<string>();
  const notes = new Problems();
  for (const { path, before, after } of recorded.toReversed()) {
    const [current, original] = [bytesOf(path), bytesOf(originalPath(repository, before))];
    if (!current || !original || sha256(current) !== after || sha256(original) !== before) continue;
    try {
      writeAtomically(path, original, current);
      restored.add(path);
    } catch (error) {
      notes.warn(
        'not_written_back',
        { file: path },
        `${path} did not get its earlier bytes back (${messageOf(error)}).`,
      );
    }
  }
  // Only tasks that the plan still calls done are reopened, so this is right after a kill and when it is done twice.
  const undone = allTasks(state)
    .filter(({ status, finishedAt, isRedone }) => isRedone || (status === 'completed' && finishedAt !== null))
    .map(({ id }) => reopening(state, id, 'its work was reverted'));
  const { files, problems } = writeResults(state, undone);
  return { files: [...new Set([...restored, ...files])], problems: [...notes.list, ...problems] };
}

function reopening(state: RunState, id: string, error: string): TaskResult {
  const { title, sources } = state.graph.task(id);
  const { finishedAt } = taskOf(state, id);
  const nothing = { commit: null, evidence: null, findings: null, files: null };
  return { id, title, sources, status: 'reopened', run: state.run, error, finishedAt, ...nothing };
}

/** What this run itself finished or failed. */
function resultsOf(state: RunState): TaskResult[] {
  const settled = new Set(allTasks(state).flatMap(({ id, finishedAt }) => (finishedAt === null ? [] : id)));
  const unlanded = new Map(testsLeftFailing(state).map(({ task, left }) => [task, left]));
  return summarize(state).tasks.flatMap(({ id, title, status, commit, evidence, files, error }) => {
    if (!settled.has(id) || (status !== 'completed' && status !== 'failed')) return [];
    const { findings, finishedAt } = taskOf(state, id);
    const left = unlanded.get(id);
    return {
      id,
      title,
      sources: state.graph.task(id).sources,
      status,
      run: state.run,
      commit,
      evidence,
      findings: findings || null,
      files,
      error,
      finishedAt,
      // Ticked, it would never be done again, and its tests would be in no branch.
      ...(left && { status: 'failed', evidence: null, error: `its tests never landed: ${listed(left)}` }),
    };
  });
}

function filesOf(state: RunState, { id }: TaskResult): string[] {
  const { sources, origin } = state.graph.task(id);
  return sources?.flatMap(({ file }) => file ?? []) ?? [origin?.file ?? state.plan.source];
}

function bytesOf(path: string): Buffer | undefined {
  return fs.statSync(path, { throwIfNoEntry: false })?.isFile() ? fs.readFileSync(path) : undefined;
}

function originalPath(repository: Repository, digest: string): string {
  return join(repository.dataFolder, 'plans-before', digest);
}
