// The two ways to close a request with no change of groups.
import type { RequestContext } from '../../farm/request-context';
import type { Wiki } from '../../policy/farm';
import { Refusal, refuse } from '../../policy/reasons';
import { closingRight, UNDECIDED } from '../../policy/requests';
import { callerAsDecider, type Decider } from '../../queries/request-authority';
import { isSamePerson } from '../../queries/request-parties';
import { callerOn } from '../../queries/requests';
import type { PersonIds } from '../../store/log/entries';
import type { RequestRecord } from '../../store/requests/records';
import { checkReason } from '../guards';
import { done } from '../outcome';
import type { ChangeOptions, Requester } from '../requester';
import { closeRequest, requireClosable, runOnRequest, withRequest, type Closing, type RequestOutcome } from './flow';
import {
  requireParticipant,
  requirePoster,
  requireTokenRights,
  requireUnblocked,
  rightsLeftOut,
  storedIds,
} from './participant';
import { requireNotApproved } from './settle';

type ClosingInput = ChangeOptions & { id: string };

function close(
  requester: Requester,
  input: ClosingInput,
  state: Closing['state'],
  judge: (context: RequestContext, forum: Wiki, request: RequestRecord) => Promise<PersonIds | null>,
): Promise<RequestOutcome> {
  return withRequest(requester, input, async (request) => {
    checkReason(input);
    await requireNotApproved(requester.context, request, input.dryRun);
    return runOnRequest(
      requester,
      request.wiki,
      input.dryRun,
      (context, forum) => judge(context, forum, request),
      async (backend, by) => {
        const current = await requireClosable(backend.tx, request.id, UNDECIDED, input.dryRun);
        backend.logged = await closeRequest(backend.tx, backend.context.farm, current, {
          state,
          by,
          reason: input.reason,
        });
        return done();
      },
    );
  });
}

async function requireClosingRights(
  requester: Requester,
  context: RequestContext,
  { wiki, rights }: NonNullable<Decider['restsOn']>,
): Promise<void> {
  const right = rights.length > 0 && context.access.caller.token?.origin === 'signIn' && closingRight(wiki);
  if (right && (await rightsLeftOut(requester, context, wiki, [right])).length === 0) return;
  await requireTokenRights(requester, context, wiki, rights);
}

/** Whoever has the authority to approve a request may decline it, and so may the operator. */
export function declineRequest(requester: Requester, input: ClosingInput): Promise<RequestOutcome> {
  return close(requester, input, 'DECLINED', async (context, forum, request) => {
    if (context.access.caller.operator) return null;
    const { refusals, restsOn } = await callerAsDecider(context, request);
    if (!restsOn) throw new Refusal(refusals);
    // A steward's token for one wiki does not see the central one.
    const { account, user } = await requireParticipant(context, context.access.wiki(restsOn.wiki.id) ?? forum);
    await requireClosingRights(requester, context, restsOn);
    if (input.reason !== '') {
      await requireTokenRights(requester, context, restsOn.wiki, ['edit']);
      const writer = await callerOn(context, forum);
      if (writer) await requireUnblocked(context, forum, writer);
    }
    return storedIds(context, account, user);
  });
}

/** The requester or the nominee may withdraw a request. Someone who is blocked may too, but without giving a reason. */
export function withdrawRequest(requester: Requester, input: ClosingInput): Promise<RequestOutcome> {
  return close(requester, input, 'WITHDRAWN', async (context, forum, request) => {
    const { account, user } = await (input.reason === ''
      ? requireParticipant(context, forum)
      : requirePoster(requester, context, forum));
    await requireTokenRights(requester, context, forum, ['edit']);
    const by = await storedIds(context, account, user);
    if (!isSamePerson(by, request.requester) && !isSamePerson(by, request.target))
      refuse('NOT_PERMITTED', 'Only the requester or the nominee withdraws a request.');
    return by;
  });
}
