import { unknownUser, unknownWiki } from '../../farm/not-found';
import type { RequestContext } from '../../farm/request-context';
import { noAttachedAccount } from '../../policy/authority';
import type { ChangePlan, ChangeRequest } from '../../policy/change-plan';
import type { Farm, Wiki } from '../../policy/farm';
import { planGlobalChange, planLocalChange } from '../../policy/grants';
import { sortedUnique } from '../../policy/model';
import { reason, Refusal, refuse, refuseIfAny, type Reason } from '../../policy/reasons';
import { groupsAsked, REQUEST_LIMITS, UNDECIDED, type RequestState } from '../../policy/requests';
import { isSamePerson, partyOf } from '../../queries/request-parties';
import { statusesOf } from '../../queries/requests';
import { GLOBAL } from '../../store/entities';
import type { PersonIds } from '../../store/log/entries';
import { addComment } from '../../store/requests/comments';
import {
  addRequest,
  findRequest,
  requestsOf,
  updateRequest,
  type NewRequest,
  type RequestRecord,
} from '../../store/requests/records';
import type { Transaction } from '../../store/engine/transaction';
import { checkText } from '../guards';
import type { ManagedBackend } from '../managed-backend';
import { done } from '../outcome';
import type { ChangeOptions, Requester } from '../requester';
import { attempt } from '../run';
import { logEvent, requireState, runOnRequest, withRequest, type RequestOutcome } from './flow';
import { posterIds, requirePoster, storedIds } from './participant';

export interface RequestInput extends ChangeOptions, ChangeRequest {
  /** Null for global groups. */
  wiki?: string | null;
  /** Null for the caller. */
  user?: string | null;
}

interface Judged {
  requester: PersonIds;
  target: PersonIds;
  warnings: Reason[];
}

function requireChange({ refusals, steps }: ChangePlan): void {
  refuseIfAny(refusals);
  if (steps.length === 0) refuse('ALREADY_SO', 'The groups are already as the request asks.');
}

async function localTarget(
  context: RequestContext,
  wiki: Wiki,
  name: string,
  change: ChangeRequest,
): Promise<Omit<Judged, 'requester'>> {
  const account = await context.typedAccount(wiki, name);
  if (!account) throw new Refusal([unknownUser(name, wiki)]);
  requireChange(planLocalChange(account.permissions, change));
  const warnings = statusesOf(context, account, change).flatMap(({ group, met, missing }) =>
    met === false
      ? reason('REQUIREMENT_NOT_MET', `${group} cannot be given yet. Missing: ${missing.join('; ')}.`, { group })
      : [],
  );
  return { target: await storedIds(context, account, account.user), warnings };
}

async function globalTarget(
  context: RequestContext,
  central: Wiki,
  name: string,
  change: ChangeRequest,
): Promise<Omit<Judged, 'requester'>> {
  if (central.connected && !context.farm.centralAuthWiki)
    refuse('FEATURE_DISABLED', `${central.id} has no CentralAuth, so the farm has no global groups.`);
  if (context.access.caller.account?.user === null) throw new Refusal([noAttachedAccount(central)]);
  const user = await context.typedUser(name);
  if (!user) throw new Refusal([unknownUser(name, null)]);
  requireChange(planGlobalChange(context.farm, user, change, context.now));
  return { target: await storedIds(context, null, user), warnings: [] };
}

/** A person's requests, except those on a wiki that has been deleted. */
async function servedRequests(
  tx: Transaction,
  farm: Farm,
  role: 'target' | 'requester',
  person: PersonIds,
  states: readonly RequestState[],
): Promise<RequestRecord[]> {
  return (await requestsOf(tx, role, person, states)).filter(({ wiki }) => wiki === GLOBAL || farm.wikis.has(wiki));
}

/**
 * Refuses a request that duplicates another for the same target, or exceeds the target's limit. Waiting nominations are
 * counted apart from open requests, so that nominating someone cannot use up their limit.
 */
