/** Milliseconds since 1970, UTC. */
export type Instant = number;

export const SECOND = 1000;
export const DAY = 86_400_000;

export type Condition =
  | { all: Condition[] }
  | { any: Condition[] }
  | { none: Condition[] }
  | { editCount: number }
  | { ageSeconds: number }
  | { firstEditAgeSeconds: number }
  | { inGroups: string[] }
  | { emailConfirmed: boolean }
  | { attested: string }
  | { viaTor: boolean };

export interface GroupDocument {
  label?: string;
  description?: string;
  rights?: string[];
  addRights?: string[];
  removeRights?: string[];
  revokes?: string[];
  inherits?: string | null;
  implicit?: boolean;
  autopromote?: Condition | null;
  autopromoteOnce?: Condition | null;
  requires?: Condition | null;
  /** What whoever gives the group must meet. */
  performerRequires?: Condition | null;
  /** How long a request for it must be open before it is approved. */
  discussionSeconds?: number;
  add?: string[];
  remove?: string[];
  addSelf?: string[];
  removeSelf?: string[];
}

export interface Rate {
  count: number;
  seconds: number;
}

/** A policy as a farm file states it. */
export interface PolicyDocument {
  extends?: string;
  /** Null deletes a group of the extended policy. */
  groups?: Record<string, GroupDocument | null>;
  rights?: Record<string, { label?: string; description?: string }>;
  protectionLevels?: string[];
  protectionLevelNamespaces?: Record<string, number[]>;
  namespaceProtection?: Record<string, string[]>;
  /** By number, the names that a title may use besides the canonical one. */
  namespaces?: Record<string, string[]>;
  /** Where a title's first letter is not capitalised. */
  caseSensitiveNamespaces?: number[];
  bigDeleteRevisions?: number;
  /** By action, then by `ip`, `ip-all`, `newbie`, `user` or a group. */
  rateLimits?: Record<string, Record<string, Rate>>;
  blockTor?: boolean;
  captchaForLinks?: boolean;
  /** Held by everyone, and in no list of rights. */
  implicitRights?: string[];
  /** Titles, and regular expressions for titles, that can be read without `read`. */
  readWhitelist?: string[];
  readWhitelistPatterns?: string[];
  emailConfirmToEdit?: boolean;
  /** A visitor who may create an account edits as a new temporary one. */
  temporaryAccounts?: boolean;
  /** The kinds of protection that are enforced. */
  protectionTypes?: string[];
  immovableNamespaces?: number[];
  /** Without subpages, a user has no scripts or style sheets. */
  userSubpages?: boolean;
  /** Messages in namespace 8 that need the rights for the site's CSS and JavaScript. */
  rawHtmlMessages?: string[];
  uploadsEnabled?: boolean;
  emailEnabled?: boolean;
  blockAllowsOwnTalk?: boolean;
  blockDisablesLogin?: boolean;
  partialActionBlocks?: boolean;
  /** Addresses and ranges that are blocked with no entry: for visitors and temporary accounts, or for everyone. */
  softBlockRanges?: string[];
  hardBlockRanges?: string[];
  applyGlobalBlocks?: boolean;
  /** For a connected wiki: the types of the logs that need a right, such as `rights`. They are not copied. */
  restrictedLogs?: string[];
}

export type Visibility = 'public' | 'fishbowl' | 'private';

export interface WikiSet {
  name: string;
  type: 'opt-in' | 'opt-out';
  wikis: string[];
}

export interface GlobalGroupDocument {
  label?: string;
  description?: string;
  rights: string[];
  wikiSet?: string | null;
  discussionSeconds?: number;
  /** CentralAuth gives and takes it by rule. */
  automatic?: boolean;
  /** From sync: the wiki sets that could be the one that limits it, with null for none. */
  possibleSets?: (string | null)[];
  /** For a synced group, the set that a farm file named. */
  statedSet?: string | null;
}

export interface Membership {
  group: string;
  expiresAt: Instant | null;
  /** CentralAuth lists the membership, but no log entry says when it ends. */
  expiryUnknown?: true;
}

export interface UserFacts {
  name: string;
  locked: boolean;
  memberships: Membership[];
  attestations: string[];
}

/** What a connected wiki said of an account, and the groups that it held then. */
export interface Observation {
  at: Instant;
  assigned: string[];
  automatic: string[];
  rights: string[];
  /** A digest of what global groups gave at that time. */
  globalBasis: string;
  /** CentralAuth attaches it, although its wiki is outside central login as the gateway sees it. */
  attachedOutside?: true;
  /** The wiki has been asked for its last edit and last logged action. */
  activityRead?: boolean;
}

export interface AccountFacts {
  name: string;
  /** The global user to whom the account is attached. */
  user: UserFacts | null;
  memberships: Membership[];
  registeredAt: Instant | null;
  firstEditAt: Instant | null;
  editCount: number;
  emailConfirmed: boolean;
  attestations: string[];
  observation: Observation | null;
  /** Its wiki says that it belongs to a global user whom CentralAuth hides, and so refuses it everything. */
  ownerHidden?: boolean;
  /** With `attachedOutside`: that user is locked. */
  ownerLocked?: boolean;
  /** Without an observation: automatic groups that it has by a rule that the policy lacks. */
  reportedAutomatic?: string[];
}

export interface Block {
  /** The address or range; null for a block on an account. */
  address: string | null;
  expiresAt: Instant | null;
  /** Null when sitewide. Pages are `namespace:title`; actions are MediaWiki's names for them. */
  partial: { namespaces: number[]; pages: string[]; actions: string[] } | null;
  anonOnly: boolean;
  allowOwnTalk: boolean;
  preventAccountCreation: boolean;
  preventEmail: boolean;
  /** Placed on an address because a blocked account used it. */
  automatic: boolean;
  /** It counts on every wiki that has not exempted its target. */
  global?: boolean;
}

export type Authority = 'LOCAL' | 'INTERWIKI' | 'GLOBAL' | 'OPERATOR' | 'AUTOMATIC';

export function inForce(item: { expiresAt: Instant | null }, now: Instant): boolean {
  return item.expiresAt === null || item.expiresAt > now;
}

export function sortedUnique(names: Iterable<string>): string[] {
  return [...new Set(names)].sort();
}
