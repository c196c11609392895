import type { LogFact, RemoteLogEntry } from '../mediawiki/model';
import { looksLikeAddress, parseRange } from '../policy/address';
import type { Wiki } from '../policy/farm';
import type { Authority } from '../policy/model';
import { GLOBAL } from '../store/entities';
import { appendLog, redactLogEntry, type NewLogEntry, type PersonIds } from '../store/log';
import type { LogKind } from '../store/log-kinds';
import type { AccountRecord } from '../store/people';
import type { Transaction } from '../store/transaction';
import { byRemoteId, isGlobalEntry } from './batch';
import { ensureAccounts, ensureUsers } from './store-people';

const KINDS: Record<Exclude<LogFact['type'], 'definition'>, [LogKind, Authority]> = {
  groups: ['GROUPS', 'LOCAL'],
  autopromotion: ['AUTOPROMOTION', 'AUTOMATIC'],
  globalGroups: ['GLOBAL_GROUPS', 'GLOBAL'],
  block: ['BLOCK', 'LOCAL'],
  unblock: ['UNBLOCK', 'LOCAL'],
  lock: ['LOCK', 'GLOBAL'],
  unlock: ['UNLOCK', 'GLOBAL'],
  rename: ['RENAME', 'LOCAL'],
};

/** The holders whose groups the new entries touch. */
export interface Touched {
  /** With the time of their latest new entry. */
  accounts: Map<number, { account: AccountRecord; at: number }>;
  users: Set<string>;
}

function personIds(account: AccountRecord | undefined): PersonIds | null {
  return account ? { accountId: account.id, userId: account.user?.id ?? null } : null;
}

export async function redactHidden(tx: Transaction, wiki: Wiki, known: readonly RemoteLogEntry[]): Promise<void> {
  for (const { id, hidden } of known)
    if (hidden.action || hidden.user || hidden.comment) await redactLogEntry(tx, wiki.id, id, hidden);
}

/** Copies a wiki's new log entries into ours. `locals` are its own accounts that they name. */
export async function storeLog(
  tx: Transaction,
  wiki: Wiki,
  log: readonly RemoteLogEntry[],
  locals: ReadonlyMap<string, AccountRecord>,
): Promise<Touched> {
  const wikis = byRemoteId(wiki.farm);
  const users = await ensureUsers(
    tx,
    log.flatMap((entry) => (isGlobalEntry(entry) && entry.target) || []),
  );
  const touched: Touched = { accounts: new Map(), users: new Set() };
  const entries: NewLogEntry[] = [];

  for (const entry of log.toSorted((a, b) => a.at - b.at || a.id - b.id)) {
    const { fact, target: title } = entry;
    if (!fact || fact.type === 'definition' || title === null) continue;
    const { type, ...details } = fact;
    const [kind, authority] = KINDS[type];
    const at = Math.min(entry.at, tx.now);
    const foreign = entry.targetWiki;
    const name = fact.type === 'rename' ? fact.to : title;
    const selfGrant =
      (type === 'groups' || type === 'globalGroups') && entry.performer === name ? { selfGrant: true } : {};
    const performer = type === 'autopromotion' ? null : personIds(locals.get(entry.performer ?? ''));
    const common = {
      kind,
      authority,
      at,
      performer,
      loggedOn: wiki.id,
      reason: entry.reason,
      sourceId: entry.id,
      details: { ...details, ...selfGrant },
    };

    if (isGlobalEntry(entry)) {
      entries.push({ ...common, wiki: GLOBAL, target: { accountId: null, userId: users.get(name)?.id ?? null } });
      if (type === 'globalGroups') touched.users.add(name);
    } else if (looksLikeAddress(name)) {
      entries.push({ ...common, wiki: wiki.id, subject: parseRange(name).range?.text ?? name });
    } else {
      const home = foreign ? wikis.get(foreign) : wiki;
      const account = foreign ? home && (await ensureAccounts(tx, home, [name])).get(name) : locals.get(name);
      if (!home || !account) continue;
      entries.push({
        ...common,
        wiki: home.id,
        authority: home === wiki ? authority : 'INTERWIKI',
        target: personIds(account),
      });
      if (type === 'groups' || type === 'autopromotion') touched.accounts.set(account.id, { account, at });
    }
  }
  await appendLog(tx, entries);
  return touched;
}
