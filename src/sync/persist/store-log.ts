import type { LogFact, RemoteLogEntry } from '../../mediawiki/model';
import { parseRange } from '../../policy/address';
import type { Wiki } from '../../policy/farm';
import type { Authority, Instant } from '../../policy/model';
import { GLOBAL, UserRow } from '../../store/entities';
import {
  appendLog,
  findCopies,
  replaceLogEntry,
  type CopiedEntry,
  type NewLogEntry,
  type PersonIds,
} from '../../store/log/entries';
import { hiddenPartsOf, type LogKind } from '../../store/log/kinds';
import { findUsersById } from '../../store/people/records';
import { addAccounts, addUsers, blankAccount, blankUser } from '../../store/people/writes';
import { findAccountRefs, findUserRefs, type AccountRef, type UserRef } from '../../store/people/remote-ids';
import type { Transaction } from '../../store/engine/transaction';
import { accountOf, globalUserOf, isOfType, isUserName, logsForFarm, type SyncBatch } from '../read/batch';

type CopiedFact = Exclude<LogFact, { type: 'hint' | 'redaction' }>;

const KINDS: Record<CopiedFact['type'], [LogKind, Authority]> = {
  groups: ['GROUPS', 'LOCAL'],
  autopromotion: ['AUTOPROMOTION', 'AUTOMATIC'],
  block: ['BLOCK', 'LOCAL'],
  unblock: ['UNBLOCK', 'LOCAL'],
  rename: ['RENAME', 'LOCAL'],
  exemption: ['GLOBAL_BLOCK_EXEMPTION', 'LOCAL'],
  globalGroups: ['GLOBAL_GROUPS', 'GLOBAL'],
  lock: ['LOCK', 'GLOBAL'],
  unlock: ['UNLOCK', 'GLOBAL'],
  globalBlock: ['GLOBAL_BLOCK', 'GLOBAL'],
  globalUnblock: ['GLOBAL_UNBLOCK', 'GLOBAL'],
  groupDefinition: ['GLOBAL_GROUP_DEFINITION', 'GLOBAL'],
  wikiSet: ['WIKI_SET', 'GLOBAL'],
};

/** What the entries that `storeLog` has just stored may have changed. */
export interface Touched {
  /** The ids of the accounts whose groups changed, each with the time of its latest entry. */
  accounts: Map<number, Instant>;
  /** Global users who have to be read again. */
  users: Set<string>;
  /** Global users who hold a local group, and have never been read. */
  newHolders: string[];
  /** A global group or a wiki set has changed. */
  definitions: boolean;
  /** Someone's global groups have changed, which can show or hide what is known of a group's wiki set. */
  members: boolean;
  /** A new entry hides whose groups changed. */
  anyone: boolean;
}

function copiedFact(wiki: Wiki, { fact, targetWiki }: RemoteLogEntry): CopiedFact | null {
  if (!fact || fact.type === 'hint' || fact.type === 'redaction') return null;
  if (fact.type === 'globalBlock' || fact.type === 'globalUnblock' || fact.type === 'exemption')
    return wiki.centralLogin ? fact : null;
  if (KINDS[fact.type][1] === 'GLOBAL') return logsForFarm(wiki) ? fact : null;
  return targetWiki === null || wiki.farm.byRemoteId.has(targetWiki) ? fact : null;
}

/** Whether an entry of this wiki is copied into the gateway's log. */
export function isCopied(wiki: Wiki, entry: RemoteLogEntry): boolean {
  return copiedFact(wiki, entry) !== null;
}

function personIds(account: AccountRef | undefined): PersonIds | null {
  return account ? { accountId: account.id, userId: account.userId } : null;
}

/** The stored people whom a wiki's entries name. */
class People {
  private users = new Map<string, UserRef>();
  private readonly accounts = new Map<Wiki, Map<string, AccountRef>>();

  constructor(private readonly wiki: Wiki) {}

