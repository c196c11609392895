import { OPERATOR } from '../farm/caller';
import type { Gateway } from '../farm/gateway';
import type { GatewayServices, RequestContext } from '../farm/request-context';
import { unlessDown, WikiError } from '../mediawiki/errors';
import type { Definitions, RemoteUser } from '../mediawiki/model';
import type { WikiSource } from '../mediawiki/source';
import type { Farm, Wiki } from '../policy/farm';
import { DAY, type Instant } from '../policy/model';
import { sameDocument, writeConfig } from '../store/config';
import { GLOBAL } from '../store/entities';
import { everHolders } from '../store/people/memberships';
import { findUsers, globalMemberNames } from '../store/people/records';
import { markUserStale } from '../store/people/writes';
import { staleUsers } from '../store/people/remote-ids';
import { chunks, type Db } from '../store/engine/sql';
import { emptyBatch, fetchAccounts, fetchGlobalBlocks, type SyncBatch } from './read/batch';
import { globalGroupRenames } from './persist/logged-changes';
import { storeBatches } from './refresh';
import { storeBatch } from './persist/store-batch';
import type { Touched } from './persist/store-log';
import type { SyncContext } from './sync-context';
import { ourGlobalGroups, ourWikiSets, type RightsProbe } from './read/wiki-sets';

// Reads global users and groups from the central wiki. Stewards act from any wiki, so any wiki's round can call this.

export interface GlobalSync extends Pick<SyncContext, 'setAside'> {
  source: WikiSource;
  /** Check whether a global group or a wiki set has changed. */
  definitions: boolean;
  /** Read every group's members, whether or not anything has changed. */
  members: boolean;
  /** Users to read besides those who are stale. */
  names: Iterable<string>;
  firstSync: boolean;
  rebuildAll: boolean;
}

/** Users are stored this many at a time, so that a sync that is interrupted keeps most of its work. */
const USERS_AT_ONCE = 500;

function rightsProbe({ wikiClients }: GatewayServices): RightsProbe {
  const answers = new Map<string, ReturnType<RightsProbe>>();
  return (wiki, name) => {
    const key = `${wiki.id}\n${name}`;
    const answer = answers.get(key) ?? unlessDown(wikiClients.reader(wiki, 'aside').globalRights(name));
    answers.set(key, answer);
    return answer;
  };
}

export function sameAsStored(farm: Farm, definitions: Definitions): boolean {
  const { globalGroups } = farm.config;
  if ([...(definitions.setOf ?? [])].some(([name, set]) => globalGroups.get(name)?.wikiSet !== set)) return false;
  const rights = [...globalGroups].map(([name, group]) => [name, group.rights]);
  return (
    sameDocument(rights.sort(), [...definitions.groups].sort()) &&
    sameDocument(Object.fromEntries(farm.config.wikiSets), Object.fromEntries(ourWikiSets(farm, definitions)))
  );
}

/** A missing group may have been renamed. Storing that log entry first keeps its members from seeming to change groups. */
async function storeGroupRenames(context: RequestContext, source: WikiSource, { groups }: Definitions): Promise<void> {
  const { centralAuthWiki: central, globalGroups } = context.farm;
  const gone = [...globalGroups.keys()].filter((name) => !groups.has(name));
  if (!central || gone.length === 0) return;
  const fetchedAt = Date.now();
  const latest = await source.current.logBefore('globalGroups', fetchedAt + DAY);
  const renames = latest.filter(({ fact }) => fact?.type === 'groupDefinition' && fact.renamedFrom !== undefined);
  if (renames.length > 0) await storeBatches(context, [[central, await fetchAccounts(source, [], renames, fetchedAt)]]);
}

/** Stores the global groups and wiki sets. Returns the groups' members, or null if there was no need to read them. */
async function syncDefinitions(context: RequestContext, sync: GlobalSync): Promise<Map<string, RemoteUser> | null> {
  const { gateway, db, farm } = context;
  const { source } = sync;
  if (!sync.definitions && !sync.members) return null;
  const definitions = await source.definitions();
  if (!sync.members && sameAsStored(farm, definitions)) return null;
  await storeGroupRenames(context, source, definitions);
  const members = await source.globalMembers([...definitions.groups.keys()]);
  const globalGroups = await ourGlobalGroups(db, farm, definitions, [...members.values()], rightsProbe(gateway));
  await gateway.store.write(async (tx) => {
    const locked = await gateway.contextWithin(tx, OPERATOR);
    const draft = { ...locked.farm.draft(), globalGroups, wikiSets: ourWikiSets(locked.farm, definitions) };
    // Members are marked stale: their rights on each wiki may have changed, and a renamed group's history has to move.
    const changed = await writeConfig(tx, locked.stored, draft);
    const names = changed ? await globalMemberNames(tx) : [];
    for (const { from: group } of await globalGroupRenames(tx))
      if (!globalGroups.has(group)) names.push(...(await everHolders(tx, { wiki: GLOBAL, group })));
    if (!changed && names.length === 0) tx.discard();
    for (const name of new Set(names)) await markUserStale(tx, name);
  });
  return members;
}

