import type { FarmConfig, Wiki } from '../policy/farm';
import { sortedUnique } from '../policy/model';
import { GLOBAL } from '../store/entities';
import { markAccountsStale, setUserHidden, updateUser } from '../store/people-writes';
import type { Transaction } from '../store/transaction';
import { byRemoteId, type SyncBatch } from './batch';
import { rebuildHistory } from './rebuild-history';
import { ensureUsers } from './store-people';

/** A log title shows an underscore as a space. */
function titleKey(group: string): string {
  return group.replaceAll(' ', '_');
}

/** The API does not say which set limits a group. The log does, and where it is silent a farm file may have. */
function chosenSets(known: FarmConfig['globalGroups'], log: SyncBatch['log']): Map<string, string | null | undefined> {
  const chosen = new Map([...known].map(([name, { wikiSet }]) => [titleKey(name), wikiSet]));
  for (const { fact } of log) {
    if (fact?.type !== 'definition') continue;
    if ('group' in fact) chosen.set(titleKey(fact.group), fact.wikiSet);
    else if (fact.renamed === 'group')
      chosen.set(titleKey(fact.to), chosen.get(titleKey(fact.from)) ?? chosen.get(titleKey(fact.to)));
    else for (const [group, set] of chosen) if (set === fact.from) chosen.set(group, fact.to);
  }
  return chosen;
}

/** Puts CentralAuth's global groups and wiki sets in the draft. */
export function draftDefinitions(draft: FarmConfig, central: Wiki, { definitions, log }: SyncBatch): void {
  if (!definitions) return;
  const wikis = byRemoteId(central.farm);
  const ours = (ids: string[]): string[] => sortedUnique(ids.flatMap((id) => wikis.get(id)?.id ?? []));
  const known = draft.globalGroups;
  draft.wikiSets = new Map(definitions.sets.map((set) => [set.name, { ...set, wikis: ours(set.wikis) }]));
  const chosen = chosenSets(known, log);
  draft.globalGroups = new Map(
    [...definitions.groups].map(([name, rights]) => {
      const wikiSet = chosen.get(titleKey(name));
      // A group that is limited to a set that we cannot find must not apply everywhere.
      if (wikiSet && !draft.wikiSets.has(wikiSet))
        draft.wikiSets.set(wikiSet, { name: wikiSet, type: 'opt-in', wikis: [] });
      return [name, { ...known.get(name), rights, wikiSet }];
    }),
  );
}

/** Stores locks and global memberships. `logged` are the users with new log entries about their groups. */
export async function storeUsers(
  tx: Transaction,
  batch: SyncBatch,
  logged: ReadonlySet<string>,
  firstSync: boolean,
): Promise<void> {
  const users = await ensureUsers(tx, [...batch.users.keys(), ...logged]);
  for (const user of users.values()) {
    const isOlder = (user.observedAt ?? 0) > batch.fetchedAt;
    const remote = isOlder ? undefined : batch.users.get(user.name);
    const held = sortedUnique(user.memberships.map(({ group }) => group));
    const groups = remote === undefined ? held : sortedUnique(remote?.groups ?? []);
    const regrouped = groups.join('|') !== held.join('|') || logged.has(user.name);
    const hidden = remote === undefined || remote?.fromLog ? user.hidden : remote === null;
    const locked = remote?.locked ?? user.locked;

    if (hidden !== user.hidden) await setUserHidden(tx, user, hidden);
    if (!isOlder && (!batch.whole || regrouped || locked !== user.locked))
      await updateUser(tx, user.id, { locked: Number(locked), observedAt: batch.fetchedAt });
    if (!regrouped) continue;
    await markAccountsStale(tx, user);
    await rebuildHistory(tx, {
      holder: { ...user, hidden, wiki: GLOBAL },
      userId: user.id,
      stated: groups.map((group) => ({ group, expiresAt: undefined })),
      statedAt: batch.fetchedAt,
      previous: firstSync ? null : user.memberships,
    });
  }
}
