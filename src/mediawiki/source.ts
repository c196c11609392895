import type { BlockTerms } from '../policy/block-terms';
import type { Step } from '../policy/change-plan';
import type { Instant, WikiSet } from '../policy/model';
import type { Activity, RemoteAccount, RemoteBlock, RemoteLogEntry, RemoteUser, Session, Site } from './model';

/** Below the host's limit, so that one slow wiki cannot take every place on a shared host. */
export const REQUESTS_PER_WIKI = 2;

/** The logs that the gateway follows. The last three exist only with CentralAuth. */
export type LogName = 'groups' | 'blocks' | 'renames' | 'globalGroups' | 'locks' | 'globalRenames';

/** Keeps a source's replies by a key, so that a sync that was interrupted can replay them. */
export interface ReplyJournal {
  replayOrFetch(key: string, fetch: () => Promise<unknown>): Promise<unknown>;
}

/** Reads one wiki. A method throws a WikiError if the wiki cannot answer. What the wiki hides looks absent. */
export interface WikiSource {
  /** It reads with a credential, whose grants narrow the rights that the wiki reports. */
  readonly authenticated: boolean;
  /** The same source, with its replies kept in a journal. */
  withJournal(journal: ReplyJournal): WikiSource;

  /** The wiki's policy and settings. */
  site(): Promise<Site>;
  /** The time by the wiki's own clock. */
  clock(): Promise<Instant>;

  /** The names of everyone in any of these groups. */
  holders(groups: readonly string[]): Promise<string[]>;
  /** The accounts that exist, by the name that the wiki gives them. */
  accounts(names: readonly string[]): Promise<Map<string, RemoteAccount>>;
  lastActivity(account: RemoteAccount): Promise<Activity>;
  /** By name, who has edited or acted since an instant. */
  activitySince(since: Instant): Promise<Map<string, Activity>>;

  /** The blocks on exactly these accounts, addresses or ranges. */
  blocksOn(targets: readonly string[]): Promise<RemoteBlock[]>;
  blocksCovering(address: string): Promise<RemoteBlock[]>;

  /** A log from an instant on, or all of it; the oldest entry first. Empty if the wiki has no such log. */
  log(name: LogName, since: Instant | null): Promise<RemoteLogEntry[]>;
  /** The entries of a log from one second. */
  logAt(name: LogName, at: Instant): Promise<RemoteLogEntry[]>;
  /** The latest entries about one person, or about their account on another wiki; the oldest first. */
  logAbout(name: LogName, target: string, targetWiki?: string): Promise<RemoteLogEntry[]>;

  /** The rights of each global group. */
  globalGroups(): Promise<Map<string, string[]>>;
  wikiSets(): Promise<WikiSet[]>;
  globalMembers(groups: readonly string[]): Promise<Map<string, RemoteUser>>;
  globalUser(name: string): Promise<RemoteUser | null>;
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
  block(target: string, terms: BlockTerms, replace: boolean, reason: string): Promise<void>;
  unblock(blockId: number, reason: string): Promise<void>;
  setLocked(user: string, locked: boolean, reason: string): Promise<void>;
}