async function requireRoomFor(
  { tx, context }: ManagedBackend,
  { wiki, target, change }: NewRequest,
  state: 'NOMINATED' | 'OPEN',
): Promise<void> {
  const others = await servedRequests(tx, context.farm, 'target', target, state === 'OPEN' ? ['OPEN'] : UNDECIDED);
  const groups = groupsAsked(change);
  const same = others.find(
    (other) => other.wiki === wiki && groupsAsked(other.change).some((group) => groups.includes(group)),
  );
  if (same)
    refuse('ALREADY_REQUESTED', `Request ${same.id} is about the same person and group, and is not decided yet.`);
  if (others.filter((other) => other.state === state).length >= REQUEST_LIMITS.undecided)
    refuse(
      'TOO_MANY',
      `A person has at most ${REQUEST_LIMITS.undecided} ${state === 'OPEN' ? 'open requests' : 'nominations waiting'}.`,
    );
}

/** A request whose target has since been hidden does not count, because the requester cannot withdraw it. */
async function countUndecided({ tx, context }: ManagedBackend, requester: PersonIds): Promise<number> {
  const requests = await servedRequests(tx, context.farm, 'requester', requester, UNDECIDED);
  const targets = await Promise.all(requests.map(({ target }) => partyOf(context, target)));
  return targets.filter((party) => !(party?.account ?? party?.user)?.hidden).length;
}

function checkInput({ add, remove, reason: statement }: RequestInput): void {
  checkText('reason', statement, REQUEST_LIMITS.characters);
  if (add.length + remove.length === 0 || add.length + remove.length > REQUEST_LIMITS.groups)
    refuse('INVALID_INPUT', `A request adds or removes 1 to ${REQUEST_LIMITS.groups} groups.`);
  for (const { expiry } of add) checkText("group's expiry", expiry ?? '', 100);
}

/** Asks for a change of groups, for oneself or as a nomination. It grants nothing. */
export function requestGroups(requester: Requester, input: RequestInput): Promise<RequestOutcome> {
  const change = {
    add: [...new Map(input.add.map((grant) => [grant.group, grant])).values()],
    remove: sortedUnique(input.remove),
  };
  const wiki = input.wiki ?? GLOBAL;

  async function judge(context: RequestContext, forum: Wiki): Promise<Judged> {
    const { account, user, permissions } = await requirePoster(requester, context, forum);
    const name = input.user ?? permissions.account?.name ?? '';
    const judged = await (wiki === GLOBAL ? globalTarget : localTarget)(context, forum, name, input);
    return { ...judged, requester: await storedIds(context, account, user) };
  }

  async function write(backend: ManagedBackend, { warnings, ...people }: Judged): Promise<RequestOutcome> {
    const { tx } = backend;
    const own = isSamePerson(people.requester, people.target);
    const asked = { ...people, wiki, change, createdAt: tx.now, openedAt: own ? tx.now : null };
    await requireRoomFor(backend, asked, own ? 'OPEN' : 'NOMINATED');
    if ((await countUndecided(backend, people.requester)) >= REQUEST_LIMITS.undecided)
      refuse(
        'TOO_MANY',
        `You have ${REQUEST_LIMITS.undecided} undecided requests and nominations. Withdraw one first.`,
      );
    const request = await addRequest(tx, asked);
    await addComment(tx, request.id, { kind: 'statement', author: people.requester, body: input.reason });
    backend.logged = await logEvent(tx, backend.context.farm, request, 'MADE', people.requester);
    return { ...done(true, warnings), request: input.dryRun ? undefined : request.id };
  }

  return attempt({ ...input, reason: '' }, () => {
    checkInput(input);
    if (input.wiki === GLOBAL) throw new Refusal([unknownWiki(requester.context.access, input.wiki)]);
    return runOnRequest(requester, wiki, input.dryRun, judge, write);
  });
}

/** The nominee opens their nomination for discussion. */
export function acceptRequest(requester: Requester, input: { id: string; dryRun: boolean }): Promise<RequestOutcome> {
  return withRequest(requester, input, ({ id, wiki }) =>
    runOnRequest(
      requester,
      wiki,
      input.dryRun,
      (context, forum) => posterIds(requester, context, forum),
      async (backend, by) => {
        const { tx } = backend;
        const request = await findRequest(tx, id);
        if (!isSamePerson(by, request.target)) refuse('NOT_PERMITTED', 'Only the nominee accepts a nomination.');
        requireState(request, ['NOMINATED']);
        await requireRoomFor(backend, request, 'OPEN');
        await updateRequest(tx, id, { state: 'OPEN', openedAt: tx.now });
        backend.logged = await logEvent(tx, backend.context.farm, request, 'ACCEPTED', by);
        return done();
      },
    ),
  );
}
