// A detected setup whose packages are unpacked once and cloned. Whatever runs a package's code still runs in each worktree.
import { type Failure, sha256 } from '@planfold/core';
import type { Install, StoredInstalls } from '@planfold/git';
import type { Scope } from '../engine/ports.ts';
import { setupInHalves } from '../project/detect.ts';
import type { Halves } from '../project/toolchain.ts';
import type { Commands, RunContext } from './commands.ts';
import { RunningCommand } from './running-command.ts';

interface Request {
  commands: Commands;
  folder: string;
  command: string;
  /** A digest of every manifest and lockfile. */
  manifests: string | null;
  scope: Scope;
  /** Removes all that is not the commit's. */
  clear: () => Promise<void>;
}

/** A part of the setup has not worked. Only a failure that a second try would repeat is given. */
class GaveUp extends Error {
  constructor(readonly failure: Failure | null = null) {
    super('setup has to run whole');
  }
}

export class SharedSetup {
  /** Manifests whose setup works only whole, as when npm forgives an optional package that cannot be built. */
  readonly #indivisible = new Set<string | null>();

  constructor(
    private readonly context: RunContext,
    private readonly installs: StoredInstalls,
    /** Called when other worktrees can be set up without fetching the same packages side by side. */
    private readonly onFetched: () => void,
  ) {}

  /** In a clean worktree. Only the whole command can fail it, so a failure reads as it would with no sharing. */
  async run(request: Request): Promise<Failure | null> {
    const { commands, folder, command, manifests, scope } = request;
    const { graph, settings } = this.context.state();
    const isWorthIt = settings.concurrency > 1 && graph.tasks.length > 1 && !this.#indivisible.has(manifests);
    const divided = isWorthIt ? setupInHalves(folder, command) : null;
    if (!divided) return commands.install('setup', command, scope);
    try {
      for (const halves of divided.parts) await this.#unpack(request, halves);
      this.onFetched();
    } catch (error) {
      return this.#runWhole(request, error);
    }
    try {
      await this.#runPart(request, divided.finish);
      return null;
    } catch (error) {
      const failure = await this.#runWhole(request, error);
      if (!failure) this.#indivisible.add(manifests);
      return failure;
    }
  }

  async #runWhole({ commands, command, scope, clear }: Request, error: unknown): Promise<Failure | null> {
    if (!(error instanceof GaveUp)) throw error;
    if (error.failure) return error.failure;
    await clear();
    return commands.install('setup', command, scope);
  }

  async #unpack(request: Request, { describe, unpack, folders, inputs }: Halves): Promise<void> {
    const { context, installs } = this;
    const { folder, manifests, scope } = request;
    const { sandbox, checkTimeout } = context.state().settings;
    const installer = /^installer (\w+)$/m.exec(await this.#runPart(request, describe))?.[1];
    if (installer === undefined) throw new GaveUp();
    const install: Install = { key: sha256(JSON.stringify([unpack, manifests, inputs, installer, sandbox])), folders };

    const lock = await this.#shown(scope, 'waiting for the packages', () =>
      installs.lock(install.key, checkTimeout * 1000, scope.signal),
    );
    const isFirst = !installs.has(install.key);
    try {
      if (isFirst) {
        await this.#runPart(request, unpack);
        // Nothing but the package manager has run here since the worktree was cleared.
        if (lock) await this.#shown(scope, 'keeping the packages', () => installs.store(install, folder, scope.signal));
      }
    } finally {
      lock?.release();
    }
    if (isFirst) return installs.prune();
    const clone = (): Promise<boolean> => installs.cloneInto(folder, install.key, scope.signal);
    if (!(await this.#shown(scope, 'copying the packages', clone))) throw new GaveUp();
  }

  async #runPart({ commands, command, scope }: Request, part: string): Promise<string> {
    const { output, succeeded, timeout } = await commands.tryPartOfSetup(command, part, scope);
    if (!succeeded) throw new GaveUp(timeout);
    return output;
  }

  async #shown<Result>(scope: Scope, line: string, action: () => Promise<Result>): Promise<Result> {
    const running = new RunningCommand('setup', scope, String);
    running.onLine(line);
    this.context.running?.add(running);
    return action().finally(() => this.context.running?.delete(running));
  }
}
