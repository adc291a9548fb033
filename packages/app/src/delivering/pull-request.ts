// What `planfold pr` does: push a run's branch, and open or update its pull request.
import { keepStart, PlanfoldError, plural, titleOfReport } from '@planfold/core';
import { push } from '@planfold/git';
import { requireBranch, sourceOf, type StoredRun, whyWithheld } from '@planfold/merge';
import { secretMask } from '@planfold/runner';
import { type Branches, formFor } from '../forge/address.ts';
import type { Forge, PullRequest } from '../forge/forge.ts';
import { noRemote, routeOf } from '../forge/route.ts';
import { lookAtStatus, reportOnRun } from '../looking/look-at-run.ts';
import { requireEnded } from '../merging/readiness.ts';
import { storedRun } from '../merging/select.ts';
import { askerOf, type Context } from '../person.ts';
import { agreeOrRefuse, branchesOf, onOuting, type Outing, type OutingRequest, record } from './outing.ts';
import { endingFor, shouldBeDraft } from './stamp.ts';

/** GitHub's, which is the smallest. */
const USUAL_LIMIT = 65_536;

export interface PullRequestOptions extends OutingRequest {
  title?: string | undefined;
  /** The default is a draft while anything in the run is unsettled. */
  draft?: boolean | undefined;
}

export interface Proposal {
  run: string;
  title: string;
  body: string;
  base: string;
  head: string;
  /** When it was only pushed, the form on which to open it, if the remote has one. Null on a dry run. */
  url: string | null;
  draft: boolean;
  action: 'opened' | 'updated' | 'pushed' | 'none';
}

export async function pullRequest(context: Context, options: PullRequestOptions): Promise<Proposal> {
  const run = storedRun(context.host, options.run);
  const { state } = run;
  await requireEnded(run);
  if (options.title?.trim() === '') throw new PlanfoldError('The title is empty.', 'Give one, or leave out --title.');
  const { head: commit } = await sourceOf(context.host, state);
  if (commit === state.base) {
    const hint = `See why with "planfold status ${state.run}". To file its failed tasks: planfold pr --issues`;
    throw new PlanfoldError(`${state.run} has landed nothing, so there is nothing to propose.`, hint);
  }
  if (!options.dryRun) return onOuting(context, run, options, (outing) => propose(outing, commit, options));

  const route = await routeOf(context.host.requireRepository(), state, options);
  if (!route) context.person.tell({ kind: 'warning', text: noRemote().message });
  const { title, body, isDraft } = await wordingFor(context, run, options, USUAL_LIMIT);
  const [base, head] = [route?.base ?? options.base ?? state.target ?? '', requireBranch(state)];
  return { run: state.run, title, body, base, head, url: null, draft: isDraft, action: 'none' };
}

async function propose(outing: Outing, commit: string, options: PullRequestOptions): Promise<Proposal> {
  const { person, state, repository, route, signal } = outing;
  const { base, baseRemote, remote } = route;
  if (base === '')
    throw new PlanfoldError(`${state.run} began on a detached HEAD.`, 'Name the branch to merge into with --base.');
  const head = requireBranch(state);
  const branches = branchesOf(outing);
  const forge = branches && outing.forge;
  const earlier = forge ? await openOne(outing, forge, branches, commit) : undefined;
  const { sent, ...wording } = await wordingFor(outing, outing, options, forge?.bodyLimit ?? USUAL_LIMIT, earlier);
  if (!earlier) await warnOfUnpushed(outing, commit);

  const kind = wording.isDraft ? 'a draft pull request' : 'a pull request';
  const next = earlier ? `update ${earlier.url}` : `open ${kind} into ${base} of ${branches?.target.page}`;
  await agreeOrRefuse(person, `Push ${head} to ${remote}${forge ? `, and ${next}` : ''}?`, signal);
  await push(repository, remote, { commit, branch: head }, signal);
  await record(outing, { type: 'pr.pushed', run: state.run, commit, remote, baseRemote, base });

  const proposal = { run: state.run, title: wording.title, body: wording.body, base, head, draft: wording.isDraft };
  if (!forge) return { ...proposal, url: branches && formFor(branches), action: 'pushed' };
  try {
    const wanted = { ...wording, body: sent };
    if (!earlier) return { ...proposal, url: (await forge.open(branches, wanted)).url, action: 'opened' };
    // Someone may have given it another base on the forge.
    const now = options.base === undefined ? earlier.base : base;
    await forge.update(earlier, { ...wanted, base: now });
    return { ...proposal, base: now, url: earlier.url, action: 'updated' };
  } catch (error) {
    if (!(error instanceof PlanfoldError)) throw error;
    throw new PlanfoldError(error.message, `${head} has been pushed. ${error.hint}`, 'unfinished');
  }
}

/** The pull request to update, if there is one. All that could stop a new one is found out before the push. */
async function openOne(
  { person, route }: Outing,
  forge: Forge,
  branches: Branches,
  commit: string,
): Promise<PullRequest | undefined> {
  const all = await forge.pullRequestsOf(branches);
  const open = all.find(({ state }) => state === 'open');
  if (open) return open;
  const merged = all.find((pull) => pull.state === 'merged' && pull.commit === commit);
  if (merged)
    throw new PlanfoldError(`${merged.url} is merged, and the run has nothing new.`, 'Bring it here with git pull.');
  if (!(await forge.hasBranch(route.base))) {
    throw new PlanfoldError(
      `${branches.target.page} has no branch ${route.base}.`,
      `Push it first (git push ${route.baseRemote} ${route.base}), or name another with --base. Nothing was changed.`,
    );
  }
  if (all[0]) person.tell({ kind: 'warning', text: `${all[0].url} is ${all[0].state}, so this will be a new one.` });
  return undefined;
}

/** `sent` is the body with its stamp, and with what others have written below that. */
async function wordingFor(
  context: Context,
  { folder, state }: StoredRun,
  options: PullRequestOptions,
  limit: number,
  earlier?: PullRequest,
): Promise<{ title: string; body: string; sent: string; isDraft: boolean }> {
  const withheld = whyWithheld(context.host.requireRepository(), state.run);
  if (withheld !== null)
    context.person.tell({ kind: 'warning', text: `planfold remediate has withheld ${state.run}: ${withheld}.` });
  const { needs } = (await lookAtStatus(askerOf(context), folder)).summary;
  const isUnsettled = withheld !== null || state.status !== 'completed' || needs.length > 0;
  const ending = keepStart(endingFor(isUnsettled, earlier?.body), Math.floor(limit * 0.75));
  const mask = await secretMask(context.host, state);
  const { body, ...summary } = await reportOnRun(askerOf(context), folder, {
    ...options,
    limit: limit - ending.length,
    mask,
  });
  return {
    title: options.title ?? earlier?.title ?? titleOfReport(state, summary, mask),
    body,
    sent: body + ending,
    isDraft: options.draft ?? shouldBeDraft(isUnsettled, earlier),
  };
}

async function warnOfUnpushed({ person, repository, route, state }: Outing, commit: string): Promise<void> {
  const theirs = `${route.baseRemote}/${route.base}`;
  const fork = state.target && (await repository.mergeBase(`refs/heads/${state.target}`, commit));
  const range = `refs/remotes/${theirs}..${fork && fork !== commit ? fork : state.base}`;
  const count = Number(await repository.git.find(['rev-list', '--count', range, '--']));
  if (count > 0) {
    const text = `The branch also holds ${plural(count, 'commit')} of yours that ${theirs} lacks, which will be published with it.`;
    person.tell({ kind: 'warning', text });
  }
}
