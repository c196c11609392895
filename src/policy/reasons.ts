import type { Authority } from './model';

/** Every code that a reason can carry. `graphql/types/reason-codes.ts` explains each. */
export const REASON_CODES = [
  // What grants
  'GRANTED_BY_GROUP',
  'GRANTED_BY_GLOBAL_GROUP',
  'REPORTED_BY_WIKI',
  'IMPLICIT_RIGHT',
  'PAGE_WHITELISTED',
  // Why a right or an action is denied
  'MISSING_RIGHT',
  'RIGHT_REVOKED',
  'PAGE_PROTECTED',
  'CASCADE_PROTECTED',
  'NAMESPACE_PROTECTED',
  'CODE_PAGE_PROTECTED',
  'TOO_MANY_REVISIONS',
  'LEVEL_NOT_AVAILABLE',
  'SPECIAL_PAGE',
  'EMAIL_NOT_CONFIRMED',
  'BLOCKED',
  'ADDRESS_BLOCKED',
  'GLOBALLY_BLOCKED',
  'FEATURE_DISABLED',
  'TOR_BLOCKED',
  'LOCKED',
  'UNKNOWN_WIKI',
  'UNKNOWN_USER',
  'INVALID_NAME',
  'INVALID_TITLE',
  'WIKI_UNAVAILABLE',
  // What is asked in addition
  'CAPTCHA',
  'CONFIRM_PURGE',
  'HELD_FOR_REVIEW',
  // Refusals of a change
  'NOT_SIGNED_IN',
  'NO_PERFORMER',
  'OPERATOR_ONLY',
  'TOKEN_TOO_NARROW',
  'NO_ATTACHED_ACCOUNT',
  'NO_CENTRAL_WIKI',
  'NOT_PERMITTED',
  'MIXED_AUTHORITY',
  'UNKNOWN_GROUP',
  'IMPLICIT_GROUP',
  'TEMPORARY_ACCOUNT',
  'REQUIREMENT_NOT_MET',
  'NOT_A_MEMBER',
  'CONFLICTING_REQUEST',
  'INVALID_EXPIRY',
  'INVALID_INPUT',
  'NAME_TAKEN',
  'ALREADY_BLOCKED',
  'NOT_BLOCKED',
  'AMBIGUOUS_BLOCK',
  'GROUP_HAS_MEMBERS',
  'LAST_MANAGING_GROUP',
  'IDEMPOTENCY_KEY_REUSED',
  'OTHER_ITEM_REFUSED',
  // Refusals about requests and tokens
  'UNKNOWN_REQUEST',
  'ALREADY_REQUESTED',
  'REQUEST_NOT_OPEN',
  'REQUEST_BUSY',
  'OWN_REQUEST',
  'DISCUSSION_NOT_OVER',
  'UNKNOWN_TOKEN',
  'TOO_MANY',
  // Changes on connected wikis
  'MANAGED_ON_WIKI',
  'CREDENTIAL_NEEDED',
  'CREDENTIAL_REJECTED',
  'CREDENTIAL_TOO_NARROW',
  'LOGIN_THROTTLED',
  'EXPIRY_NOT_SUPPORTED',
  'WIKI_REFUSED',
  // Warnings
  'LOCAL_AUTHORITY_EXISTS',
  'LAST_MANAGER',
  'ALREADY_SO',
  'SHORTENS_MEMBERSHIP',
  'PARTLY_APPLIED',
  'OUTCOME_UNKNOWN',
  // Limits of an answer
  'LIST_INCOMPLETE',
  'ALSO_WITHOUT_ACCOUNT',
  'BEFORE_KNOWN_HISTORY',
  'CURRENT_POLICY',
  'UNKNOWN_RIGHT',
  'STALE',
  'UNKNOWN_WIKI_SET',
  'UNKNOWN_EXPIRY',
  'UNKNOWN_START',
  'POLICY_DIFFERS',
  'EXTENSION_MAY_DECIDE',
  'WIKI_READ_ONLY',
  'NOT_KNOWN',
] as const;

export type ReasonCode = (typeof REASON_CODES)[number];

/** A group whose members could make a change. */
export interface AuthorizedGroup {
  group: string;
  /** Null for a global group. */
  wiki: string | null;
  authority: Authority;
}

export interface Reason {
  code: ReasonCode;
  message: string;
  right?: string;
  group?: string;
  whoCan?: AuthorizedGroup[];
  /** The wiki's own page for what its API cannot do. */
  url?: string;
}

export function reason(code: ReasonCode, message: string, facts?: Omit<Reason, 'code' | 'message'>): Reason {
  return { code, message, ...facts };
}

/** Thrown to abandon a change. It reaches the caller as data, not as an error. */
export class Refusal extends Error {
  constructor(readonly reasons: Reason[]) {
    super(reasons.map(({ message }) => message).join(' '));
  }
}

export function refuse(code: ReasonCode, message: string): never {
  throw new Refusal([reason(code, message)]);
}

export function refuseIfAny(reasons: Reason[]): void {
  if (reasons.length > 0) throw new Refusal(reasons);
}

/** Without repeats of a message. */
export function distinct(reasons: readonly Reason[]): Reason[] {
  return reasons.length < 2 ? [...reasons] : [...new Map(reasons.map((each) => [each.message, each])).values()];
}
