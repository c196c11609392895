import type { RemoteAccount, RemoteBlock } from '../mediawiki/model';
import { EffectivePermissions, newAccount } from '../policy/effective-permissions';
import type { Wiki } from '../policy/farm';
import { sortedUnique, type Instant, type Observation } from '../policy/model';
import type { BlockRecord } from '../store/blocks';
import { NOT_STORED, type AccountRecord, type UserRecord } from '../store/people';

/** Whether an account on a connected wiki belongs to the global user of its name. */
export function isAttached({ centralLogin, document, farm }: Wiki, remote: RemoteAccount): boolean {
  return centralLogin && (document.reported?.centralAuth ? remote.attached : farm.config.sharedNames);
}

export function unstoredUser(name: string): UserRecord {
  return { id: NOT_STORED, name, locked: false, hidden: false, memberships: [], attestations: [], observedAt: null };
}

export function observationOf(wiki: Wiki, remote: RemoteAccount, user: UserRecord | null, at: Instant): Observation {
  const { globalBasis } = new EffectivePermissions(wiki, newAccount(remote.name, user, at), at);
  return {
    at,
    assigned: sortedUnique(remote.memberships.map(({ group }) => group)),
    automatic: remote.automatic,
    rights: remote.rights,
    globalBasis,
  };
}

/** What a wiki has just said of an account, over what is stored of it. */
export function observedRecord(
  wiki: Wiki,
  remote: RemoteAccount,
  stored: AccountRecord | null,
  storedUser: UserRecord | null,
  at: Instant,
): AccountRecord {
  const { name, memberships, editCount, registeredAt } = remote;
  const user = isAttached(wiki, remote) ? (storedUser ?? unstoredUser(name)) : null;
  return {
    ...newAccount(name, user, at),
    id: stored?.id ?? NOT_STORED,
    wiki: wiki.id,
    user,
    memberships,
    editCount,
    registeredAt,
    hiddenLocally: remote.hidden,
    hidden: remote.hidden || !!user?.hidden,
    stale: false,
    lastEditAt: stored?.lastEditAt ?? null,
    lastActionAt: stored?.lastActionAt ?? null,
    observation: observationOf(wiki, remote, user, at),
  };
}

export function observedBlock(wiki: Wiki, block: RemoteBlock): BlockRecord {
  return { ...block, wiki: wiki.id, byHidden: false };
}
