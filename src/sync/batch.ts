import { lookUpAccounts, type Activity, type RemoteAccount } from '../mediawiki/accounts';
import { readBlocksOn, type RemoteBlock } from '../mediawiki/blocks';
import { lookUpUser, type RemoteUser } from '../mediawiki/central';
import type { RemoteLogEntry } from '../mediawiki/logs';
import type { Api } from '../mediawiki/replies';
import { looksLikeAddress } from '../policy/address';
import type { Farm, Wiki } from '../policy/farm';
import type { Instant, WikiSet } from '../policy/model';

/** What has been read from one wiki, to be stored in one transaction. */
export interface SyncBatch {
  /** Nothing in it is older than this. */
  fetchedAt: Instant;
  /** It is of the whole wiki. Most of it is then already stored, and is not written again. */
  whole?: true;
  /** Null for a name that the wiki does not admit to: hidden, renamed, or never there. */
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

/** The name and the wiki's own id, for the target of an interwiki change. */
export function interwikiTarget({ fact, target }: RemoteLogEntry): [name: string, wikiId: string] | null {
  const [, name, wikiId] = (fact?.type === 'groups' && /^(.+)@([\w -]+)$/.exec(target ?? '')) || [];
  // A title shows an underscore as a space.
  return name && wikiId ? [name, wikiId.replaceAll(' ', '_')] : null;
}

/** The local accounts that log entries name. */
export function namesIn(log: readonly RemoteLogEntry[]): string[] {
  return log
    .flatMap((entry) => {
      const { fact, performer, target } = entry;
      if (!fact || fact.type === 'definition') return [];
      return [
        performer,
        fact.type === 'rename' ? fact.to : isGlobalEntry(entry) || interwikiTarget(entry) ? null : target,
      ];
    })
    .filter((name): name is string => !!name && !looksLikeAddress(name));
}

/** Reads the named accounts, and those that the log names, with their blocks. */
export async function fetchAccounts(
  api: Api,
  names: Iterable<string>,
  log: RemoteLogEntry[],
  fetchedAt: Instant,
): Promise<SyncBatch> {
  const wanted = [...new Set([...names, ...namesIn(log)])].sort();
  const found = await lookUpAccounts(api, wanted);
  const blocks = await readBlocksOn(
    api,
    [...found.values()].filter(({ blocked }) => blocked).map(({ name }) => name),
  );
  const accounts = new Map(wanted.map((name) => [name, found.get(name) ?? null]));
  return { fetchedAt, accounts, blocks, log, activity: new Map(), users: new Map() };
}

export async function fetchUsers(api: Api, names: Iterable<string>): Promise<SyncBatch['users']> {
  const users: SyncBatch['users'] = new Map();
  for (const name of new Set(names)) users.set(name, await lookUpUser(api, name));
  return users;
}
