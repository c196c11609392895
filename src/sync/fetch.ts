import PQueue from 'p-queue';
import { listGroupHolders, readActivity, readRecentActivity, type Activity } from '../mediawiki/accounts';
import { readGlobalGroups, readGlobalMembers, readWikiSets } from '../mediawiki/central';
import { readLog, readLogAt, type RemoteLogEntry } from '../mediawiki/logs';
import type { Api } from '../mediawiki/replies';
import { readClock, readSite, type Site } from '../mediawiki/site';
import { REQUESTS_PER_WIKI } from '../mediawiki/transport';
import type { Wiki } from '../policy/farm';
import { DAY, type Instant } from '../policy/model';
import { copiedBlockTimes, knownSourceIds } from '../store/log';
import { findAccounts, findUsers, globalMemberNames, storedAccountNames, type AccountRecord } from '../store/people';
import type { Db } from '../store/sql';
import { harvestAccounts, harvestUsers, isGlobalEntry, type Harvest } from './batch';
import { OVERLAP_MS } from './store-batch';

export interface Gathering {
  db: Db;
  api: Api;
  wiki: Wiki;
  /** How far the logs had been read; null before the first sync. */
  readUpTo: Instant | null;
  fetchedAt: Instant;
  onStep(step: string): void;
}

export interface Gathered {
  harvest: Harvest;
  /** From a full sync only. */
  site?: Site;
  readUpTo: Instant;
}

/** Wikis keep recent changes for longer than this. After a longer gap, each holder's activity is asked anew. */
const RECENT_CHANGES_KEPT = 7 * DAY;
const CENTRAL_LOGS = ['gblrights', 'globalauth'];

async function readLogs(api: Api, types: readonly string[], since: Instant | null): Promise<RemoteLogEntry[]> {
  let all: RemoteLogEntry[] = [];
  for (const type of types) all = all.concat(await readLog(api, type, since));
  return all;
}

async function storedOf({ db, wiki }: Gathering, names: Iterable<string>): Promise<Map<string, AccountRecord>> {
  const found = await findAccounts(
    db,
    [...new Set(names)].map((name) => ({ wiki: wiki.id, name })),
  );
  return new Map(found.flatMap((account) => (account ? [[account.name, account] as const] : [])));
}

