import { join } from 'node:path';
import { PlanfoldError } from '@planfold/core';
import { Host } from '@planfold/runner';
import {
  PLANS_FOLDER,
  remediateWorkflow,
  type RemediationOptions,
  type RemediationRequest,
  remediationRequest,
} from '@planfold/workflows';
import type { ExitCode } from '../exit-codes.ts';
import type { Terminal } from '../terminal.ts';
import { carryOutWorkflow, type WorkflowFlags } from '../workflows/drive-workflow.ts';
import type { NewWorkflow } from '../workflows/open-workflow.ts';

export async function execute(
  operands: string[],
  options: WorkflowFlags & RemediationOptions,
  terminal: Terminal,
): Promise<ExitCode> {
  const { focus, since, auditLoops } = options;
  if (options.continue !== undefined && (operands[0] ?? focus ?? since ?? auditLoops) !== undefined) {
    throw new PlanfoldError(
      '--continue goes on with what that pass was asked, so it takes no scope, --focus, --since or --audit-loops.',
      'Leave those out, or leave out --continue to start a new pass.',
    );
  }
  using host = await Host.open(process.cwd(), process.env);
  const describe = async (): Promise<NewWorkflow<RemediationRequest>> => {
    const described = describeRemediation(host, operands, options);
    await requireCommits(host, described.input);
    return described;
  };
  return await carryOutWorkflow(host, remediateWorkflow, describe, options, terminal);
}

export function describeRemediation(
  host: Host,
  operands: readonly string[],
  options: RemediationOptions,
): NewWorkflow<RemediationRequest> {
  const input = remediationRequest({ workspace: host.root, cwd: process.cwd() }, operands, options);
  const { scope } = input;
  const subject = scope.kind === 'analyze' ? scope.targets.map(({ repo }) => repo).join(' ') : operands.join(' ');
  return { input, subject, isAcrossRepositories: true, ownFolder: join(host.root, PLANS_FOLDER) };
}

/** The pass would find these faults too, but only after a run had been started. */
async function requireCommits(host: Host, { repos, scope }: RemediationRequest): Promise<void> {
  for (const { name, root } of repos) {
    const isAnalysed = scope.kind === 'analyze' && scope.targets.some(({ repo }) => repo === name);
    if (!isAnalysed && scope.kind !== 'audit') continue;
    const repository = await host.repositoryAt(root);
    await repository.requireRecentGit();
    if ((await repository.resolve('HEAD')) === null)
      throw new PlanfoldError(`${root} has no commit yet, and agents see only commits.`, 'Commit its files first.');
    if (scope.kind === 'audit' && scope.since !== undefined && (await repository.resolve(scope.since)) === null)
      throw new PlanfoldError(
        `--since "${scope.since}" names no commit in ${name}.`,
        'Give a branch, a tag or a commit.',
      );
  }
}
