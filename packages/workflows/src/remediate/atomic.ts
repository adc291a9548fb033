// Work that is safe only when all of it is merged.
import { listed } from '@planfold/core';
import { type Concern, isOpen } from './model.ts';

/** By name. A concern that spans repositories is a group by itself. */
export function atomicGroupsOf(concerns: readonly Concern[]): Map<string, Concern[]> {
  const groups = new Map<string, Concern[]>();
  for (const concern of concerns) {
    const name = concern.atomicGroup ?? (concern.parts.length > 1 ? concern.key : null);
    if (name !== null) groups.set(name, [...(groups.get(name) ?? []), concern]);
  }
  return groups;
}

/**
 * Why each repository's branch must not be merged yet. `faults` are reasons that are known already. A branch is merged
 * whole, so holding it back also holds back every other group that has a part on it.
 */
export function withheldRepos(
  concerns: readonly Concern[],
  unmergedReposOf: (concern: Concern) => string[],
  faults: ReadonlyMap<string, string>,
): Map<string, string> {
  const withheld = new Map(faults);
  for (let known = -1; known < withheld.size;) {
    known = withheld.size;
    for (const [name, members] of atomicGroupsOf(concerns)) {
      const repos = members.flatMap(unmergedReposOf);
      const undone = members.filter(isOpen).map(({ key }) => key);
      const partner = repos.find((repo) => withheld.has(repo));
      if (undone.length === 0 && partner === undefined) continue;
      const cause = undone.length > 0 ? `${listed(undone)} has not passed` : `its part in ${partner} is held back`;
      for (const repo of repos)
        if (!withheld.has(repo)) withheld.set(repo, `it holds part of the atomic group ${name}, and ${cause}`);
    }
  }
  return withheld;
}
