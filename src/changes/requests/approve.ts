import type { Account } from '../../farm/account';
import type { RequestContext } from '../../farm/request-context';
import type { Step } from '../../policy/change-plan';
import { formatInstant } from '../../policy/dates';
import type { Authority } from '../../policy/model';
import { Refusal, refuse, type Reason, type ReasonCode } from '../../policy/reasons';
import { approvableFrom, requireDatesAhead, withExpiryAtMost } from '../../policy/requests';
import { isOwnRequest, ownRequest } from '../../queries/request-authority';
import { interestedParties, localWikiOf, partyOf, type Party } from '../../queries/request-parties';
import { GLOBAL } from '../../store/entities';
import type { PersonIds } from '../../store/log/entries';
import { findRequest, updateRequest, type ApprovalClaim, type RequestRecord } from '../../store/requests/records';
import type { ActingAccount } from '../backend';
import { changeGroupsOn } from '../groups/change-groups';
import { WikiSession } from '../connected/wiki-session';
import { requireSignedIn } from '../guards';
import { personIdsOf } from '../managed-backend';
import { asGroupOutcome, unchanged, type GroupOutcome, type Outcome } from '../outcome';
import type { ChangeOptions, GroupChange, Requester } from '../requester';
import { goesThroughWiki, runConnected, runManaged } from '../run';
import {
  closeRequest,
  requireClosable,
  requireRequest,
  requireState,
  unknownRequest,
  withRequest,
  type RequestOutcome,
} from './flow';
import { storedIds } from './participant';
import { ALREADY_APPROVED, CLAIM_MS, settleApproval } from './settle';

export interface ApprovalInput extends ChangeOptions {
  id: string;
  expiry?: string | null;
  via?: Authority | null;
}

/** The change of groups that an approval makes, with the checks that have to wait until the performer is known. */
interface Approval {
  change: GroupChange;
  /** Refuses an approver who is a party, and a target whose name has passed to someone else. */
  admit(by: ActingAccount, target: { remoteId: number | null }): void;
}

/** Compares the wiki's ids as well as names, since ids still match after a rename that sync has not seen. */
function isParty({ record, user }: Account, party: Party): boolean {
  const same = (a: number | null | undefined, b: number | null | undefined): boolean =>
    typeof a === 'number' && a === b;
  return (
    record.name === party.name ||
    same(user?.remoteId, party.user?.remoteId) ||
    (record.wiki === party.account?.wiki && same(record.remoteId, party.account.remoteId))
  );
}

async function planApproval(context: RequestContext, request: RequestRecord, input: ApprovalInput): Promise<Approval> {
  const { farm, now } = context;
  requireState(request, ['OPEN']);
  if (await isOwnRequest(context, request)) throw new Refusal([ownRequest()]);
  const wiki = localWikiOf(context, request);
  const from = approvableFrom(farm, wiki, request.change, request.openedAt ?? now);
  if (from > now) refuse('DISCUSSION_NOT_OVER', `The discussion lasts until ${formatInstant(from)}.`);
  const target = (await partyOf(context, request.target)) ?? unknownRequest();
  const interested = await interestedParties(context, request);
  requireDatesAhead(request.change, now);
  const asked = withExpiryAtMost(request.change, input.expiry, now);
  return {
    change: { ...asked, wiki: wiki?.id ?? null, user: target.name, via: input.via, inFull: true },
    admit(by, { remoteId }) {
      if (interested.some((party) => isParty(by.account, party))) throw new Refusal([ownRequest()]);
      const stored = (wiki ? target.account : target.user)?.remoteId ?? null;
      if (stored !== null && remoteId !== null && stored !== remoteId)
        refuse(
          'UNKNOWN_USER',
          `${target.name} has been renamed, and the name is now someone else's. Try again after the next sync.`,
        );
    },
  };
}

