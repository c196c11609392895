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
}

export interface Membership {
  group: string;
  expiresAt: Instant | null;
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
}

export type Authority = 'LOCAL' | 'INTERWIKI' | 'GLOBAL' | 'OPERATOR' | 'AUTOMATIC';

export function inForce(item: { expiresAt: Instant | null }, now: Instant): boolean {
  return item.expiresAt === null || item.expiresAt > now;
}

export function sortedUnique(names: Iterable<string>): string[] {
  return [...new Set(names)].sort();
}
