import type { Activity, LogFact, RemoteAccount, RemoteBlock, RemoteLogEntry, RemoteUser } from '../../mediawiki/model';
import { askForAccounts, askForBlocksOf } from '../../mediawiki/odd-names';
import type { WikiSource } from '../../mediawiki/source';
import { looksLikeAddress } from '../../policy/address';
import type { Wiki } from '../../policy/farm';
import type { Instant } from '../../policy/model';

/** What has been read from one wiki, to be stored in one transaction. */
export interface SyncBatch {
  /** When the reading began. Nothing in the batch is older. */
  fetchedAt: Instant;
  /** The batch is part of a pass over every stored account, so unchanged accounts are not written again. */
  whole?: boolean;
  /** `log` is part of a pass over a whole log, and has its targets under their present names. */
  wholeLogs?: boolean;
  /** The logs are not all copied yet. Memberships are stored as the wiki states them, and their history is derived later. */
  deferHistory?: boolean;
  /** Derive everyone's history again, since an older release stored less of it. */
  rebuildAll?: boolean;
  /** Log entries from this instant on are news. If undefined, all entries are. */
  newsSince?: Instant;
  /** Null for a name that the wiki reports as missing: hidden, renamed, or never there. */
  accounts: Map<string, RemoteAccount | null>;
  /** The missing names whose accounts were deleted. Other missing accounts are taken to be hidden. */
  deleted?: ReadonlySet<string>;
  /** Accounts that were set aside. They stay stale, and are tried again. */
  unread?: string[];
  blocks: RemoteBlock[];
  activity: Map<string, Activity>;
  log: RemoteLogEntry[];
  /** From a central wiki with CentralAuth. */
  users: Map<string, RemoteUser | null>;
  /** Who has, on other wikis, the names that new entries mention. A name can have passed to someone else. */
  elsewhere?: [Wiki, SyncBatch][];
  /** By user name, from a central wiki with GlobalBlocking. */
  globalBlocks?: Map<string, RemoteBlock[]>;
}

type FactType = LogFact['type'];

const ABOUT_ACCOUNTS: FactType[] = ['groups', 'autopromotion', 'block', 'unblock', 'rename'];
const ABOUT_USERS: FactType[] = ['globalGroups', 'lock', 'unlock', 'globalBlock', 'globalUnblock', 'exemption'];

export function isOfType({ fact }: RemoteLogEntry, ...types: FactType[]): boolean {
  return fact !== null && types.includes(fact.type);
}

/** No user name can begin with "#". Logs write a block's id that way, and `store-renames.ts` uses it for parked rows. */
export function isUserName(name: string | null): name is string {
  return !!name && !name.startsWith('#') && !looksLikeAddress(name);
}

/** The name of the account that an entry is about, on its own wiki or on `targetWiki`. */
export function accountOf(entry: RemoteLogEntry): string | null {
  return isOfType(entry, ...ABOUT_ACCOUNTS) && isUserName(entry.target) ? entry.target : null;
}

export function globalUserOf(entry: RemoteLogEntry): string | null {
  return isOfType(entry, ...ABOUT_USERS) && isUserName(entry.target) ? entry.target : null;
}

/** Whether the wiki's entries about global users and groups are about this farm's. */
export function logsForFarm({ farm, document, centralLogin }: Wiki): boolean {
  return centralLogin && !!document.reported?.centralAuth && !!farm.central?.connected;
}

/** The local accounts that log entries name. */
export function namesIn(log: readonly RemoteLogEntry[]): string[] {
  return log
    .filter((entry) => entry.fact && !isOfType(entry, 'hint', 'redaction'))
    .flatMap((entry) => [entry.performer, entry.targetWiki ? null : accountOf(entry)])
    .filter(isUserName);
}

export function emptyBatch(fetchedAt: Instant): SyncBatch {
  return { fetchedAt, accounts: new Map(), blocks: [], log: [], activity: new Map(), users: new Map() };
}

/** Adds accounts that have been read, with their blocks. */
export async function addAccountsTo(
  batch: SyncBatch,
  source: WikiSource,
  found: Map<string, RemoteAccount>,
): Promise<void> {
  for (const [name, account] of found) batch.accounts.set(name, account);
  batch.blocks = batch.blocks.concat(await askForBlocksOf(source, [...found.values()]));
}

/** Reads the named accounts, and those that the log names. `idOf` gives the wiki's id for a name, where that is known. */
export async function fetchAccounts(
  source: WikiSource,
  names: Iterable<string>,
  log: RemoteLogEntry[],
  fetchedAt: Instant,
  idOf?: (name: string) => number | null | undefined,
): Promise<SyncBatch> {
  const wanted = [...new Set([...names, ...namesIn(log)])].sort();
  const batch = { ...emptyBatch(fetchedAt), log };
  for (const name of wanted) batch.accounts.set(name, null);
  const people = wanted.filter((name) => !name.startsWith('#')).map((name) => ({ name, id: idOf?.(name) }));
  await addAccountsTo(batch, source, await askForAccounts(source, people));
  return batch;
}

/** The global blocks on each of these users, if the central wiki keeps any. */
export async function fetchGlobalBlocks(
  source: WikiSource,
  central: Wiki,
  names: readonly string[],
): Promise<SyncBatch['globalBlocks']> {
  if (!central.hasGlobalBlocking) return undefined;
  const byUser = new Map(names.filter(isUserName).map((name): [string, RemoteBlock[]] => [name, []]));
  for (const block of await source.globalBlocksOn([...byUser.keys()])) byUser.get(block.user ?? '')?.push(block);
  return byUser;
}
