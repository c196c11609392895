import type { BlockTerms } from '../policy/block-terms';
import type { Step } from '../policy/change-plan';
import type { Instant } from '../policy/model';
import type { LogName } from './log-types';
import type {
  Activity,
  Changes,
  Definitions,
  HiddenSettings,
  Listed,
  RemoteAccount,
  RemoteBlock,
  RemoteLogEntry,
  RemotePage,
  RemoteUser,
  Session,
  SetAside,
  Site,
  WikiList,
} from './model';

/** Below the host's limit, so that one slow wiki cannot take every place on a shared host. */
export const REQUESTS_PER_WIKI = 2;

export interface ChangesWanted {
  activity: boolean;
  definitions: boolean;
}

/** For how many people one request or statement answers. */
export interface BatchSizes {
  users: number;
  activity: number;
}

/** Some of a wiki's accounts, or of CentralAuth's users. */
export interface PeopleQuery {
  prefix?: string;
  /** Of accounts: those in a group, by assignment or by its rule. */
  group?: string;
  /** Of accounts: those with a membership that expires. */
  expiring?: boolean;
  temporary?: boolean;
  /** Of users. */
  locked?: boolean;
}

/** Lists everyone, and not only those whom sync stores. */
export interface Directory {
  /** In the order of their bytes. */
  names(query: PeopleQuery, after: string | null, count: number): Promise<string[]>;
  count(query: PeopleQuery): Promise<number>;
  /** Whether it can tell who is in an automatic group. */
  knows(group: string): boolean;
}

/** Reads one wiki. A method throws a WikiError if the wiki cannot answer. What the wiki hides looks absent. */
export interface WikiSource {
  /** It reads with a credential, whose grants narrow the rights that the wiki reports. */
  readonly authenticated: boolean;
  /** The same wiki without a replica's lag. */
  readonly current: WikiSource;
  /** The same source for one sync. It sets aside an item that it cannot read, rather than fail. */
  forSync(setAside: (item: SetAside) => void): WikiSource;
  batchSizes(): Promise<BatchSizes>;
  /** Null unless a replica can answer. */
  directory(of: 'accounts' | 'users'): Promise<Directory | null>;

  /** The wiki's policy and settings. */
  site(): Promise<Site>;
  hiddenSettings(): Promise<HiddenSettings>;
  /** The logs of a public wiki that visitors may not read. `copied` are those from which the gateway holds entries. */
  restrictedLogs(copied: readonly LogName[]): Promise<LogName[]>;
  /** The wikis of its farm; null if it has no such list. */
  farmWikis(): Promise<WikiList | null>;
  /** What has happened since an instant. For an idle wiki that costs one request. */
  changesSince(since: Instant, wanted: ChangesWanted): AsyncIterable<Changes>;

  /** Everyone in any of these groups, in pages. A name can come twice, and an unknown position starts the list again. */
  holders(groups: readonly string[], position: string | null): AsyncIterable<Listed[]>;
  /** The accounts that exist, by the name that the wiki gives them. */
  accounts(names: readonly string[]): Promise<Map<string, RemoteAccount>>;
  /** The same by the wiki's own ids, which survive a rename. */
  accountsById(ids: readonly number[]): Promise<Map<string, RemoteAccount>>;
  /** Those of the names that a new account could take, which no hidden account has. A wiki that creates no accounts gives none. */
  freeNames(names: readonly string[]): Promise<string[]>;
  /** By name. An account that cannot be asked about is left out. */
  lastActivity(accounts: readonly Pick<RemoteAccount, 'name' | 'editCount'>[]): Promise<Map<string, Activity>>;

  /** The blocks on exactly these accounts, addresses or ranges. */
  blocksOn(targets: readonly string[]): Promise<RemoteBlock[]>;
  blocksCovering(address: string): Promise<RemoteBlock[]>;

  blocksById(ids: readonly number[]): Promise<RemoteBlock[]>;
  globalBlocksById(ids: readonly number[]): Promise<RemoteBlock[]>;
  /** The global blocks on exactly these users, addresses or ranges. */
  globalBlocksOn(targets: readonly string[]): Promise<RemoteBlock[]>;
  globalBlocksCovering(address: string): Promise<RemoteBlock[]>;
  /** At least `count` global blocks if there are so many, the newest first, from an instant back. */
  globalBlocksBefore(at: Instant | null, count: number): Promise<RemoteBlock[]>;

  /** The first names that begin so: of CentralAuth's users if the wiki has those, and otherwise of its accounts. */
  namesFrom(prefix: string, after: string | null, count: number): Promise<string[]>;
  /** The interface messages that the wiki has of these keys, as plain text. */
  messages(keys: readonly string[], language: string): Promise<Map<string, string>>;

  /** By each title as it was given. */
  pages(titles: readonly string[]): Promise<Map<string, RemotePage>>;

  /** A log from an instant on, or all of it, in pages; the oldest entry first. Empty if the wiki has no such log. */
  log(name: LogName, since: Instant | null): AsyncIterable<RemoteLogEntry[]>;
  /** The entries of every log from one second. */
  logsAt(at: Instant): Promise<RemoteLogEntry[]>;
  /** One page of a log, from an instant back; the newest entry first. */
  logBefore(name: LogName, at: Instant): Promise<RemoteLogEntry[]>;
  /** The latest entries about one person, or about their account on another wiki; the oldest first. */
  logAbout(name: LogName, target: string, targetWiki?: string): Promise<RemoteLogEntry[]>;

  definitions(): Promise<Definitions>;
  globalMembers(groups: readonly string[]): Promise<Map<string, RemoteUser>>;
  /** With the wikis where they have accounts. Null for one who is hidden, or does not exist. */
  globalUser(name: string): Promise<RemoteUser | null>;
  globalUserById(id: number): Promise<RemoteUser | null>;
  /** As few requests as the wiki allows. A name that cannot be asked about is left out. */
  globalUsers(names: readonly string[]): Promise<Map<string, RemoteUser | null>>;
  /** All of a user's global groups, and the rights that they give on this wiki; null if the wiki does not say. */
  globalRights(name: string): Promise<{ groups: string[]; rights: string[] } | null>;
}

/** What a wiki's version of GlobalBlocking can do. */
export interface GlobalBlockAbilities {
  accounts: boolean;
  allowAccountCreation: boolean;
  preventEmail: boolean;
  autoblock: boolean;
}

/** Changes one wiki, as one caller. Each change is sent once, and the wiki may drop it in silence: read it back. */
export interface WikiWriter {
  /** Logs in, and says as whom. */
  session(): Promise<Session>;
  /** Returns the groups that the wiki says it changed. `targetWiki` makes it an interwiki change. */
  changeGroups(user: string, steps: readonly Step[], reason: string, targetWiki?: string): Promise<string[]>;
  changeGlobalGroups(user: string, steps: readonly Step[], reason: string): Promise<string[]>;
  /** False where a temporary global grant would be made permanent. */
  takesGlobalExpiry(): Promise<boolean>;
  /** Whether one target can have several blocks. */
  takesSeveralBlocks(): Promise<boolean>;
  /** `how` is the id of the block to change, or `beside` for one more on a target that has some. */
  block(target: string, terms: BlockTerms, how: number | 'beside' | null, reason: string): Promise<void>;
  globalBlockAbilities(): Promise<GlobalBlockAbilities>;
  globalBlock(target: string, terms: BlockTerms, replace: boolean, reason: string): Promise<void>;
  globalUnblock(target: string, reason: string): Promise<void>;
  unblock(blockId: number, reason: string): Promise<void>;
  setLocked(user: string, locked: boolean, reason: string): Promise<void>;
}
