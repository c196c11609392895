import type { RemoteAccount, RemoteBlock, RemoteUser } from '../../../mediawiki/model';
import { EffectivePermissions, newAccount } from '../../../policy/effective-permissions';
import type { Wiki } from '../../../policy/farm';
import { inForce, sortedUnique, type Instant, type Membership, type Observation } from '../../../policy/model';
import type { BlockRecord } from '../../../store/blocks';
import { GLOBAL } from '../../../store/entities';
import { NOT_STORED, type AccountRecord, type UserRecord } from '../../../store/people/records';

/** Whether an account on a connected wiki belongs to the global user of its name. */
export function isAttached({ centralLogin, document, farm }: Wiki, remote: Pick<RemoteAccount, 'attached'>): boolean {
  return centralLogin && (document.reported?.centralAuth ? remote.attached : farm.config.sharedNames);
}

export function unstoredUser(name: string): UserRecord {
  return {
    id: NOT_STORED,
    name,
    locked: false,
    hidden: false,
    memberships: [],
    attestations: [],
    observedAt: null,
    remoteId: null,
  };
}

/** What is stored under a name, unless the wiki's id shows that the name has passed to someone else. */
export function ifSamePerson<Stored extends { remoteId: number | null }>(
  stored: Stored | null,
  remoteId: number | null,
): Stored | null {
  return stored && (stored.remoteId === null || remoteId === null || stored.remoteId === remoteId) ? stored : null;
}

/** Merges CentralAuth's reply into the stored user. Most versions report no expiries, so those from the log are kept. */
export function observedUser(remote: RemoteUser, namesake: UserRecord | null, now: Instant): UserRecord {
  const stored = ifSamePerson(namesake, remote.id);
  const memberships = remote.groups.map((group): Membership => {
    if (remote.expiries?.has(group)) return { group, expiresAt: remote.expiries.get(group) ?? null };
    const known = stored?.memberships.find((held) => held.group === group && inForce(held, now));
    return known ?? { group, expiresAt: null, expiryUnknown: true };
  });
  return {
    ...(stored ?? unstoredUser(remote.name)),
    memberships,
    hidden: false,
    locked: remote.locked,
    remoteId: remote.id ?? stored?.remoteId ?? null,
  };
}

export function observationOf(wiki: Wiki, remote: RemoteAccount, user: UserRecord | null, at: Instant): Observation {
  const { globalBasis } = new EffectivePermissions(wiki, newAccount(remote.name, user, at), at);
  return {
    at,
    assigned: sortedUnique(remote.memberships.map(({ group }) => group)),
    automatic: remote.automatic,
    rights: remote.rights,
    globalBasis,
    ...(remote.attached && !wiki.centralLogin && { attachedOutside: true }),
  };
}

/** Merges a wiki's reply into the stored account. */
export function observedRecord(
  wiki: Wiki,
  remote: RemoteAccount,
  namesake: AccountRecord | null,
  storedUser: UserRecord | null,
  at: Instant,
): AccountRecord {
  const { name, memberships, editCount, registeredAt } = remote;
  const stored = ifSamePerson(namesake, remote.id);
  const known = ifSamePerson(storedUser, remote.centralId) ?? unstoredUser(name);
  // The wiki gives the id only of a user who is not hidden.
  const owner = remote.centralId === null ? known : { ...known, hidden: false, remoteId: remote.centralId };
  const user = isAttached(wiki, remote) ? owner : null;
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
    remoteId: remote.id,
    ownerHidden: remote.ownerHidden,
    emailConfirmed: remote.emailable,
    lastEditAt: stored?.lastEditAt ?? null,
    lastActionAt: stored?.lastActionAt ?? null,
    observation: observationOf(wiki, remote, user, at),
  };
}

export function observedBlock(wiki: Wiki, block: RemoteBlock, exemptWikis: string[] = []): BlockRecord {
  const global = block.global ?? false;
  return { ...block, wiki: global ? GLOBAL : wiki.id, global, exemptWikis, byHidden: false, remoteId: block.id };
}
