// The documents that belong to a plan although they hold none of its tasks.
import { readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { messageOf, type PlanInfo } from '@planfold/core';
import { namesIn, statOf } from './input/source.ts';
import { decodeText } from './input/text.ts';
import type { Problems } from './problems.ts';
import type { Reading } from './readers/reader.ts';
import { isTaskView } from './readers/task-view.ts';

const DESIGN_DOCUMENT =
  /^(spec|design|requirements|proposal|plan|research|data-model|quickstart|(0+[-_])?overview|impl_plan|plan-note|prd)\.md$/i;
/** They all enter the run's log. */
const MOST_BYTES = { each: 512 * 1024, all: 4 * 1024 * 1024 };

/** The design documents that lie beside a plan or where its tool keeps them, other than the plan's own files. */
export function documentsBeside(source: string, reading: Reading, problems: Problems): PlanInfo['documents'] {
  const folder = statOf(source)?.isDirectory() ? source : dirname(source);
  const pathsIn = (place: string, wanted?: RegExp): string[] =>
    (problems.attempt(() => namesIn(place, wanted)) ?? []).map((name) => join(place, name));
  const paths = [
    ...(basename(folder) === '.task'
      ? [...pathsIn(folder, /\.md$/i), ...pathsIn(dirname(folder), DESIGN_DOCUMENT)]
      : pathsIn(folder, DESIGN_DOCUMENT)),
    ...(reading.documentFiles ?? []),
    ...filesKeptByTool(folder, problems),
  ];

  const own = new Set(reading.drafts.map((draft) => draft.source.path));
  let room = MOST_BYTES.all;
  return [...new Set(paths)].flatMap((file) => {
    const stats = statOf(file);
    if (own.has(file) || !stats?.isFile()) return [];
    try {
      if (stats.size > MOST_BYTES.each) throw new Error(`it is larger than ${MOST_BYTES.each / 1024} kB`);
      if (stats.size > room) throw new Error(`the documents come to more than ${MOST_BYTES.all / 1024 ** 2} MB`);
      const text = decodeText(readFileSync(file)).text.replace(/\r\n?/g, '\n');
      if (text.includes('\0')) throw new Error('it is not text');
      room -= stats.size;
      const name = relative(folder, file)
        .replace(/^(\.\.[/\\])+\.?/, '')
        .replace(/[/\\]/g, '-');
      // A view would tell the agent its task again, as it was before any edit.
      return isTaskView(text) ? [] : [{ name, text }];
    } catch (error) {
      return leaveOut(file, messageOf(error), problems);
    }
  });
}

function leaveOut(file: string, why: string, problems: Problems): [] {
  const message = `This document will not reach the agent (${why}). Commit it, and name it in the tasks.`;
  problems.warn('document_left_out', { file }, message);
  return [];
}

function filesKeptByTool(folder: string, problems: Problems): string[] {
  const { project, places } = placesOfTool(folder) ?? { project: folder, places: [] };
  const seen = new Set<string>();
  const filesAt = (place: string): string[] => {
    const stats = statOf(place);
    if (!stats) return [];
    const real = realpathSync(place);
    // Files of any name are taken here, so a link must not bring in the rest of the disk.
    if (!real.startsWith(join(realpathSync(project || sep), sep)))
      return leaveOut(place, 'it is a link out of the project', problems);
    if (seen.has(real)) return [];
    seen.add(real);
    if (!stats.isDirectory()) return [place];
    return (problems.attempt(() => namesIn(place)) ?? []).flatMap((name) => filesAt(join(place, name)));
  };
  return places.flatMap(filesAt);
}

/** By where the plan lies and not by its format, since a tool's plan may have been rewritten in any shape. */
function placesOfTool(folder: string): { project: string; places: string[] } | undefined {
  const above = (pattern: RegExp): string | undefined => pattern.exec(folder)?.[1];
  let project = above(/^(.*)[/\\]openspec[/\\]changes[/\\]/);
  if (project !== undefined) {
    const notes = [`${project}/openspec/project.md`, `${project}/openspec/config.yaml`];
    return { project, places: [join(folder, 'specs'), ...notes] };
  }
  project = above(/^(.*)[/\\]\.kiro[/\\]specs[/\\][^/\\]+$/);
  if (project !== undefined) {
    // Kiro gives these to every task. Other steering files may be meant only for some.
    const steering = ['product.md', 'tech.md', 'structure.md'].map((name) => join(folder, '../../steering', name));
    return { project, places: [...steering, join(folder, 'contracts')] };
  }
  project = above(/^(.*)[/\\]\.taskmaster[/\\]tasks$/);
  if (project !== undefined)
    return { project, places: ['prd.md', 'prd.txt'].map((name) => join(folder, '../docs', name)) };
  project = above(/^(.*?)(?:[/\\]\.specify)?[/\\]specs[/\\][^/\\]+$/);
  if (project === undefined) return undefined;
  const constitutions = [`${project}/.specify/memory/constitution.md`, `${project}/memory/constitution.md`];
  return { project, places: [...constitutions, join(folder, 'contracts')] };
}
