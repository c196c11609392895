import type { Reported } from '../policy/farm';
import type { Block, Instant, Membership, Visibility, WikiSet } from '../policy/model';
import type { Page } from '../policy/page';
import type { Changeable } from '../policy/policy';
import type { LogName } from './log-types';

export interface Site {
  reported: Reported;
  url: string | null;
  /** Visitors cannot read it. */
  isPrivate: boolean;
  assignable: string[];
  /** The wiki's own clock. */
  now: Instant;
  /** Everything logged before this can be read now, so following can start from it. */
  position: Instant;
}

/** A wiki, as its farm lists it. */
export interface ListedWiki {
  database: string;
  url: string;
  visibility: Visibility;
  closed: boolean;
  deleted: boolean;
}

export interface WikiList {
  wikis: ListedWiki[];
  /** A wiki that is not in the list no longer exists. Otherwise its absence says nothing. */
  exhaustive: boolean;
}

/** What can be found out about the settings that a wiki does not list. */
export interface HiddenSettings extends Pick<Reported, 'visitor' | 'extensionsDecide' | 'twoFactorGroups'> {
  emailConfirmToEdit: boolean;
}

/** An account, as its wiki reports it. */
export interface RemoteAccount {
  id: number | null;
  name: string;
  hidden: boolean;
  /** To a CentralAuth user who is not hidden. */
  attached: boolean;
  centralId: number | null;
  /** It is attached to a user whom CentralAuth hides. */
  ownerHidden: boolean;
  blocked: boolean;
  /** For an account that is reached only by id: the ids of its blocks. */
  blockIds?: number[];
  /** It accepts e-mail, so its address is confirmed. False says nothing about the address. */
  emailable: boolean;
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

/** A CentralAuth user. */
export interface RemoteUser {
  id: number | null;
  name: string;
  locked: boolean;
  groups: string[];
  /** By group. Most versions give none, and the log has to. */
  expiries?: Map<string, Instant | null>;
  /** The wikis' own ids for where accounts are attached, if that was asked. */
  wikis?: string[];
}

/** A page, or why there can be none of that title. */
export type RemotePage = Page | { problem: string };

/** What a log entry says. Where its action is hidden, there is only the type. */
export type LogFact =
  | { type: 'groups' | 'autopromotion' | 'globalGroups'; before?: Membership[]; after?: Membership[] }
  | { type: 'block'; expiresAt?: Instant | null }
  | { type: 'globalBlock'; expiresAt?: Instant | null; anonOnly?: boolean; modified?: boolean }
  | { type: 'unblock' | 'globalUnblock' | 'lock' | 'unlock' }
  | { type: 'exemption'; exempt?: boolean }
  | { type: 'rename'; from?: string; to?: string }
  | {
      type: 'groupDefinition';
      addedRights?: string[];
      removedRights?: string[];
      wikiSet?: string | null;
      renamedFrom?: string;
    }
  | { type: 'wikiSet'; renamedFrom?: string; deleted?: boolean }
  // These are not copied. They say what to read again: the target, or other entries.
  | { type: 'hint'; groups?: true; /** It stands for an entry that visitors may not see. */ restricted?: true }
  | { type: 'redaction'; ids: number[] };

export interface RemoteLogEntry {
  id: number;
  /** Undefined for a log that the gateway does not copy. */
  log: LogName | undefined;
  at: Instant;
  performer: string | null;
  /** A person, an address, a global group or a wiki set; null if it is hidden. */
  target: string | null;
  /** For an interwiki change, the target's wiki, by its own id. */
  targetWiki: string | null;
  reason: string;
  hidden: { action: boolean; performer: boolean; reason: boolean };
  /** Null for an entry that is of no use to us. */
  fact: LogFact | null;
}

export function isRestricted({ fact }: RemoteLogEntry): boolean {
  return fact?.type === 'hint' && fact.restricted === true;
}

/** CentralAuth's global groups and wiki sets. */
export interface Definitions {
  /** The rights of each group. */
  groups: Map<string, string[]>;
  sets: WikiSet[];
  /** The set that limits each group, or null for none. The API does not say. */
  setOf?: Map<string, string | null>;
}

/** One page of what has happened on a wiki. */
export interface Changes {
  /** From all the logs that the reader may see, the oldest first. */
  log: RemoteLogEntry[];
  /** By name, who has edited or acted. */
  activity: Map<string, Activity>;
  /** Set if they were asked for, and came whole. */
  definitions?: Definitions;
  /** With this page and those before it, all up to here has been read. */
  upTo: Instant;
  /** Another page follows. */
  more: boolean;
}

/** A name in a long list, with the place from which the list can go on after it. */
export interface Listed {
  name: string;
  /** The wiki's own id, which reaches an account whose name is not in normal form. */
  id: number | null;
  position: string;
}

/** Whose session this is, and what its grants leave it. */
export interface Session {
  /** The wiki's own id for the account. */
  id: number;
  name: string;
  rights: string[];
  changeable: Changeable;
}

/** One item that could not be read, and is left out so that the rest can be. */
export interface SetAside {
  /** A `setting` is something that the operator has set up, and that the wiki is read without. A `module` is a part of its API that is turned off. */
  kind: 'account' | 'user' | 'group' | 'entry' | 'setting' | 'module' | 'other';
  name: string;
  cause: string;
}
