import type { FarmConfig, Wiki } from '../../policy/farm';
import { sortedUnique } from '../../policy/model';
import { GLOBAL } from '../../store/entities';
import { markAccountsStale, setUserHidden, updateUser } from '../../store/people-writes';
import type { Transaction } from '../../store/transaction';
import { byRemoteId, type Harvest } from './harvest';
import { rebuildHistory } from './rebuild-history';
import { ensureUsers } from './record-people';

/** Puts CentralAuth's global groups and wiki sets in the draft. */
export function draftDefinitions(draft: FarmConfig, central: Wiki, { definitions, log }: Harvest): void {
  if (!definitions) return;
  const wikis = byRemoteId(central.farm);
  const ours = (ids: string[]): string[] => sortedUnique(ids.flatMap((id) => wikis.get(id)?.id ?? []));
  const known = draft.globalGroups;
  draft.wikiSets = new Map(definitions.sets.map((set) => [set.name, { ...set, wikis: ours(set.wikis) }]));
  // The API does not say which set limits a group. The log does, and where it is silent a farm file may have.
  const chosen = new Map(
    log.flatMap(({ fact }) =>
      fact?.type === 'wikiSetChoice' ? [[fact.group.replaceAll(' ', '_'), fact.wikiSet] as const] : [],
    ),
  );
  draft.globalGroups = new Map(
    [...definitions.groups].map(([name, rights]) => {
      const wikiSet = [chosen.get(name.replaceAll(' ', '_')), known.get(name)?.wikiSet].find(
        (set) => set === null || draft.wikiSets.has(set ?? ''),
      );
      return [name, { ...known.get(name), rights, wikiSet }];
    }),
  );
}

/** Stores locks and global memberships. `logged` are the users with new log entries about their groups. */
export async function recordUsers(
  tx: Transaction,
  harvest: Harvest,
  logged: ReadonlySet<string>,
  firstSync: boolean,
): Promise<void> {
  const users = await ensureUsers(tx, [...harvest.users.keys(), ...logged]);
  for (const user of users.values()) {
    const overtaken = (user.observedAt ?? 0) > harvest.fetchedAt;
    const remote = overtaken ? undefined : harvest.users.get(user.name);
    const held = sortedUnique(user.memberships.map(({ group }) => group));
    const groups = remote === undefined ? held : sortedUnique(remote?.groups ?? []);
    const regrouped = groups.join('|') !== held.join('|') || logged.has(user.name);
    const hidden = remote === undefined ? user.hidden : remote === null;
    const locked = remote?.locked ?? user.locked;

    if (hidden !== user.hidden) await setUserHidden(tx, user, hidden);
    if (!overtaken && (regrouped || locked !== user.locked))
      await updateUser(tx, user.id, { locked: Number(locked), observedAt: harvest.fetchedAt });
    if (!regrouped) continue;
    await markAccountsStale(tx, user);
    await rebuildHistory(tx, {
      holder: { ...user, hidden, wiki: GLOBAL },
      userId: user.id,
      stated: groups.map((group) => ({ group, expiresAt: undefined })),
      statedAt: harvest.fetchedAt,
      previous: firstSync ? null : user.memberships,
    });
  }
}