  homeOf({ targetWiki }: RemoteLogEntry): Wiki {
    return (targetWiki !== null && this.wiki.farm.byRemoteId.get(targetWiki)) || this.wiki;
  }

  /** Finds the people, and adds rows for the missing: a stale account, or a user who is locked if `locks` says so. */
  async load(tx: Transaction, log: readonly RemoteLogEntry[], locks: ReadonlyMap<string, boolean>): Promise<this> {
    const names = new Map([[this.wiki, new Set(log.map(({ performer }) => performer).filter(isUserName))]]);
    for (const entry of log) {
      const home = this.homeOf(entry);
      const name = accountOf(entry);
      if (name) names.set(home, (names.get(home) ?? new Set<string>()).add(name));
    }
    for (const [home, wanted] of names) {
      const found = await findAccountRefs(tx, home.id, [...wanted]);
      const missing = [...wanted].filter((name) => !found.has(name));
      const newAccounts = missing.map((name) => ({ ...blankAccount(home.id, name, null), stale: 1 }));
      for (const row of await addAccounts(tx, newAccounts)) found.set(row.name, row);
      this.accounts.set(home, found);
    }
    const userNames = logsForFarm(this.wiki) ? [...new Set(log.flatMap((entry) => globalUserOf(entry) ?? []))] : [];
    this.users = await findUserRefs(tx, userNames);
    const missing = userNames.filter((name) => !this.users.has(name));
    const newUsers = missing.map((name) => ({ ...blankUser(name), locked: Number(!!locks.get(name)) }));
    for (const row of await addUsers(tx, newUsers)) this.users.set(row.name, row);
    return this;
  }

  performer({ performer }: RemoteLogEntry): AccountRef | undefined {
    return this.accounts.get(this.wiki)?.get(performer ?? '');
  }

  account(entry: RemoteLogEntry): AccountRef | undefined {
    return this.accounts.get(this.homeOf(entry))?.get(accountOf(entry) ?? '');
  }

  user(name: string | null): UserRef | undefined {
    return this.users.get(name ?? '');
  }
}

function ourEntry(
  wiki: Wiki,
  entry: RemoteLogEntry,
  { type, ...facts }: CopiedFact,
  people: People,
  now: Instant,
): NewLogEntry {
  const [kind, authority] = KINDS[type];
  const { target, performer } = entry;
  const home = people.homeOf(entry);
  const account = people.account(entry);
  const user = people.user(globalUserOf(entry));
  const selfGrant = (type === 'groups' || type === 'globalGroups') && performer !== null && performer === target;
  return {
    kind,
    wiki: authority === 'GLOBAL' ? GLOBAL : home.id,
    loggedOn: wiki.id,
    at: Math.min(entry.at, now),
    authority: home === wiki ? authority : 'INTERWIKI',
    performer: type === 'autopromotion' ? null : personIds(people.performer(entry)),
    target: user ? { accountId: null, userId: user.id } : personIds(account),
    subject: account || user || target === null ? undefined : (parseRange(target, 'any').range?.text ?? target),
    groups: type === 'groupDefinition' && target !== null ? [target] : undefined,
    // A private wiki's reason is dropped, because the readers of the target's wiki would see it.
    reason: home !== wiki && wiki.document.visibility === 'private' ? '' : entry.reason,
    sourceId: entry.id,
    hiddenParts: hiddenPartsOf(entry),
    // A global rename is logged again by each wiki as it renames its account, this one included. Those entries are shown.
    withdrawn: entry.log === 'globalRenames',
    details: { ...facts, ...(selfGrant && { selfGrant }) },
  };
}

async function touchFormerTarget(tx: Transaction, copy: CopiedEntry, touched: Touched): Promise<void> {
  touched.definitions ||= copy.kind === 'GLOBAL_GROUP_DEFINITION' || copy.kind === 'WIKI_SET';
  if (copy.targetAccountId !== null) touched.accounts.set(copy.targetAccountId, 0);
  else for (const { name } of await findUsersById(tx, [copy.targetUserId ?? 0])) touched.users.add(name);
}

