// Ways to find the few tasks that could be a duplicate of one, without looking at the rest.
import { isGlob } from '@planfold/core';
import { LONGEST_COMPARED, mostEdits, type Title } from './titles.ts';

/** Lists that together hold every possible match. An item may be in several. */
export type Shortlist<Item> = (readonly Item[])[];

export function sizeOf(shortlist: Shortlist<unknown>): number {
  return shortlist.reduce((sum, list) => sum + list.length, 0);
}

export class Buckets<Item> {
  readonly #lists = new Map<string, Item[]>();

  add(key: string, item: Item): void {
    const list = this.#lists.get(key);
    if (!list) this.#lists.set(key, [item]);
    else if (list.at(-1) !== item) list.push(item);
  }

  get(key: string): readonly Item[] {
    return this.#lists.get(key) ?? [];
  }
}

/** Two paths can overlap only when one's literal part lies at or under the other's. */
export class PathIndex<Item> {
  readonly #at = new Buckets<Item>();
  readonly #under = new Buckets<Item>();

  add(paths: readonly string[], item: Item): void {
    for (const path of paths) {
      const { place, above } = placesOf(path);
      this.#at.add(place, item);
      for (const folder of above) this.#under.add(folder, item);
    }
  }

  find(paths: readonly string[]): Shortlist<Item> {
    return paths.flatMap((path) => {
      const { place, above } = placesOf(path);
      return [this.#at.get(place), this.#under.get(place), ...above.map((folder) => this.#at.get(folder))];
    });
  }
}

function placesOf(path: string): { place: string; above: string[] } {
  const above: string[] = [];
  let place = '';
  for (const name of path.toLowerCase().split('/')) {
    if (isGlob(name)) break;
    if (name === '' || name === '.') continue;
    above.push(place);
    place += `/${name}`;
  }
  return { place, above };
}

const PIECE_LENGTH = 4;

/** An edit spoils at most one piece of a title, so a match holds one of any `edits + 1` separate pieces. */
export class TitleIndex<Item> {
  readonly #pieces = new Buckets<Item>();
  /** Most merges never ask, because files alone narrow the search. So titles are indexed on the first question. */
  #waiting: [Title, Item][] = [];

  add(title: Title, item: Item): void {
    this.#waiting.push([title, item]);
  }

  find(title: Title): Shortlist<Item> {
    for (const [waiting, item] of this.#waiting) for (const piece of piecesOf(waiting)) this.#pieces.add(piece, item);
    this.#waiting = [];
    const lists = piecesOf(title).map((piece) => this.#pieces.get(piece));
    return shortestApart(lists, mostEdits(title) + 1, PIECE_LENGTH);
  }
}

function piecesOf({ text, numbers }: Title): string[] {
  const pieces: string[] = [];
  if (text.length > LONGEST_COMPARED) return pieces;
  for (let end = PIECE_LENGTH; end <= text.length; end++) pieces.push(text.slice(end - PIECE_LENGTH, end) + numbers);
  return pieces;
}

/** The `count` lists, at least `gap` places apart, that are shortest in sum. */
function shortestApart<Item>(lists: Shortlist<Item>, count: number, gap: number): Shortlist<Item> {
  interface Choice {
    total: number;
    list: readonly Item[];
    before: Choice | undefined;
  }
  // For each place, the best choice of so many lists up to that place.
  let best: (Choice | undefined)[] = [];
  for (let chosen = 0; chosen < count; chosen++) {
    const fewer = best;
    let leader: Choice | undefined;
    best = lists.map((list, place) => {
      const before = place < gap ? undefined : fewer[place - gap];
      const total = list.length + (before?.total ?? 0);
      if ((before || chosen === 0) && total < (leader?.total ?? Infinity)) leader = { total, list, before };
      return leader;
    });
  }
  const shortlist: Shortlist<Item> = [];
  for (let choice = best.at(-1); choice; choice = choice.before) shortlist.push(choice.list);
  return shortlist;
}