/** Changes the groups and closes the request in one transaction. */
function approveManaged(context: RequestContext, input: ApprovalInput, options: ChangeOptions): Promise<Outcome> {
  return runManaged(context, options, async (backend) => {
    const request = await requireRequest(backend.context, input.id);
    const approval = await planApproval(backend.context, request, input);
    let by: PersonIds | null = null;
    const outcome = await changeGroupsOn(backend, approval.change, {
      admit(performer, target) {
        approval.admit(performer, target);
        by = personIdsOf(performer.account);
      },
    });
    await closeRequest(backend.tx, backend.context.farm, request, {
      state: 'APPROVED',
      by,
      reason: input.reason,
      logId: backend.logged,
    });
    return { ...outcome, changed: true, wouldChange: true };
  });
}

/** To a refusal that links to the wiki's own page, adds how to close the request once the change is made there. */
function withNextStep(refusal: Reason, { add }: GroupChange): Reason {
  if (!refusal.url) return refusal;
  // A duration counts from the approval, so it would never equal the expiry that was set on the wiki.
  const how = add.some(({ expiry }) => expiry) ? ', with the exact end of the membership as the expiry' : '';
  return { ...refusal, message: `${refusal.message} Once that is done, approve again${how}.` };
}

/** The request is claimed just before the change is sent, so that only one approval reaches the wiki. */
async function approveConnected(
  requester: Requester,
  request: RequestRecord,
  input: ApprovalInput,
  options: ChangeOptions,
): Promise<Outcome> {
  const { context } = requester;
  const { store } = context.gateway;
  if (await settleApproval(context, request, input.dryRun)) return unchanged(ALREADY_APPROVED);
  const approval = await planApproval(context, request, input);
  const claim: { by?: PersonIds } = {};
  async function admit(performer: ActingAccount, target: { remoteId: number | null }, steps: Step[]): Promise<void> {
    approval.admit(performer, target);
    if (input.dryRun) return;
    const by = await storedIds(context, performer.account, performer.account.user);
    await store.writeRepeatably(async (tx) => {
      await requireClosable(tx, request.id, ['OPEN']);
      const sent: ApprovalClaim = { by, reason: input.reason, sentAt: tx.now, steps };
      await updateRequest(tx, request.id, { claimedUntil: tx.now + CLAIM_MS, claim: JSON.stringify(sent) });
    });
    claim.by = by;
  }
  const outcome = await runConnected(new WikiSession(requester), options, (backend) =>
    changeGroupsOn(backend, approval.change, { admit }),
  );
  const { by } = claim;
  const hasReason = (code: ReasonCode): boolean =>
    [...outcome.refusals, ...outcome.warnings].some((each) => each.code === code);
  // If only part of the change was made, the request stays open, for the rest to be approved or declined.
  const approved = outcome.refusals.length === 0 && !hasReason('PARTLY_APPLIED');
  // If the outcome is unknown, the claim stays, and `settleApproval` asks the wiki later.
  if (by && !hasReason('OUTCOME_UNKNOWN'))
    await store.writeRepeatably(async (tx) => {
      const closing = { state: 'APPROVED', by, reason: input.reason, logId: outcome.logged } as const;
      if (!approved) await updateRequest(tx, request.id, { claimedUntil: null, claim: null });
      else if ((await findRequest(tx, request.id)).state === 'OPEN')
        await closeRequest(tx, context.farm, request, closing);
    });
  if (approved) return { ...outcome, changed: true, wouldChange: true };
  return { ...outcome, refusals: outcome.refusals.map((refusal) => withNextStep(refusal, approval.change)) };
}

/** Makes the change that was asked for, as the approver and under their authority at this moment. */
export async function approveRequest(
  requester: Requester,
  input: ApprovalInput,
): Promise<RequestOutcome & GroupOutcome> {
  const outcome: RequestOutcome = await withRequest(requester, input, async (request) => {
    const { context } = requester;
    const options = { dryRun: input.dryRun, reason: input.reason || `Request ${request.id}` };
    if (goesThroughWiki(context, request.wiki === GLOBAL ? null : request.wiki))
      return approveConnected(requester, request, input, options);
    requireSignedIn(context);
    return approveManaged(context, input, options);
  });
  return { ...asGroupOutcome(outcome), request: outcome.request };
}
