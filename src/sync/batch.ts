import type { Activity, RemoteAccount, RemoteBlock, RemoteLogEntry, RemoteUser } from '../mediawiki/model';
import type { WikiSource } from '../mediawiki/source';
import { looksLikeAddress } from '../policy/address';
import type { Farm, Wiki } from '../policy/farm';
import type { Instant, WikiSet } from '../policy/model';

/** What has been read from one wiki, to be stored in one transaction. */
export interface SyncBatch {
  /** Nothing in it is older than this. */
  fetchedAt: Instant;
  /** It is of the whole wiki. Most of it is then already stored, and is not written again. */
  whole?: true;
  /** Null for a name that the wiki reports as missing: hidden, renamed, or never there. */
  accounts: Map<string, RemoteAccount | null>;
  blocks: RemoteBlock[];
  activity: Map<string, Activity>;
  log: RemoteLogEntry[];
  /** From a central wiki with CentralAuth. */
  users: Map<string, RemoteUser | null>;
  definitions?: { groups: Map<string, string[]>; sets: WikiSet[] };
}

const GLOBAL_FACTS = ['globalGroups', 'lock', 'unlock'];

export function isGlobalEntry({ fact }: RemoteLogEntry): boolean {
  return GLOBAL_FACTS.includes(fact?.type ?? '');
}

export function byRemoteId(farm: Farm): Map<string, Wiki> {
  return new Map(farm.connected.map((wiki) => [wiki.document.reported?.wikiId ?? wiki.id, wiki]));
}

/** The local accounts that log entries name. */
export function namesIn(log: readonly RemoteLogEntry[]): string[] {
  return log
    .flatMap((entry) => {
      const { fact, performer, target } = entry;
      if (!fact || fact.type === 'definition') return [];
      return [performer, fact.type === 'rename' ? fact.to : isGlobalEntry(entry) || entry.targetWiki ? null : target];
    })
    .filter((name): name is string => !!name && !looksLikeAddress(name));
}

/** Reads the named accounts, and those that the log names, with their blocks. */
export async function fetchAccounts(
  source: WikiSource,
  names: Iterable<string>,
  log: RemoteLogEntry[],
  fetchedAt: Instant,
): Promise<SyncBatch> {
  const wanted = [...new Set([...names, ...namesIn(log)])].sort();
  const found = await source.accounts(wanted);
  const blocks = await source.blocksOn([...found.values()].filter(({ blocked }) => blocked).map(({ name }) => name));
  const accounts = new Map(wanted.map((name) => [name, found.get(name) ?? null]));
  return { fetchedAt, accounts, blocks, log, activity: new Map(), users: new Map() };
}

export async function fetchUsers(source: WikiSource, names: Iterable<string>): Promise<SyncBatch['users']> {
  const users: SyncBatch['users'] = new Map();
  for (const name of new Set(names)) users.set(name, await source.globalUser(name));
  return users;
}
