import type { LogFact, RemoteLogEntry } from '../mediawiki/model';
import { parseRange } from '../policy/address';
import type { Wiki } from '../policy/farm';
import type { Authority, Instant } from '../policy/model';
import { GLOBAL } from '../store/entities';
import { appendLog, replaceLogEntry, type CopiedEntry, type NewLogEntry, type PersonIds } from '../store/log';
import { hiddenPartsOf, type LogKind } from '../store/log-kinds';
import { findAccountsById, findUsers, findUsersById, type AccountRecord, type UserRecord } from '../store/people';
import { updateUser } from '../store/people-writes';
import { chunks } from '../store/sql';
import type { Transaction } from '../store/transaction';
import { accountOf, globalUserOf, isOfType, isUserName, logsForFarm, type SyncBatch } from './batch';
import { ensureAccounts, ensureUsers } from './store-people';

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

/** What the stored entries bear on. */
export interface Touched {
  /** Accounts whose groups they change, with the time of the latest entry. */
  accounts: Map<number, { account: AccountRecord; at: number }>;
  /** Global users who have to be read again. */
  users: Set<string>;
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

/** Whether an entry of this wiki has a place in our log. */
export function isCopied(wiki: Wiki, entry: RemoteLogEntry): boolean {
  return copiedFact(wiki, entry) !== null;
}

function personIds(account: AccountRecord | undefined): PersonIds | null {
  return account ? { accountId: account.id, userId: account.user?.id ?? null } : null;
}

/** The stored people whom a wiki's entries name. */
class People {
  users = new Map<string, UserRecord>();
  /** Those who were stored only because of these entries. */
  newUsers = new Set<string>();
  readonly accounts = new Map<Wiki, ReadonlyMap<string, AccountRecord>>();

  constructor(private readonly wiki: Wiki) {}

  homeOf({ targetWiki }: RemoteLogEntry): Wiki {
    return (targetWiki !== null && this.wiki.farm.byRemoteId.get(targetWiki)) || this.wiki;
  }

  async load(
    tx: Transaction,
    log: readonly RemoteLogEntry[],
    locals: ReadonlyMap<string, AccountRecord>,
  ): Promise<this> {
    const names = new Map<Wiki, string[]>();
    for (const entry of log) {
      const [home, name] = [this.homeOf(entry), accountOf(entry)];
      if (name && (home !== this.wiki || !locals.has(name)))
        (names.get(home) ?? names.set(home, []).get(home))?.push(name);
    }
    for (const [home, wanted] of names) this.accounts.set(home, await ensureAccounts(tx, home, wanted));
    this.accounts.set(this.wiki, new Map([...locals, ...(this.accounts.get(this.wiki) ?? [])]));
    const userNames = logsForFarm(this.wiki) ? [...new Set(log.flatMap((entry) => globalUserOf(entry) ?? []))] : [];
    for (const chunk of chunks(userNames, 2000)) {
      const found = await findUsers(tx, chunk);
      for (const [index, name] of chunk.entries()) if (!found[index]) this.newUsers.add(name);
    }
    this.users = await ensureUsers(tx, userNames);
    return this;
  }

  account(entry: RemoteLogEntry): AccountRecord | undefined {
    return this.accounts.get(this.homeOf(entry))?.get(accountOf(entry) ?? '');
  }

  user(entry: RemoteLogEntry): UserRecord | undefined {
    return this.users.get(globalUserOf(entry) ?? '');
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
  const [home, account, user] = [people.homeOf(entry), people.account(entry), people.user(entry)];
  const selfGrant = (type === 'groups' || type === 'globalGroups') && performer !== null && performer === target;
  return {
    kind,
    wiki: authority === 'GLOBAL' ? GLOBAL : home.id,
    loggedOn: wiki.id,
    at: Math.min(entry.at, now),
    authority: home === wiki ? authority : 'INTERWIKI',
    performer: type === 'autopromotion' ? null : personIds(people.accounts.get(wiki)?.get(performer ?? '')),
    target: user ? { accountId: null, userId: user.id } : personIds(account),
    subject: account || user || target === null ? undefined : (parseRange(target, 'any').range?.text ?? target),
    groups: type === 'groupDefinition' && target !== null ? [target] : undefined,
    // Those who read the target's wiki would see it.
    reason: home !== wiki && wiki.document.visibility === 'private' ? '' : entry.reason,
    sourceId: entry.id,
    hiddenParts: hiddenPartsOf(entry),
    details: { ...facts, ...(selfGrant && { selfGrant }) },
  };
}

async function touchFormerTarget(tx: Transaction, copy: CopiedEntry, touched: Touched): Promise<void> {
  touched.definitions ||= copy.kind === 'GLOBAL_GROUP_DEFINITION' || copy.kind === 'WIKI_SET';
  if (copy.targetAccountId !== null) {
    for (const account of await findAccountsById(tx, [copy.targetAccountId]))
      touched.accounts.set(account.id, { account, at: 0 });
  } else for (const { name } of await findUsersById(tx, [copy.targetUserId ?? 0])) touched.users.add(name);
}

/**
 * Copies a wiki's entries into our log, or brings our copies into line with what the wiki now hides or shows.
 * `locals` are its own accounts that they name.
 */
export async function storeLog(
  tx: Transaction,
  wiki: Wiki,
  batch: SyncBatch,
  copies: ReadonlyMap<number, CopiedEntry>,
  locals: ReadonlyMap<string, AccountRecord>,
): Promise<Touched> {
  const touched: Touched = { accounts: new Map(), users: new Set(), definitions: false, members: false, anyone: false };
  const log = batch.log
    .filter((entry) => batch.wholeLogs || copies.get(entry.id)?.hiddenParts !== hiddenPartsOf(entry))
    .sort((a, b) => a.at - b.at || a.id - b.id);
  const people = await new People(wiki).load(
    tx,
    log.filter((entry) => isCopied(wiki, entry)),
    locals,
  );
  const added: NewLogEntry[] = [];
  const lockedByLog = new Map<UserRecord, boolean>();
  for (const entry of log) {
    const [copy, fact, hiddenParts] = [copies.get(entry.id), copiedFact(wiki, entry), hiddenPartsOf(entry)];
    const isNews = entry.at >= (batch.newsSince ?? 0);
    if (!fact) {
      // Its action is hidden, and nothing else says what kind of entry it is.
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
    const [account, user] = [people.account(entry), people.user(entry)];
    if (copy) {
      const sameTarget = user ? copy.targetUserId === user.id : copy.targetAccountId === (account?.id ?? null);
      if (sameTarget && copy.hiddenParts === hiddenParts) continue;
      await replaceLogEntry(tx, copy.id, ours);
      await touchFormerTarget(tx, copy, touched);
    } else added.push(ours);

    if (account && isOfType(entry, 'groups', 'autopromotion'))
      touched.accounts.set(account.id, { account, at: entry.at });
    touched.definitions ||= isOfType(entry, 'groupDefinition', 'wikiSet');
    touched.members ||= isNews && fact.type === 'globalGroups';
    touched.anyone ||= isNews && !copy && entry.target === null && !isOfType(entry, 'block', 'unblock');
    // Most who were ever locked or globally blocked hold nothing. They are not read until someone asks about them.
    if (user && (isNews || fact.type === 'globalGroups' || !people.newUsers.has(user.name)))
      touched.users.add(user.name);
    else if (user && isOfType(entry, 'lock', 'unlock')) lockedByLog.set(user, fact.type === 'lock');
  }
  await appendLog(tx, added);
  for (const [{ id }, locked] of lockedByLog) if (locked) await updateUser(tx, id, { locked: 1 });
  return touched;
}
