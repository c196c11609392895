import PQueue from 'p-queue';
import type { Activity, RemoteLogEntry, Site } from '../mediawiki/model';
import { REQUESTS_PER_WIKI, type LogName, type WikiSource } from '../mediawiki/source';
import type { Wiki } from '../policy/farm';
import { DAY, type Instant } from '../policy/model';
import { copiedBlockTimes, knownSourceIds } from '../store/log';
import { findAccounts, findUsers, globalMemberNames, storedAccountNames, type AccountRecord } from '../store/people';
import type { Db } from '../store/sql';
import { fetchAccounts, fetchUsers, isGlobalEntry, type SyncBatch } from './batch';
import { OVERLAP_MS } from './store-batch';

export interface SyncContext {
  db: Db;
  source: WikiSource;
  wiki: Wiki;
  /** How far the logs had been read; null before the first sync. */
  readUpTo: Instant | null;
  fetchedAt: Instant;
  onStep(step: string): void;
}

export interface FetchResult {
  batch: SyncBatch;
  /** From a full sync only. */
  site?: Site;
  readUpTo: Instant;
}

/** Wikis keep recent changes for longer than this. After a longer gap, each holder's activity is asked anew. */
const RECENT_CHANGES_KEPT = 7 * DAY;
const CENTRAL_LOGS: LogName[] = ['globalGroups', 'locks'];

async function readLogs(
  source: WikiSource,
  names: readonly LogName[],
  since: Instant | null,
): Promise<RemoteLogEntry[]> {
  let all: RemoteLogEntry[] = [];
  for (const name of names) all = all.concat(await source.log(name, since));
  return all;
}

async function storedOf({ db, wiki }: SyncContext, names: Iterable<string>): Promise<Map<string, AccountRecord>> {
  const found = await findAccounts(
    db,
    [...new Set(names)].map((name) => ({ wiki: wiki.id, name })),
  );
  return new Map(found.flatMap((account) => (account ? [[account.name, account] as const] : [])));
}

/** Blocks, renames and activity since the last sync, as far as they concern people whom we store. */
async function recentChanges(
  sync: SyncContext,
  since: Instant,
): Promise<{ log: RemoteLogEntry[]; activity: Map<string, Activity> }> {
  const { source, db, wiki } = sync;
  const renames: LogName[] = wiki === wiki.farm.centralAuthWiki ? ['renames', 'globalRenames'] : ['renames'];
  const log = await readLogs(source, ['blocks', ...renames], since);
  const seen = await source.activitySince(since);
  const subject = ({ fact, target }: RemoteLogEntry): string => (fact?.type === 'rename' ? fact.from : (target ?? ''));
  const stored = await storedOf(sync, [...log.map(subject), ...seen.keys()]);
  const users = await findUsers(db, log.map(subject));
  const isNews = ([name, { lastEditAt, lastActionAt }]: [string, Activity]): boolean => {
    const known = stored.get(name);
    return !!known && ((lastEditAt ?? 0) > (known.lastEditAt ?? 0) || (lastActionAt ?? 0) > (known.lastActionAt ?? 0));
  };
  return {
    log: log.filter((entry, index) => stored.has(subject(entry)) || (entry.fact?.type === 'rename' && users[index])),
    activity: new Map([...seen].filter(isNews)),
  };
}

/** Asks for the last activity of the holders that the recent changes cannot have kept current. */
async function addActivity(sync: SyncContext, batch: SyncBatch, ofAll: boolean): Promise<void> {
  const holders = [...batch.accounts.values()].flatMap((account) => (account?.memberships.length ? account : []));
  const stored = await storedOf(sync, ofAll ? [] : holders.map(({ name }) => name));
  const unknown = holders.filter(({ name }) => !stored.get(name)?.observation?.activityRead);
  const queue = new PQueue({ concurrency: REQUESTS_PER_WIKI });
  const ask = unknown.map((account, index) => async () => {
    sync.onStep(`activity ${index + 1}/${unknown.length}`);
    batch.activity.set(account.name, { ...(await sync.source.lastActivity(account)), complete: true });
  });
  await queue.addAll(ask).finally(() => (queue.clear(), queue.onIdle()));
}

async function readDefinitions(source: WikiSource): Promise<NonNullable<SyncBatch['definitions']>> {
  return { groups: await source.globalGroups(), sets: await source.wikiSets() };
}

/** CentralAuth's logs, with each target under the name that later renames have given them. */
async function readCentralLogs(source: WikiSource): Promise<RemoteLogEntry[]> {
  const log = await readLogs(source, CENTRAL_LOGS, null);
  const renames = new Map<string | null, { at: Instant; to: string }[]>();
  for (const { at, fact } of await source.log('globalRenames', null)) {
    if (fact?.type === 'rename') renames.set(fact.from, [...(renames.get(fact.from) ?? []), { at, to: fact.to }]);
  }
  const present = (name: string | null, since: Instant): string | null => {
    const next = renames.get(name)?.find(({ at }) => at >= since);
    return next ? present(next.to, next.at + 1) : name;
  };
  return log.map((entry) => ({ ...entry, target: present(entry.target, entry.at) }));
}

