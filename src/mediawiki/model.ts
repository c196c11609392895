import type { Reported } from '../policy/farm';
import type { Block, Instant, Membership } from '../policy/model';
import type { Changeable } from '../policy/policy';

export interface Site {
  reported: Reported;
  url: string | null;
  /** Visitors cannot read it. */
  isPrivate: boolean;
  assignable: string[];
  /** The wiki's own clock. */
  now: Instant;
}

/** An account, as its wiki reports it. */
export interface RemoteAccount {
  name: string;
  hidden: boolean;
  /** To a CentralAuth user. */
  attached: boolean;
  blocked: boolean;
  editCount: number;
  registeredAt: Instant | null;
  memberships: Membership[];
  automatic: string[];
  rights: string[];
}

export interface Activity {
  lastEditAt: Instant | null;
  lastActionAt: Instant | null;
  /** It was asked of the account's whole past, not only of the recent changes. */
  complete?: boolean;
}

export interface RemoteBlock extends Block {
  id: number;
  user: string | null;
  by: string | null;
  autoblock: boolean;
  reason: string;
  startedAt: Instant;
}

/** A CentralAuth user. The API gives no expiries: those come from the log. */
export interface RemoteUser {
  name: string;
  locked: boolean;
  groups: string[];
  /** The wikis' own ids for where accounts are attached, if that was asked. */
  wikis?: string[];
  /** Known only from the log, which does not say whether they are hidden. */
  fromLog?: true;
}

/** What a log entry says, where we can use it. */
export type LogFact =
  | { type: 'groups' | 'autopromotion' | 'globalGroups'; before?: Membership[]; after?: Membership[] }
  | { type: 'block'; expiresAt: Instant | null }
  | { type: 'unblock' | 'lock' | 'unlock' }
  | { type: 'rename'; from: string; to: string }
  | { type: 'definition'; group: string; wikiSet: string | null }
  | { type: 'definition'; renamed: 'group' | 'set'; from: string; to: string };

export interface RemoteLogEntry {
  id: number;
  at: Instant;
  performer: string | null;
  /** A name or an address; null if it is hidden. */
  target: string | null;
  /** For an interwiki change, the target's wiki, by its own id. */
  targetWiki: string | null;
  reason: string;
  hidden: { action: boolean; user: boolean; comment: boolean };
  fact: LogFact | null;
}

/** Whose session this is, and what its grants leave it. */
export interface Session {
  name: string;
  rights: string[];
  changeable: Changeable;
}