/** By name, whether the last of these entries about a lock leaves the user locked. */
function locksIn(log: readonly RemoteLogEntry[]): Map<string, boolean> {
  const about = log.filter((entry) => isOfType(entry, 'lock', 'unlock'));
  return new Map(about.map((entry) => [globalUserOf(entry) ?? '', isOfType(entry, 'lock')]));
}

/**
 * Most users who were ever locked or globally blocked hold no group, and are not read until a caller asks about them.
 * Until then the central wiki's log decides a lock. Other wikis' logs arrive in any order, so their targets are read.
 */
function needsReading(wiki: Wiki, entry: RemoteLogEntry, { observedAt, remoteId }: UserRef): boolean {
  if (isOfType(entry, 'lock', 'unlock')) return observedAt !== null || wiki.id !== wiki.farm.central?.id;
  return isOfType(entry, 'globalGroups') || observedAt !== null || remoteId !== null;
}

/** Copies a wiki's entries into our log, or brings our copies into line with what the wiki now hides or shows. */
export async function storeLog(tx: Transaction, wiki: Wiki, batch: SyncBatch): Promise<Touched> {
  const touched: Touched = {
    accounts: new Map(),
    users: new Set(),
    newHolders: [],
    definitions: false,
    members: false,
    anyone: false,
  };
  const entryIds = batch.log.map(({ id }) => id);
  const copies = await findCopies(tx, wiki.id, entryIds);
  const log = batch.log
    .filter((entry) => batch.wholeLogs || copies.get(entry.id)?.hiddenParts !== hiddenPartsOf(entry))
    .sort((a, b) => a.at - b.at || a.id - b.id);
  const copied = log.filter((entry) => isCopied(wiki, entry));
  const locks = locksIn(copied.filter(({ id }) => !copies.has(id)));
  const people = await new People(wiki).load(tx, copied, locks);
  const added: NewLogEntry[] = [];
  for (const entry of log) {
    const copy = copies.get(entry.id);
    const fact = copiedFact(wiki, entry);
    const hiddenParts = hiddenPartsOf(entry);
    const isNews = entry.at >= (batch.newsSince ?? 0);
    if (!fact) {
      // The entry's action is hidden, so its kind is unknown, and any copy is withdrawn.
      if (copy && copy.hiddenParts !== hiddenParts)
        await replaceLogEntry(tx, copy.id, {
          ...copy,
          loggedOn: wiki.id,
          authority: null,
          sourceId: entry.id,
          hiddenParts,
          withdrawn: true,
        });
      if (isNews && isOfType(entry, 'hint') && isUserName(entry.target)) touched.users.add(entry.target);
      continue;
    }
    const ours = ourEntry(wiki, entry, fact, people, tx.now);
    const account = people.account(entry);
    const user = people.user(globalUserOf(entry));
    if (copy) {
      const sameTarget = user ? copy.targetUserId === user.id : copy.targetAccountId === (account?.id ?? null);
      if (sameTarget && copy.hiddenParts === hiddenParts) continue;
      await replaceLogEntry(tx, copy.id, ours);
      await touchFormerTarget(tx, copy, touched);
    } else added.push(ours);

    if (account && isOfType(entry, 'groups', 'autopromotion')) touched.accounts.set(account.id, entry.at);
    touched.definitions ||= isOfType(entry, 'groupDefinition', 'wikiSet');
    touched.members ||= isNews && fact.type === 'globalGroups';
    touched.anyone ||= isNews && !copy && entry.target === null && !isOfType(entry, 'block', 'unblock');
    if (user && (isNews || copy || needsReading(wiki, entry, user))) touched.users.add(user.name);
  }
  await appendLog(tx, added);
  const relocked = [...locks].flatMap(([name, locked]) => {
    const user = people.user(name);
    return user && !touched.users.has(name) && user.locked !== Number(locked)
      ? { id: user.id, locked: Number(locked) }
      : [];
  });
  await tx.updateEach(UserRow, relocked);
  return touched;
}
