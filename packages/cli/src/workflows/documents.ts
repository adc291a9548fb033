import type { RunState } from '@planfold/core';

/** A workflow's documents by path, also written under `into` if that is given. A plan's run has none. */
export async function workflowDocuments(state: RunState, into?: string): Promise<Record<string, string>> {
  if (!state.workflow) return {};
  const { documentsOf, WORKFLOWS, writeDocuments } = await import('@planfold/workflows');
  const workflow = WORKFLOWS.find(({ name }) => name === state.workflow?.name);
  const documents = workflow ? documentsOf(workflow, state) : {};
  if (into !== undefined) writeDocuments(into, documents);
  return documents;
}