/** Blocks, renames and activity since the last sync, as far as they concern people whom we store. */
async function recentChanges(
  gathering: Gathering,
  since: Instant,
  logTypes: readonly string[],
): Promise<{ log: RemoteLogEntry[]; activity: Map<string, Activity> }> {
  const { api, db, wiki } = gathering;
  const renames = wiki === wiki.farm.centralAuthWiki ? ['renameuser', 'gblrename'] : ['renameuser'];
  const log = await readLogs(api, ['block', ...renames.filter((type) => logTypes.includes(type))], since);
  const seen = await readRecentActivity(api, since);
  const subject = ({ fact, target }: RemoteLogEntry): string => (fact?.type === 'rename' ? fact.from : (target ?? ''));
  const stored = await storedOf(gathering, [...log.map(subject), ...seen.keys()]);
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
async function addActivity(gathering: Gathering, harvest: Harvest, ofAll: boolean): Promise<void> {
  const holders = [...harvest.accounts.values()].flatMap((account) => (account?.memberships.length ? account : []));
  const stored = await storedOf(gathering, ofAll ? [] : holders.map(({ name }) => name));
  const unknown = holders.filter(({ name }) => !stored.get(name)?.observation?.activityRead);
  const queue = new PQueue({ concurrency: REQUESTS_PER_WIKI });
  const ask = unknown.map((account, index) => async () => {
    gathering.onStep(`activity ${index + 1}/${unknown.length}`);
    harvest.activity.set(account.name, { ...(await readActivity(gathering.api, account)), complete: true });
  });
  await queue.addAll(ask).finally(() => (queue.clear(), queue.onIdle()));
}

async function readDefinitions(api: Api): Promise<NonNullable<Harvest['definitions']>> {
  return { groups: await readGlobalGroups(api), sets: await readWikiSets(api) };
}

/** CentralAuth's logs, with each target under the name that later renames have given them. */
async function readCentralLogs(api: Api, logTypes: readonly string[]): Promise<RemoteLogEntry[]> {
  const log = await readLogs(api, CENTRAL_LOGS, null);
  const renames = new Map<string | null, { at: Instant; to: string }[]>();
  for (const { at, fact } of logTypes.includes('gblrename') ? await readLog(api, 'gblrename', null) : []) {
    if (fact?.type === 'rename') renames.set(fact.from, [...(renames.get(fact.from) ?? []), { at, to: fact.to }]);
  }
  const present = (name: string | null, since: Instant): string | null => {
    const next = renames.get(name)?.find(({ at }) => at >= since);
    return next ? present(next.to, next.at + 1) : name;
  };
  return log.map((entry) => ({ ...entry, target: present(entry.target, entry.at) }));
}

/** Whom to read again for rights entries that do not say what changed: their targets, or everyone if even that is hidden. */
async function unexplained(
  { api, db, wiki }: Gathering,
  rights: readonly RemoteLogEntry[],
  readUpTo: Instant,
): Promise<string[]> {
  const silent = rights.filter(({ fact }) => !fact);
  if (!silent.some(({ target, at }) => target === null && at >= readUpTo))
    return silent.flatMap(({ target }) => target ?? []);
  return [...(await listGroupHolders(api, wiki.policy.assignable)), ...(await storedAccountNames(db, wiki.id, 'all'))];
}

/** Members come from their lists. For anyone else who was ever locked, the last log entry tells. */
async function allUsers(
  { api, db }: Gathering,
  groups: string[],
  log: readonly RemoteLogEntry[],
): Promise<Harvest['users']> {
  const users: Harvest['users'] = new Map();
  for (const { fact, target: name } of log) {
    if (name && (fact?.type === 'lock' || fact?.type === 'unlock'))
      users.set(name, { name, groups: [], locked: fact.type === 'lock', fromLog: true });
  }
  const members = await readGlobalMembers(api, groups);
  const gone = (await globalMemberNames(db)).filter((name) => !members.has(name));
  return new Map([...users, ...members, ...(await harvestUsers(api, gone))]);
}

/** Everything. The clock and the logs are read first, so that the next sync catches what changes meanwhile. */
export async function gatherAll(gathering: Gathering): Promise<Gathered> {
  const { api, db, wiki, readUpTo, fetchedAt } = gathering;
  gathering.onStep('policy');
  const site = await readSite(api);
  const isCentral = site.reported.centralAuth && wiki === wiki.farm.central;
  gathering.onStep('logs');
  const rights = await readLog(api, 'rights', null);
  const log = isCentral ? rights.concat(await readCentralLogs(api, site.reported.logTypes)) : rights;
  const continuous = readUpTo !== null && readUpTo > site.now - RECENT_CHANGES_KEPT;
  const recent = continuous ? await recentChanges(gathering, readUpTo - OVERLAP_MS, site.reported.logTypes) : null;
  gathering.onStep('group holders');
  const names = [...(await listGroupHolders(api, site.assignable)), ...(await storedAccountNames(db, wiki.id, 'all'))];
  gathering.onStep('accounts');
  const harvest = await harvestAccounts(api, names, log.concat(recent?.log ?? []), fetchedAt);
  harvest.whole = true;
  harvest.activity = recent?.activity ?? harvest.activity;
  for (const at of await copiedBlockTimes(db, wiki.id)) {
    const hidden = (await readLogAt(api, 'block', at)).filter((entry) => Object.values(entry.hidden).includes(true));
    harvest.log.push(...hidden.map((entry) => ({ ...entry, fact: null })));
  }
  await addActivity(gathering, harvest, !continuous);
  if (isCentral) {
    gathering.onStep('global groups');
    harvest.definitions = await readDefinitions(api);
    harvest.users = await allUsers(gathering, [...harvest.definitions.groups.keys()], log);
  }
  return { harvest, site, readUpTo: site.now };
}

/** Only what the logs and the recent changes point to. */
export async function gatherChanges(gathering: Gathering, readUpTo: Instant): Promise<Gathered> {
  const { api, db, wiki, fetchedAt } = gathering;
  const isCentral = wiki === wiki.farm.centralAuthWiki;
  const since = readUpTo - OVERLAP_MS;
  gathering.onStep('logs');
  const now = await readClock(api);
  const recent = await recentChanges(gathering, since, wiki.document.reported?.logTypes ?? []);
  const rights = await readLog(api, 'rights', since);
  const read = [...rights, ...(await readLogs(api, isCentral ? CENTRAL_LOGS : [], since)), ...recent.log];
  const known = await knownSourceIds(
    db,
    wiki.id,
    read.map(({ id }) => id),
  );
  const log = read.filter(({ id, fact }) => fact && !known.has(id));

  const harvest = await harvestAccounts(
    api,
    [
      ...recent.activity.keys(),
      ...(await storedAccountNames(db, wiki.id, 'stale')),
      ...(await unexplained(gathering, rights, readUpTo)),
    ],
    log,
    fetchedAt,
  );
  harvest.activity = recent.activity;
  await addActivity(gathering, harvest, false);
  if (isCentral) {
    harvest.definitions = await readDefinitions(api);
    harvest.users = await harvestUsers(
      api,
      log.flatMap((entry) => (isGlobalEntry(entry) && entry.target) || []),
    );
  }
  return { harvest, readUpTo: now };
}
