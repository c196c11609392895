// The rules for requests for permissions, apart from who may decide one, which is in grants.ts.
import type { ChangeRequest } from './change-plan';
import { describe, isConfidential, shortfall, unmet } from './conditions';
import type { EffectivePermissions } from './effective-permissions';
import { parseExpiry } from './expiry';
import type { Farm, Wiki } from './farm';
import { DAY, SECOND, sortedUnique, type Instant } from './model';
import { refuse } from './reasons';

export const REQUEST_STATES = ['NOMINATED', 'OPEN', 'APPROVED', 'DECLINED', 'WITHDRAWN'] as const;
export type RequestState = (typeof REQUEST_STATES)[number];
export type Stance = 'SUPPORT' | 'OPPOSE';

export const UNDECIDED: readonly RequestState[] = ['NOMINATED', 'OPEN'];

/** `docs/requests.md` states each of these. */
export const REQUEST_LIMITS = { undecided: 10, characters: 2000, commentsByOnePerson: 50, groups: 50 };

export function groupsAsked({ add, remove }: ChangeRequest): string[] {
  return sortedUnique([...add.map(({ group }) => group), ...remove]);
}

/** When a request that was opened at an instant may first be approved. Only giving a group takes discussion. A null wiki is the farm. */
export function approvableFrom(farm: Farm, wiki: Wiki | null, { add }: ChangeRequest, openedAt: Instant): Instant {
  const seconds = add.map(
    ({ group }) =>
      (wiki ? wiki.policy.groups.get(group) : farm.globalGroups.get(group)?.document)?.discussionSeconds ?? 0,
  );
  return openedAt + Math.max(0, ...seconds) * SECOND;
}

/** Refuses a request for a date that has passed since. */
export function requireDatesAhead({ add }: ChangeRequest, now: Instant): void {
  const late = add.find(({ expiry }) => parseExpiry(expiry, now).problem !== undefined);
  if (late)
    refuse(
      'INVALID_EXPIRY',
      `${late.group} was asked for until ${late.expiry}, which has passed. Decline the request, so that it can be made again.`,
    );
}

/** The change with no group outlasting the approver's expiry. It must not be later than all that were asked for. */
export function withExpiryAtMost(
  change: ChangeRequest,
  expiry: string | null | undefined,
  now: Instant,
): ChangeRequest {
  if (expiry === null || expiry === undefined || change.add.length === 0) return change;
  const { at: latest, problem } = parseExpiry(expiry, now);
  if (problem !== undefined) refuse('INVALID_EXPIRY', problem);
  const lastsAsLong = (asked: string | null | undefined): boolean => {
    const { at } = parseExpiry(asked, now);
    return at !== undefined && (at ?? Infinity) >= (latest ?? Infinity);
  };
  if (!change.add.some((grant) => lastsAsLong(grant.expiry)))
    refuse('INVALID_EXPIRY', 'An approver may shorten the expiry that was asked for, and not lengthen it.');
  return { ...change, add: change.add.map((grant) => (lastsAsLong(grant.expiry) ? { ...grant, expiry } : grant)) };
}

/** How a person stands against what one group requires. */
export interface RequirementStatus {
  group: string;
  requires: string;
  /** Null where that turns on something confidential. */
  met: boolean | null;
  missing: string[];
  editsLeft: number | null;
  daysLeft: number | null;
}

/** For each group to be added that requires anything. Without `confidential`, nothing depends on an attestation or an e-mail address. */
export function requirementStatuses(
  target: EffectivePermissions,
  { add, remove }: ChangeRequest,
  confidential: boolean,
): RequirementStatus[] {
  const { account, wiki } = target;
  if (!account) return [];
  const added = add.map(({ group }) => group);
  const assigned = [...target.assigned.filter((group) => !remove.includes(group)), ...added];
  const given = { ...target.conditionContext(account), assigned };
  return wiki.policy.named(added).flatMap(({ name: group, requires }) => {
    if (!requires) return [];
    const withheld = !confidential && isConfidential(requires);
    const missing = unmet(requires, given).filter((part) => confidential || !isConfidential(part));
    const gap = withheld ? null : shortfall(requires, given);
    return {
      group,
      requires: describe(requires),
      met: missing.length > 0 ? false : withheld ? null : true,
      missing: missing.map(describe),
      editsLeft: gap && gap.edits,
      daysLeft: gap && Math.ceil((gap.seconds * SECOND) / DAY),
    };
  });
}

/** The right that hides log entries. Before `deletelogentry` existed, `deleterevision` did that. */
export function logHidingRight({ policy }: Wiki): string {
  return policy.rights.has('deletelogentry') ? 'deletelogentry' : 'deleterevision';
}

/**
 * The one right that a wiki credential, or a sign-in with one, needs to close a request without changing a group. Closing
 * sends nothing to the wiki, and no default grant holds `userrights`, so what an edit of the wiki's own request page takes
 * is enough. The person still needs the authority. Null on a managed wiki, which has no credentials.
 */
export function closingRight({ connected }: Wiki): string | null {
  return connected ? 'edit' : null;
}
