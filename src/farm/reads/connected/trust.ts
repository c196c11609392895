// When is stored data about a connected wiki trusted? Each answer is here. Where it is no, the wiki is asked.
import type { Wiki } from '../../../policy/farm';
import { inForce, type Instant } from '../../../policy/model';
import type { LogRecord } from '../../../store/log/pages';
import type { AccountStub, UserRecord } from '../../../store/people/records';
import type { Account } from '../../account';
import { PARTLY_COPIED_KINDS } from './copied-logs';
import type { SyncStatus } from './sync-status';

/** Sync keeps group holders current, with their local blocks. Anyone else is trusted only while a replica may be behind the store. */
export function trustsAccount(status: SyncStatus, account: Account): boolean {
  const { wiki, record } = account;
  if (!record.observation || record.stale || status.isStale(wiki)) return false;
  const { assigned, outdated } = account.permissions;
  return (assigned.length > 0 || status.mayBeAheadOfReplica(wiki, record.observation.at)) && !outdated;
}

/** Sync keeps the members of global groups current. */
export function trustsUser(status: SyncStatus, central: Wiki, user: UserRecord, now: Instant): boolean {
  return !!user.observedAt && !status.isStale(central) && user.memberships.some((held) => inForce(held, now));
}

/** A name that the store shows needs no new look while its wiki's sync is current. */
export function trustsAccountHiding(status: SyncStatus, wiki: Wiki): boolean {
  return !status.isStale(wiki);
}

/** Whether a stored user needs no new look to be listed. CentralAuth can hide a user without a public entry. */
export function trustsUserHiding(status: SyncStatus, user: UserRecord): boolean {
  return user.hidden || status.isRecentEnough(user.observedAt);
}

/** Confirming an account also confirms that its user is not hidden. A managed wiki's users may be unknown to CentralAuth. */
export function vouchesForUser(status: SyncStatus, home: Wiki, account: AccountStub, user: UserRecord): boolean {
  if (account.userId !== user.id || account.hidden !== 0) return false;
  return home.connected ? !status.isStale(home) : user.remoteId === null;
}

/** Sync keeps the global blocks of group holders. The stored blocks are used only if the GlobalBlocking wiki is down. */
export function hasStoredGlobalBlocks({ wiki, user, permissions }: Account): boolean {
  return !!user?.observedAt && !!wiki.farm.central?.hasGlobalBlocking && permissions.assigned.length > 0;
}

/** A wiki can hide parts of an old entry without a public trace. Sync finds that only in logs that it reads whole. */
export function trustsLogEntry(status: SyncStatus, wiki: Wiki, { at, kind }: Pick<LogRecord, 'at' | 'kind'>): boolean {
  return status.isRecentEnough(at) || (!PARTLY_COPIED_KINDS.includes(kind) && status.hasReadLogs(wiki));
}
