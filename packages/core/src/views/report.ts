import { issueOf } from '../plan/issue.ts';
import type { RunState } from '../run/state.ts';
import { taskOf } from '../run/tasks.ts';
import { keepStart, oneLine, plural, shortCommit } from '../text.ts';
import { bullets, document, fenced, inline, section, table, unlinked } from './markdown.ts';
import { describeNeed } from './needs.ts';
import { describeEvidence, describeProgress, describeSpending, type RunSummary, weakestFirst } from './summary.ts';
import { allWarnings } from './views.ts';

/** So that what needs a person is still on the first screen. */
const MOST_BUILT = 15;

interface Surroundings {
  /** As git prints it, with the totals last. */
  diffstat?: string | undefined;
  /** The page of the repository that takes the pull request. Its own issues are named by number alone. */
  repository?: string | undefined;
  /** In characters. Every list is shortened alike until the body fits. */
  limit?: number | undefined;
  /** Hides secrets, which a command may hold. It comes before any escaping or shortening, which would disguise them. */
  mask?: ((text: string) => string) | undefined;
}

/** A pull-request body. What was built and what most needs a reviewer's time come first. */
export function renderReport(state: RunState, summary: RunSummary, surroundings: Surroundings = {}): string {
  const { repository, limit = Infinity } = surroundings;
  const closing = closingLines(state, summary, repository);
  for (let most = limit; ; most = Math.floor(Math.min(most, 1000) * 0.8)) {
    const account = accountOf(state, summary, surroundings, most);
    const body = document([account, closing]);
    if (body.length <= limit) return body;
    if (most === 0) return keepStart(body, limit);
  }
}

function accountOf(state: RunState, summary: RunSummary, surroundings: Surroundings, most: number): string {
  const { diffstat = '', mask = (text: string): string => text } = surroundings;
  const shortened = <Item>(items: readonly Item[], render: (shown: Item[]) => string, count = most): string => {
    const more = items.length - count;
    if (more <= 0) return items.length === 0 ? '' : render([...items]);
    const rest = `And ${more} more${count === most ? ', which `planfold report` lists' : ''}.`;
    return document([count > 0 && render(items.slice(0, count)), rest]).trimEnd();
  };
  const list = (items: readonly string[], count = most): string =>
    shortened(items, (shown) => unlinked(bullets(shown.map((item) => keepStart(mask(item), 2000)))), count);
  const rows = (header: string[], all: string[][]): string =>
    shortened(all, (shown) =>
      unlinked(
        table(
          header,
          shown.map((row) => row.map(mask)),
        ),
      ),
    );

  const landed = summary.tasks.filter(({ evidence }) => evidence !== null);
  const built = landed.filter(({ commit }) => commit !== null).map(({ title }) => keepStart(mask(title), 200));
  const open = summary.tasks.filter(({ status }) => status !== 'completed');
  const spending = describeSpending(state.spending);
  const checksOf = (id: string): string => state.graph.task(id).verify.join('; ');
  // GitLab finds closing keywords even in code, and an agent chooses a file's name.
  const files = diffstat
    .replace(/#(?=\d)/g, '# ')
    .split('\n')
    .filter(Boolean);
  const totals = files.pop()?.trim();
  return document([
    `# ${unlinked(inline(mask(state.plan.name)))}`,
    `${describeProgress(summary)}.`,
    list(built, Math.min(most, MOST_BUILT)),
    section('Needs a person', list(summary.needs.map(describeNeed))),
    section('Look at', list(allWarnings(summary))),
    section('Evidence', bullets(describeEvidence(summary))),
    section(
      'Landed, weakest evidence first',
      rows(
        ['Task', 'Title', 'Evidence', 'Commit', 'Its own checks'],
        weakestFirst(landed).map(({ id, title, evidence, commit }) => [
          id,
          title,
          evidence ?? '',
          shortCommit(commit),
          checksOf(id),
        ]),
      ),
    ),
    section(
      'Not done',
      rows(
        ['Task', 'Title', 'Status', 'Why', 'Work so far'],
        open.map(({ id, title, status, error, ref }) => [id, title, status, error ?? '', ref ?? '']),
      ),
    ),
    totals !== undefined &&
      section('Changes', `${totals}.\n\n${shortened(files, (shown) => fenced(shown.join('\n')))}`),
    list(
      [
        `Run: ${state.run} (${summary.status})`,
        `Project check: ${state.project.command ?? 'none'}`,
        ...(spending ? [`Spent: ${spending}`] : []),
      ],
      Infinity,
    ),
  ]).trimEnd();
}

/** The only closing keywords in the body: one for each issue whose task this run has done. */
function closingLines(state: RunState, { tasks }: RunSummary, repository: string | undefined): string {
  const issues = tasks
    .filter(({ status }) => status === 'completed')
    .map(({ id }) => state.graph.task(id))
    .flatMap((task) => (task.status === 'pending' || taskOf(state, task.id).landed ? (issueOf(task) ?? []) : []));
  const isHere = (page: string): boolean =>
    page.split('://')[1]?.toLowerCase() === repository?.split('://')[1]?.toLowerCase();
  return [...new Set(issues.map(({ url, page, number }) => `Closes ${isHere(page) ? `#${number}` : url}`))].join('\n');
}

/** The one task's title, or else the plan's name. A title can mention people too, and a squash makes it a commit's. */
export function titleOfReport(state: RunState, { tasks }: RunSummary, mask: (text: string) => string): string {
  const built = tasks.filter(({ commit }) => commit !== null);
  const name = [mask(state.plan.name), state.group?.id].filter(Boolean).join(' ');
  const [first, ...others] = built.map(({ title }) => mask(title));
  if (first === undefined) return plainTitle(name);
  if (others.length === 0) return plainTitle(first);
  return plainTitle(`${name}: ${keepStart(first, 120)}, and ${plural(others.length, 'more task')}`);
}

/** Titles are no Markdown, so a reference is parted with a space. */
export function plainTitle(text: string): string {
  return oneLine(text.replace(/(?<!\w)@(?=\w)|(#|\bGH-|\/issues\/)(?=\d)/gi, '$& '), 200);
}
