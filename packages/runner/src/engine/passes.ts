// The checks that a run has seen pass. They are folded from its log, so they outlive a process and have no store to forge.
import { type EventOf, type RunEvent, sha256 } from '@planfold/core';
import type { Scope, Workspace } from './ports.ts';

type Finished = EventOf<'check.finished'>;

/** `key` digests what any check's verdict rests on, and `told` the variables, which only some checks read. */
export type Grounds = NonNullable<Finished['grounds']>;

export class Passes {
  /** By key, and then by what the check was told, where its output is. Null once it has not passed. */
  readonly #logs = new Map<string, Map<string, string> | null>();

  readonly note = (event: RunEvent): void => {
    if (event.type === 'check.finished') this.add(event);
  };

  add({ grounds, remembered, result, log }: Pick<Finished, 'grounds' | 'remembered' | 'result' | 'log'>): void {
    if (!grounds || remembered) return;
    const known = this.#logs.get(grounds.key);
    // A check that has both failed and passed on the same grounds rests on something else.
    if (result !== 'passed' || known === null) this.#logs.set(grounds.key, null);
    else this.#logs.set(grounds.key, (known ?? new Map<string, string>()).set(grounds.told, log));
  }

  /** The logs of a list's passes, or null unless every one of it has passed. */
  async find(list: readonly Grounds[], readsVariables: () => Promise<boolean>): Promise<string[] | null> {
    const alike = list.flatMap(({ key }) => this.#logs.get(key)?.values().next().value ?? []);
    if (alike.length < list.length) return null;
    const exact = list.flatMap(({ key, told }) => this.#logs.get(key)?.get(told) ?? []);
    if (exact.length === list.length) return exact;
    return (await readsVariables()) ? null : alike;
  }
}

/** One for each command, which sees the files of those before it. Undefined where the workspace cannot tell. */
export async function groundsOf(
  workspace: Workspace,
  { task, attempt, base }: Scope,
  { owner, commands }: { owner: string | null; commands: readonly string[] },
): Promise<Grounds[] | undefined> {
  const conditions = await workspace.conditions?.();
  if (!conditions) return undefined;
  const digest = (...facts: unknown[]): string => sha256(JSON.stringify(facts)).slice(0, 32);
  const told = digest(owner ?? task, attempt, base);
  return commands.map((_, at) => ({ key: digest(conditions, owner, commands, at), told }));
}
