// The git processes that a run keeps, so that a question about objects or a move of a ref need not start one.
//
// They only ever save time. Whoever gets no reply from one runs the ordinary command, with its ordinary errors.
import type { Git } from '../git.ts';
import { Helper, type Reply } from './helper.ts';
import { contentsOf, findSources, packsOf, type Sources, usualSources } from './surroundings.ts';

/** Git keeps each object that it has parsed, so no process is kept for good. */
const LIFE_MS = 10 * 60_000;

export interface Service {
  /** Services with the very same array share a process. */
  args: readonly string[];
  /** A process that is older is replaced first. */
  lifeMs?: number;
}

type Args = Service['args'];

interface Surroundings {
  sources: Sources | null;
  contents: string;
}

const attached = new WeakMap<Git, Helpers>();

/** Only a repository's own `git` has any, and only while they are kept. */
export function helpersOf(git: Git): Helpers | null {
  const helpers = attached.get(git);
  return helpers?.areKept ? helpers : null;
}

export class Helpers {
  readonly #running = new Map<Args, { helper: Helper; surroundings: Surroundings; packs: string; since: number }>();
  readonly #turns = new Map<Args | 'look', Promise<unknown>>();
  readonly #remembered = new Map<string, { surroundings: Surroundings; contents: string; answer: string }>();
  #surroundings: Surroundings | null = null;
  #users = 0;

  constructor(
    private readonly checkout: Git,
    private readonly commonFolder: string,
  ) {
    attached.set(checkout, this);
  }

  /** Helpers serve until the returned function is called. A command that asks little is quicker without them. */
  keep(): () => void {
    let isKept = true;
    this.#users += 1;
    return () => {
      if (isKept) this.#users -= 1;
      isKept = false;
      if (this.#users === 0) for (const { helper } of this.#running.values()) helper.close();
    };
  }

  get areKept(): boolean {
    return this.#users > 0;
  }

  /** Null when no helper was asked. */
  ask(service: Service, input: string, ending: string, maxBytes?: number): Promise<Reply | null> {
    return this.#inTurn(service.args, async () => {
      const surroundings = await this.#look();
      if (!surroundings?.sources || !this.areKept) return null;
      return this.#helperFor(service, surroundings).ask(input, ending, maxBytes);
    });
  }

  /** For an answer that follows from git's settings and `ownFiles` alone. It is asked again when any of those change. */
  async remember(question: string, ownFiles: readonly string[], ask: () => Promise<string>): Promise<string> {
    const surroundings = await this.#look();
    if (!surroundings?.sources || surroundings.sources.areConditional) return ask();
    const contents = contentsOf(ownFiles);
    const known = this.#remembered.get(question);
    if (known?.surroundings === surroundings && known.contents === contents) return known.answer;
    const answer = await ask();
    this.#remembered.set(question, { surroundings, contents, answer });
    return answer;
  }

  #helperFor({ args, lifeMs = LIFE_MS }: Service, surroundings: Surroundings): Helper {
    const [known, packs, now] = [this.#running.get(args), packsOf(this.commonFolder), Date.now()];
    if (
      known?.helper.isOpen &&
      known.surroundings === surroundings &&
      known.packs === packs &&
      now - known.since < lifeMs
    )
      return known.helper;
    known?.helper.close();
    const helper = new Helper(this.checkout.startHelper(args));
    this.#running.set(args, { helper, surroundings, packs, since: now });
    return helper;
  }

  /** The same object for as long as nothing has changed. */
  #look(): Promise<Surroundings | null> {
    return this.#inTurn('look', async () => {
      if (!this.areKept) return null;
      const known = this.#surroundings;
      const files = known?.sources?.files ?? usualSources(this.checkout, this.commonFolder);
      const before = contentsOf(files);
      if (known?.sources && known.contents === before) return known;
      const sources = await findSources(this.checkout, this.commonFolder);
      const contents = contentsOf(sources?.files ?? []);
      // A write while git was listing them may have added a source.
      this.#surroundings = { sources: contentsOf(files) === before ? sources : null, contents };
      return this.#surroundings;
    });
  }

  #inTurn<Result>(line: Args | 'look', action: () => Promise<Result>): Promise<Result> {
    const turn = (this.#turns.get(line) ?? Promise.resolve()).then(action, action);
    this.#turns.set(line, turn);
    return turn;
  }
}
