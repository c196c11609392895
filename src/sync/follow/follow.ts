// Following: reads a wiki's new log entries and recent changes, then the accounts that they name.
import { restrictedLogsOf } from '../../farm/reads/connected/copied-logs';
import type { Pass } from '../../farm/reads/connected/pass';
import { unlessDown } from '../../mediawiki/errors';
import { isRestricted, type Changes, type RemoteLogEntry } from '../../mediawiki/model';
import type { WikiSource } from '../../mediawiki/source';
import type { Wiki } from '../../policy/farm';
import { DAY, sortedUnique, type Instant } from '../../policy/model';
import { addAllActivityDue } from '../../store/connected/due';
import { findUsers } from '../../store/people/records';
import { findAccountRefs, staleAccounts } from '../../store/people/remote-ids';
import type { SyncStateRow } from '../../store/connected/entities';
import { bringConfirmationForward, setUsersDue } from '../../store/connected/sync-state';
import type { Transaction } from '../../store/engine/transaction';
import { accountOf, emptyBatch, globalUserOf, isOfType, logsForFarm, namesIn, type SyncBatch } from '../read/batch';
import { newsIn, OVERLAP_MS, type News } from './news';
import { OldNames } from '../read/old-names';
import { confirmAfterMs } from '../pass/plan';
import { readAccounts } from '../read/accounts';
import { storeBatch } from '../persist/store-batch';
import type { Touched } from '../persist/store-log';
import { saveState, storedAccountsByName, storeStep, type SyncContext } from '../sync-context';
import { followGlobal } from '../sync-global';

/** Wikis keep recent changes for longer than this. After a longer gap, each holder's activity is asked anew. */
const RECENT_CHANGES_KEPT = 7 * DAY;
const STALE_AT_ONCE = 500;

export function hasMissedActivity(state: SyncStateRow, pass: Pass | null): boolean {
  return (state.syncedAt ?? pass?.startedAt ?? 0) < Date.now() - RECENT_CHANGES_KEPT;
}

export function changesOf(
  source: WikiSource,
  wiki: Wiki,
  readUpTo: Instant,
  activity: boolean,
): AsyncIterable<Changes> {
  const definitions = wiki.id === wiki.farm.centralAuthWiki?.id;
  return source.changesSince(Math.max(0, readUpTo - OVERLAP_MS), { activity, definitions });
}

/** Accounts to read besides the entries' targets: a renamed account's old name, and the names in hints. */
async function alsoAffected({ db, wiki }: SyncContext, recent: readonly RemoteLogEntry[]): Promise<string[]> {
  const names = recent.flatMap(({ fact, target }) =>
    fact?.type === 'rename' ? (fact.from ?? []) : fact?.type === 'hint' ? (target ?? []) : [],
  );
  const regrouped = recent.flatMap(({ fact, target }) => (fact?.type === 'hint' && fact.groups && target) || []);
  return [...(await findAccountRefs(db, wiki.id, names)).keys(), ...regrouped];
}

/** Reads who now has the names that entries mention on other wikis. If one is down, an entry may go to a former owner until a full pass. */
async function presentOwners(
  { db, wiki, sourceOf }: SyncContext,
  news: readonly RemoteLogEntry[],
): Promise<[Wiki, SyncBatch][]> {
  const found: [Wiki, SyncBatch][] = [];
  const fetchedAt = Date.now();
  for (const remoteId of new Set(news.flatMap(({ targetWiki }) => targetWiki ?? []))) {
    const home = wiki.farm.byRemoteId.get(remoteId);
    const names = sortedUnique(news.flatMap((entry) => (entry.targetWiki === remoteId && accountOf(entry)) || []));
    const accounts = home && (await unlessDown(sourceOf(home).accounts(names)));
    if (accounts) found.push([home, { ...emptyBatch(fetchedAt), accounts }]);
  }
  const central = logsForFarm(wiki) ? wiki.farm.centralAuthWiki : null;
  const stored = await findUsers(db, sortedUnique(news.flatMap((entry) => globalUserOf(entry) ?? [])));
  const users =
    central &&
    (await unlessDown(sourceOf(central).globalUsers(stored.flatMap((user) => (user?.remoteId ? user.name : [])))));
  if (users) found.push([central, { ...emptyBatch(fetchedAt), users }]);
  return found;
}

