import PQueue from 'p-queue';
import { unlessDown, WikiError } from '../mediawiki/errors';
import type { Activity, HiddenSettings, RemoteLogEntry, Site } from '../mediawiki/model';
import { REQUESTS_PER_WIKI } from '../mediawiki/source';
import { withReported, type Wiki } from '../policy/farm';
import { DAY, sortedUnique, type Instant } from '../policy/model';
import { findUsers, storedAccountNames } from '../store/people';
import {
  accountOf,
  addAccountsTo,
  emptyBatch,
  fetchAccounts,
  globalUserOf,
  isOfType,
  logsForFarm,
  type SyncBatch,
} from './batch';
import { OVERLAP_MS, recentEntries, wholeLogs } from './fetch-log';
import { withPresentNames } from './old-names';
import { storedOf, type SyncContext } from './sync-context';

export interface FetchResult {
  batch: SyncBatch;
  /** Unless the sync only follows. */
  site?: Site & HiddenSettings;
  readUpTo: Instant;
}

/** Wikis keep recent changes for longer than this. After a longer gap, each holder's activity is asked anew. */
const RECENT_CHANGES_KEPT = 7 * DAY;

/** The activity since an instant of the people whom we store. */
async function recentActivity(sync: SyncContext, since: Instant): Promise<Map<string, Activity>> {
  const seen = await sync.source.activitySince(since);
  const stored = await storedOf(sync, seen.keys());
  const isNews = ([name, { lastEditAt, lastActionAt }]: [string, Activity]): boolean => {
    const known = stored.get(name);
    return !!known && ((lastEditAt ?? 0) > (known.lastEditAt ?? 0) || (lastActionAt ?? 0) > (known.lastActionAt ?? 0));
  };
  return new Map([...seen].filter(isNews));
}

/** Asks for the last activity of the holders that the recent changes cannot have kept current. */
async function addActivity(sync: SyncContext, batch: SyncBatch, ofAll: boolean): Promise<void> {
  const holders = [...batch.accounts.values()].flatMap((account) => (account?.memberships.length ? account : []));
  const stored = await storedOf(sync, ofAll ? [] : holders.map(({ name }) => name));
  const unknown = holders.filter(({ name }) => !stored.get(name)?.observation?.activityRead);
  const queue = new PQueue({ concurrency: REQUESTS_PER_WIKI });
  const ask = unknown.map((account, index) => async () => {
    sync.onStep(`activity ${index + 1}/${unknown.length}`);
    try {
      batch.activity.set(account.name, { ...(await sync.source.lastActivity(account)), complete: true });
    } catch (error) {
      if (!(error instanceof WikiError) || error.fault !== 'refused') throw error;
      sync.setAside.push({ kind: 'other', name: `the activity of ${account.name}`, cause: error.message });
    }
  });
  await queue.addAll(ask).finally(() => (queue.clear(), queue.onIdle()));
}

/** The accounts that recent entries point to without being about them. */
async function pointedTo(sync: SyncContext, recent: readonly RemoteLogEntry[]): Promise<string[]> {
  const names = recent.flatMap(({ fact, target }) =>
    fact?.type === 'rename' ? (fact.from ?? []) : fact?.type === 'hint' ? (target ?? []) : [],
  );
  const regrouped = recent.flatMap(({ fact, target }) => (fact?.type === 'hint' && fact.groups && target) || []);
  return [...(await storedOf(sync, names)).keys(), ...regrouped];
}

/** A stored account that is missing, or is someone else now, may have been renamed. Its id finds it. */
async function addRenamed(sync: SyncContext, batch: SyncBatch): Promise<void> {
  const seen = new Set([...batch.accounts.values()].map((account) => account?.id));
  const stored = await storedOf(sync, batch.accounts.keys());
  const lost = [...stored.values()].flatMap(({ remoteId }) =>
    remoteId === null || seen.has(remoteId) ? [] : remoteId,
  );
  await addAccountsTo(batch, sync.source, await sync.source.accountsById(lost));
}

/** A wiki that cannot be asked is left out: the next full sync puts any entry right that went to a name's former owner. */
async function presentOwners(
  { db, sourceOf, fetchedAt }: SyncContext,
  wiki: Wiki,
  news: readonly RemoteLogEntry[],
): Promise<[Wiki, SyncBatch][]> {
  const found: [Wiki, SyncBatch][] = [];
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

/** The clock and the logs are read first, so that the next sync catches what changes meanwhile. */
export async function fetchWiki(sync: SyncContext): Promise<FetchResult> {
  const { source, db, depth, readUpTo, fetchedAt } = sync;
  sync.onStep('policy');
  const site = depth === 'follow' ? undefined : { ...(await source.site()), ...(await source.hiddenSettings()) };
  const now = site?.now ?? (await source.clock());
  const wiki = site ? withReported(sync.wiki, site.reported) : sync.wiki;

  sync.onStep('logs');
  const continuous = readUpTo !== null && (depth !== 'full' || readUpTo > now - RECENT_CHANGES_KEPT);
  const recent = continuous ? await recentEntries(sync, readUpTo) : [];
  const activity = continuous ? await recentActivity(sync, readUpTo - OVERLAP_MS) : new Map<string, Activity>();
  const read = site && depth === 'full' ? recent.concat(await wholeLogs(sync, site)) : recent;
  const unread = new Map<string, WikiError>();
  const entries = [...new Map(read.map((entry) => [entry.id, entry])).values()];
  const log = await withPresentNames(wiki, entries, sync.sourceOf, ({ id }, error) => unread.set(id, error));
  const [failure] = unread.values();
  if (failure)
    sync.setAside.push({ kind: 'other', name: `the renames on ${unread.size} other wikis`, cause: failure.message });

  sync.onStep('group holders');
  const anyone =
    site ||
    recent.some(
      (entry) => isOfType(entry, 'groups', 'autopromotion', 'block', 'unblock', 'rename') && entry.target === null,
    );
  const names = [
    ...(anyone ? await source.holders(site?.assignable ?? wiki.policy.assignable) : []),
    ...(await storedAccountNames(db, wiki.id, anyone ? 'all' : 'stale')),
    ...activity.keys(),
    ...(await pointedTo(sync, recent)),
  ];
  sync.onStep('accounts');
  const batch = await fetchAccounts(source, names, log, fetchedAt);
  for (const { kind, name } of sync.setAside) if (kind === 'account') batch.accounts.delete(name);
  await addRenamed(sync, batch);
  const recentIds = new Set(recent.map(({ id }) => id));
  batch.elsewhere = await presentOwners(
    sync,
    wiki,
    log.filter(({ id }) => recentIds.has(id)),
  );
  Object.assign(batch, {
    activity,
    whole: !!site,
    wholeLogs: depth === 'full' && !failure,
    newsSince: (readUpTo ?? Infinity) - OVERLAP_MS,
  });
  await addActivity(sync, batch, !continuous);
  return { batch, site, readUpTo: now };
}
