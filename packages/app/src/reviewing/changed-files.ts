import { allTasks, sha256, spelledOut } from '@planfold/core';
import { type ChangedPath, isAbsent, lineCounts } from '@planfold/git';
import { Change, type FileKind, kindsOfFiles } from '@planfold/runner';
import { seenMarks } from './seen.ts';
import { type Part, repositoryOf, type Reviewed, type Stretch, stretchesOf } from './stretches.ts';

export interface ReviewedFile {
  path: string;
  movedFrom: string | null;
  /** To be shown: nothing in a file's name may hide or reorder the rest. */
  name: string;
  kind: FileKind;
  /** Such as `new` or `mode 100644 to 100755`. */
  remark: string | null;
  added: number;
  removed: number;
  /** Names this very change to the file, so a mark on it lapses when either side is different. */
  fingerprint: string;
  isSeen: boolean;
}

export interface ChangedFiles extends Omit<Stretch, 'from'> {
  files: ReviewedFile[];
}

/** The files that a part of a run changed, for each of its commits. */
export async function changedFilesOf(run: Reviewed, part: Part): Promise<ChangedFiles[]> {
  const { state } = run;
  const repository = repositoryOf(run);
  const { command } = state.project;
  const planned = allTasks(state).flatMap(({ id }) => state.graph.task(id).verify);
  const checks = [...new Set([command ?? [], state.settings.verifyFinal ?? [], planned].flat())];
  const seen = seenMarks(run.folder);
  const all: ChangedFiles[] = [];
  for (const { from, ...stretch } of await stretchesOf(run, part)) {
    const change = await Change.read(repository, from, stretch.to);
    const kinds = await kindsOfFiles(change, checks, state.settings.tests ?? []);
    const entries = new Map(change.files.map(({ path, entry }) => [path, entry]));
    const files = (await lineCounts(repository.git, from, stretch.to)).flatMap((counted): ReviewedFile[] => {
      const { path, movedFrom } = counted;
      const [before, after] = [entries.get(movedFrom ?? path)?.before, entries.get(path)?.after];
      if (!before || !after) return [];
      const fingerprint = sha256(JSON.stringify([movedFrom, path, before, after]));
      // A test that was moved out of the run is still a change to the tests.
      const kind = [path, movedFrom ?? path].map((each) => kinds.get(each)).find((each) => each !== 'code') ?? 'code';
      const name = spelledOut(movedFrom === null ? path : `${movedFrom} → ${path}`).replaceAll('\n', '\\n');
      const remark = remarkOn({ path, before, after });
      return [{ ...counted, name, kind, remark, fingerprint, isSeen: seen.has(fingerprint) }];
    });
    all.push({ ...stretch, files });
  }
  return all;
}

function remarkOn({ before, after }: ChangedPath): string | null {
  if (isAbsent(before)) return after.mode === '120000' ? 'new link' : 'new';
  if (isAbsent(after)) return 'deleted';
  return before.mode === after.mode ? null : `mode ${before.mode} to ${after.mode}`;
}
