// What every change to a request does: find it, run under the write lock, and log the event.
import { unknownWiki } from '../../farm/not-found';
import type { RequestContext } from '../../farm/request-context';
import type { Farm, Wiki } from '../../policy/farm';
import { reason, Refusal, refuse, refuseIfAny } from '../../policy/reasons';
import { groupsAsked, type RequestState } from '../../policy/requests';
import { numberOf } from '../../queries/identity';
import { forumOf } from '../../queries/request-parties';
import { requestById } from '../../queries/requests';
import { GLOBAL } from '../../store/entities';
import { appendLog, type PersonIds } from '../../store/log/entries';
import { addComment } from '../../store/requests/comments';
import { findRequest, updateRequest, type RequestRecord } from '../../store/requests/records';
import type { Transaction } from '../../store/engine/transaction';
import type { ManagedBackend } from '../managed-backend';
import type { Outcome } from '../outcome';
import type { Requester } from '../requester';
import { attempt, runManaged } from '../run';

export interface RequestOutcome extends Outcome {
  /** The ids of the request and of a new comment, where they exist. */
  request?: number;
  comment?: number;
}

export type RequestEvent =
  'MADE' | 'ACCEPTED' | 'APPROVED' | 'DECLINED' | 'WITHDRAWN' | 'COMMENTED' | 'COMMENT_HIDDEN' | 'COMMENT_SHOWN';

export function unknownRequest(noun = 'request'): never {
  return refuse('UNKNOWN_REQUEST', `There is no such ${noun} that you can see.`);
}

export async function requireRequest(context: RequestContext, id: string): Promise<RequestRecord> {
  const number = numberOf('GroupRequest', id);
  return (number === null ? null : await requestById(context, number)) ?? unknownRequest();
}

export function requireState({ state }: RequestRecord, allowed: readonly RequestState[]): void {
  if (allowed.includes(state)) return;
  const now = { NOMINATED: 'waits for its nominee to accept it', OPEN: 'is already open' }[state as string];
  refuse('REQUEST_NOT_OPEN', `The request ${now ?? `has been ${state.toLowerCase()}`}.`);
}

/** Reads the request under the write lock, and refuses unless it can be closed now. */
export async function requireClosable(
  tx: Transaction,
  id: number,
  allowed: readonly RequestState[],
  dryRun = false,
): Promise<RequestRecord> {
  const request = await findRequest(tx, id);
  requireState(request, allowed);
  // An expired claim still blocks closing until `settleApproval` has dropped it, which a dry run never does.
  if (request.claimedUntil !== null && (request.claimedUntil > tx.now || !dryRun))
    refuse('REQUEST_BUSY', 'An approval is on its way to the wiki. Look again in a moment.');
  return request;
}

/** The wiki on which the request is discussed, if the caller's token may write there. */
export function openForum(context: RequestContext, wiki: string): Wiki {
  const forum = forumOf(context, { wiki });
  if (!forum)
    throw new Refusal([
      wiki === GLOBAL
        ? reason('NO_CENTRAL_WIKI', 'The farm has no central wiki, and so no global groups.')
        : unknownWiki(context.access, wiki),
    ]);
  refuseIfAny(context.access.writeDenials(wiki === GLOBAL ? null : forum));
  return forum;
}

/**
 * Runs a change to a request, which the gateway stores for both kinds of wiki. `judge` checks the people involved: under
 * the write lock on a managed wiki, and before it on a connected one, which is asked. `write` must re-read the request.
 */
export async function runOnRequest<Judged>(
  { context }: Requester,
  wiki: string,
  dryRun: boolean,
  judge: (context: RequestContext, forum: Wiki) => Promise<Judged>,
  write: (backend: ManagedBackend, judged: Judged) => Promise<RequestOutcome>,
): Promise<RequestOutcome> {
  const forum = openForum(context, wiki);
  const early = forum.connected ? { judged: await judge(context, forum) } : null;
  return runManaged(context, { reason: '', dryRun }, async (backend) =>
    write(backend, early ? early.judged : await judge(backend.context, openForum(backend.context, wiki))),
  );
}

/** Logs an event and returns the entry's id. Texts are left out, because only comments can be hidden. */
export async function logEvent(
  tx: Transaction,
  farm: Farm,
  request: RequestRecord,
  event: RequestEvent,
  performer: PersonIds | null,
  comment?: number,
): Promise<number | undefined> {
  const [row] = await appendLog(tx, [
    {
      kind: comment === undefined ? 'REQUEST' : 'REQUEST_COMMENT',
      wiki: request.wiki,
      loggedOn: request.wiki === GLOBAL ? farm.central?.id : undefined,
      authority: performer ? null : 'OPERATOR',
      performer,
      target: request.target,
      groups: groupsAsked(request.change),
      details: { event, request: request.id, comment },
    },
  ]);
  return row?.id;
}

export interface Closing {
  state: 'APPROVED' | 'DECLINED' | 'WITHDRAWN';
  /** Null for the operator. */
  by: PersonIds | null;
  reason: string;
  logId?: number;
}

/** Returns the id of the event's log entry. */
export async function closeRequest(
  tx: Transaction,
  farm: Farm,
  request: RequestRecord,
  { state, by, reason: body, logId }: Closing,
): Promise<number | undefined> {
  await updateRequest(tx, request.id, {
    state,
    closedAt: tx.now,
    logId: logId ?? null,
    claimedUntil: null,
    claim: null,
  });
  await addComment(tx, request.id, { kind: 'closing', author: by, body });
  return logEvent(tx, farm, request, state, by);
}

/** Runs `work` on the request with this id. The outcome names the request even if the work is refused. */
export async function withRequest<T extends RequestOutcome>(
  { context }: Requester,
  { id, dryRun }: { id: string; dryRun: boolean },
  work: (request: RequestRecord) => Promise<T>,
): Promise<T | RequestOutcome> {
  const outcome = await attempt({ reason: '', dryRun }, async () => work(await requireRequest(context, id)));
  return { ...outcome, request: numberOf('GroupRequest', id) ?? undefined };
}