/** Reads users by name. A stored user whose name is missing or has a new owner is looked up by id, to find a rename. */
async function readUsers(
  db: Db,
  source: WikiSource,
  names: string[],
  members: Map<string, RemoteUser> | null,
): Promise<SyncBatch['users']> {
  const users = await source.globalUsers(names.filter((name) => !members?.has(name) && !name.startsWith('#')));
  for (const name of names) if (members?.has(name) || name.startsWith('#')) users.set(name, members?.get(name) ?? null);
  const seen = new Set([...users.values()].map((user) => user?.id));
  for (const stored of await findUsers(db, [...users.keys()])) {
    if (!stored?.remoteId || seen.has(stored.remoteId) || users.get(stored.name)?.id === null) continue;
    const renamed = await source.globalUserById(stored.remoteId);
    if (renamed) users.set(renamed.name, renamed);
  }
  return users;
}

/** Reads users with their global blocks. Those in `listed` have just been read, and are not asked for again. */
export async function readUserBatch(
  db: Db,
  source: WikiSource,
  central: Wiki,
  names: string[],
  listed: { at: Instant; members: Map<string, RemoteUser> } | null,
): Promise<SyncBatch> {
  const batch = emptyBatch(listed?.at ?? Date.now());
  batch.users = await readUsers(db, source, names, listed?.members ?? null);
  return { ...batch, globalBlocks: await fetchGlobalBlocks(source, central, [...batch.users.keys()]) };
}

export async function syncGlobal(gateway: Gateway, sync: GlobalSync): Promise<void> {
  const context = await gateway.operatorContext();
  const { db, farm } = context;
  const central = farm.centralAuthWiki;
  if (!central) return;
  const { source, firstSync, rebuildAll } = sync;
  const at = Date.now();
  const named = (await findUsers(db, [...sync.names])).filter((user) => user !== null);
  // A group's wiki set is inferred from its members' rights, so a change to a member has all members read.
  const members = await syncDefinitions(context, {
    ...sync,
    members: sync.members || named.some(({ memberships }) => memberships.length > 0),
  });
  // The list of members lacks expiries. It is reused only where reading users would cost a request each.
  const reuseMembers =
    members && (await source.batchSizes()).users === 1 && !sync.setAside.some(({ kind }) => kind === 'group');
  const read = async (names: string[]): Promise<void> => {
    const listed = reuseMembers ? { at, members } : null;
    const batch = { ...(await readUserBatch(db, source, central, names, listed)), rebuildAll };
    if (batch.users.size > 0) await gateway.store.write((tx) => storeBatch(tx, central, batch, firstSync));
  };
  const names = new Set([
    ...named.map(({ name }) => name),
    ...(members ? [...members.keys(), ...(await globalMemberNames(db))] : []),
  ]);
  for (const chunk of chunks([...names], USERS_AT_ONCE)) await read(chunk);
  for (let after = 0, stale; (stale = await staleUsers(db, after, USERS_AT_ONCE)).length > 0;) {
    await read(stale.flatMap(({ name }) => (names.has(name) ? [] : name)));
    after = stale.at(-1)?.id ?? after;
  }
}

/** Reads the global users and groups that new log entries touched. `seen` came with the central wiki's changes. */
export async function followGlobal(
  sync: SyncContext,
  touched: Touched | null,
  seen: Definitions | undefined,
): Promise<void> {
  const { gateway } = sync;
  const { farm } = await gateway.operatorContext();
  const central = farm.centralAuthWiki;
  const isCentral = central?.id === sync.wiki.id;
  if (!central || (!isCentral && (!touched || central.document.historySince === null))) return;
  const setAside = isCentral ? sync.setAside : [];
  await syncGlobal(gateway, {
    source: isCentral
      ? sync.source
      : gateway.wikiClients.reader(central, 'aside').forSync((item) => setAside.push(item)),
    setAside,
    definitions: isCentral && !(seen && sameAsStored(farm, seen)),
    members: !!touched && (touched.definitions || touched.members || touched.anyone),
    names: touched ? [...touched.users, ...touched.newHolders] : [],
    firstSync: central.document.historySince === null,
    rebuildAll: !!touched?.definitions,
  }).catch((error: unknown) => {
    // The users stay stale, so the central wiki's own round reads them or reports the failure.
    if (isCentral || !(error instanceof WikiError)) throw error;
  });
}
