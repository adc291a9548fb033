// GitLab puts a job together from templates and defaults, which may lie in other files.
import { isObject } from '@planfold/core';
import { fieldAt } from './toolchain.ts';

type Table = Record<string, unknown>;

/** GitLab's own limit, and the end of a circle. */
const MOST_LEVELS = 11;

/** Each job that runs, with all of its shell in `script`. `read` parses a file of the repository. */
export function gitlabJobs(file: string, read: (file: string) => unknown): Table[] {
  const settings = withIncludes(file, read, new Set());
  const extended = (job: unknown, level = 0): Table => {
    if (!isObject(job) || level > MOST_LEVELS) return {};
    const templates = [job.extends]
      .flat()
      .filter((name) => typeof name === 'string')
      .map((name) => extended(fieldAt(settings, name), level + 1));
    return merged([...templates, job]);
  };
  // `!reference [.setup, script]` is read as a plain list.
  const referenced = (line: unknown): unknown =>
    (Array.isArray(line) ? fieldAt(settings, ...line.map(String)) : undefined) ?? line;
  const usual = fieldAt(settings, 'default', 'before_script') ?? settings.before_script;
  return Object.entries(settings)
    .filter(([name]) => !name.startsWith('.'))
    .map(([, job]) => extended(job))
    .filter(({ script, when }) => script !== undefined && when !== 'manual')
    .map(({ before_script: before = usual, script, allow_failure }) => ({
      allow_failure,
      script: [before, script].map(referenced).flat().map(referenced),
    }));
}

function withIncludes(file: string, read: (file: string) => unknown, seen: Set<string>): Table {
  const own = seen.has(file) ? null : read(file);
  seen.add(file);
  if (!isObject(own)) return {};
  const paths = [own.include].flat().map((each) => fieldAt(each, 'local') ?? each);
  const included = paths.filter((path) => typeof path === 'string').map((path) => withIncludes(path, read, seen));
  return merged([...included, own]);
}

function merged(tables: readonly Table[]): Table {
  return Object.fromEntries(tables.flatMap((table) => Object.entries(table)));
}