/** Makes a pass due on each wiki that new log entries may have changed without saying how. */
async function markForRereading(
  tx: Transaction,
  sync: SyncContext,
  touched: Touched,
  hidden: { onThisWiki: boolean; globalStatus: boolean },
): Promise<void> {
  const { farm, id } = sync.wiki;
  const central = farm.centralAuthWiki;
  const due = new Set(touched.anyone ? farm.connected.map((wiki) => wiki.id) : []);
  if (central && !touched.anyone && (hidden.globalStatus || (touched.definitions && central.id !== id)))
    due.add(central.id);
  if (hidden.onThisWiki) due.add(id);
  await bringConfirmationForward(tx, [...due], tx.now - confirmAfterMs(sync.gateway));
  if (central && hidden.globalStatus) await setUsersDue(tx, central.id);
  sync.foundHiddenChange ||= due.has(id);
  // A pass under way may already have read the changed account. `again` is stored with the pass, so it survives a pause.
  if (sync.pass && sync.foundHiddenChange) sync.pass.again = true;
}

async function storeNews(sync: SyncContext, news: News, readUpTo: Instant): Promise<Touched> {
  const oldNames = new OldNames(sync, 'as needed');
  const log = await oldNames.resolve(news.log).finally(() => oldNames.close());
  const names = [...namesIn(log), ...news.activity.keys(), ...(await alsoAffected(sync, log))];
  const batch = await readAccounts(sync, names);
  Object.assign(batch, {
    log,
    activity: new Map([...news.activity, ...batch.activity]),
    elsewhere: await presentOwners(sync, log),
    newsSince: readUpTo - OVERLAP_MS,
  });
  const targetless = log.filter(({ target }) => target === null);
  const globalStatus = targetless.some((entry) => isOfType(entry, 'hint') && entry.at >= readUpTo - OVERLAP_MS);
  const hiddenAccount = targetless.some((entry) =>
    isOfType(entry, 'groups', 'autopromotion', 'block', 'unblock', 'rename'),
  );
  const known = restrictedLogsOf(sync.wiki);
  const newlyRestricted = log.some((entry) => isRestricted(entry) && entry.log && !known.includes(entry.log));
  return storeStep(sync, 'write', async (tx) => {
    const touched = await storeBatch(tx, sync.wiki, batch, sync.wiki.document.historySince === null);
    for (const name of news.users) touched.users.add(name);
    await markForRereading(tx, sync, touched, { onThisWiki: hiddenAccount || newlyRestricted, globalStatus });
    return touched;
  });
}

/** Reads the accounts that are marked stale, except those that have been read since `since`. */
async function readStale(sync: SyncContext, since: Instant): Promise<void> {
  for (let after = 0; ;) {
    const stale = await staleAccounts(sync.db, sync.wiki.id, after, STALE_AT_ONCE);
    if (stale.length === 0) return;
    after = stale.at(-1)?.id ?? after;
    const staleNames = stale.map(({ name }) => name);
    const stored = await storedAccountsByName(sync, staleNames);
    const names = [...stored.values()].flatMap(({ name, observation }) => ((observation?.at ?? 0) < since ? name : []));
    if (names.length === 0) continue;
    const batch = await readAccounts(sync, names, stored);
    await storeStep(sync, 'write', (tx) => storeBatch(tx, sync.wiki, batch, sync.wiki.document.historySince === null));
  }
}

/** Stores what has changed since `state.readUpTo`. `polled` holds the changes, if a poll has just read them. */
export async function follow(sync: SyncContext, polled?: Poll): Promise<void> {
  const { gateway, state } = sync;
  const startedAt = polled?.at ?? Date.now();
  const from = state.readUpTo ?? 0;
  const missedActivity = hasMissedActivity(state, sync.pass);
  if (missedActivity) {
    const { id, policy } = sync.wiki;
    const privileged = policy.assignable.filter((group) => policy.isPrivileged(group));
    await storeStep(sync, 'write', (tx) => addAllActivityDue(tx, id, privileged));
  }
  const pages = polled ? [await polled.changes] : changesOf(sync.source, sync.wiki, from, !missedActivity);
  let readUpTo = from;
  for await (const changes of pages) {
    const news = await newsIn(sync, changes, from);
    const touched = news && (await storeNews(sync, news, from));
    if (!changes.more) await readStale(sync, startedAt);
    if (touched || !changes.more) await followGlobal(sync, touched, changes.definitions);
    readUpTo = Math.max(readUpTo, changes.upTo);
    // `readUpTo` is saved last, so that after a failure the same changes are read again.
    const progress = changes.more ? { readUpTo } : { readUpTo, syncedAt: startedAt };
    await gateway.store.writeWithoutRevision((tx) => saveState(tx, sync, progress));
  }
}

/** A wiki's changes, read before its lease was taken. */
export interface Poll {
  at: Instant;
  /** The wiki's `syncedAt` then. If another sync has run since, the poll is out of date. */
  previousSyncedAt: Instant | null;
  changes: Promise<Changes>;
}