/** The accounts to read again for rights entries that do not say what changed: their targets, or everyone if even that is hidden. */
async function unexplained(
  { source, db, wiki }: SyncContext,
  rights: readonly RemoteLogEntry[],
  readUpTo: Instant,
): Promise<string[]> {
  const silent = rights.filter(({ fact }) => !fact);
  if (!silent.some(({ target, at }) => target === null && at >= readUpTo))
    return silent.flatMap(({ target }) => target ?? []);
  return [...(await source.holders(wiki.policy.assignable)), ...(await storedAccountNames(db, wiki.id, 'all'))];
}

/** Members come from their lists. For anyone else who was ever locked, the last log entry tells. */
async function allUsers(
  { source, db }: SyncContext,
  groups: string[],
  log: readonly RemoteLogEntry[],
): Promise<SyncBatch['users']> {
  const users: SyncBatch['users'] = new Map();
  for (const { fact, target: name } of log) {
    if (name && (fact?.type === 'lock' || fact?.type === 'unlock'))
      users.set(name, { name, groups: [], locked: fact.type === 'lock', fromLog: true });
  }
  const members = await source.globalMembers(groups);
  const gone = (await globalMemberNames(db)).filter((name) => !members.has(name));
  return new Map([...users, ...members, ...(await fetchUsers(source, gone))]);
}

/** Everything. The clock and the logs are read first, so that the next sync catches what changes meanwhile. */
export async function fetchAll(sync: SyncContext): Promise<FetchResult> {
  const { source, db, wiki, readUpTo, fetchedAt } = sync;
  sync.onStep('policy');
  const site = await source.site();
  const isCentral = site.reported.centralAuth && wiki === wiki.farm.central;
  sync.onStep('logs');
  const rights = await source.log('groups', null);
  const log = isCentral ? rights.concat(await readCentralLogs(source)) : rights;
  const continuous = readUpTo !== null && readUpTo > site.now - RECENT_CHANGES_KEPT;
  const recent = continuous ? await recentChanges(sync, readUpTo - OVERLAP_MS) : null;
  sync.onStep('group holders');
  const names = [...(await source.holders(site.assignable)), ...(await storedAccountNames(db, wiki.id, 'all'))];
  sync.onStep('accounts');
  const batch = await fetchAccounts(source, names, log.concat(recent?.log ?? []), fetchedAt);
  batch.whole = true;
  batch.activity = recent?.activity ?? batch.activity;
  for (const at of await copiedBlockTimes(db, wiki.id)) {
    const hidden = (await source.logAt('blocks', at)).filter((entry) => Object.values(entry.hidden).includes(true));
    batch.log.push(...hidden.map((entry) => ({ ...entry, fact: null })));
  }
  await addActivity(sync, batch, !continuous);
  if (isCentral) {
    sync.onStep('global groups');
    batch.definitions = await readDefinitions(source);
    batch.users = await allUsers(sync, [...batch.definitions.groups.keys()], log);
  }
  return { batch, site, readUpTo: site.now };
}

/** Only what the logs and the recent changes point to. */
export async function fetchChanges(sync: SyncContext, readUpTo: Instant): Promise<FetchResult> {
  const { source, db, wiki, fetchedAt } = sync;
  const isCentral = wiki === wiki.farm.centralAuthWiki;
  const since = readUpTo - OVERLAP_MS;
  sync.onStep('logs');
  const now = await source.clock();
  const recent = await recentChanges(sync, since);
  const rights = await source.log('groups', since);
  const read = [...rights, ...(await readLogs(source, isCentral ? CENTRAL_LOGS : [], since)), ...recent.log];
  const known = await knownSourceIds(
    db,
    wiki.id,
    read.map(({ id }) => id),
  );
  const log = read.filter(({ id, fact }) => fact && !known.has(id));

  const batch = await fetchAccounts(
    source,
    [
      ...recent.activity.keys(),
      ...(await storedAccountNames(db, wiki.id, 'stale')),
      ...(await unexplained(sync, rights, readUpTo)),
    ],
    log,
    fetchedAt,
  );
  batch.activity = recent.activity;
  await addActivity(sync, batch, false);
  if (isCentral) {
    batch.definitions = await readDefinitions(source);
    batch.users = await fetchUsers(
      source,
      log.flatMap((entry) => (isGlobalEntry(entry) && entry.target) || []),
    );
  }
  return { batch, readUpTo: now };
}
