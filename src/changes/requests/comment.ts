import type { RequestContext } from '../../farm/request-context';
import { rightDenials } from '../../policy/authority';
import type { Wiki } from '../../policy/farm';
import { refuse, refuseIfAny } from '../../policy/reasons';
import { logHidingRight, REQUEST_LIMITS, UNDECIDED, type Stance } from '../../policy/requests';
import { numberIn, numberOf } from '../../queries/identity';
import { isSamePerson } from '../../queries/request-parties';
import { commentById, standingStance } from '../../queries/requests';
import type { PersonIds } from '../../store/log/entries';
import { addComment, commentsBy, findComments, setCommentHidden } from '../../store/requests/comments';
import { findRequest } from '../../store/requests/records';
import { checkText } from '../guards';
import type { ManagedBackend } from '../managed-backend';
import { done, unchanged } from '../outcome';
import type { Requester } from '../requester';
import { attempt } from '../run';
import { logEvent, requireState, runOnRequest, unknownRequest, withRequest, type RequestOutcome } from './flow';
import { posterIds, requireParticipant, requireTokenRights, requireUnblocked, storedIds } from './participant';
import { plainText } from '../../policy/plain-text';

export interface CommentInput {
  id: string;
  text: string;
  stance?: Stance | null;
  dryRun: boolean;
}

export function commentOnRequest(requester: Requester, input: CommentInput): Promise<RequestOutcome> {
  const { stance, dryRun } = input;
  const body = plainText(input.text);

  async function write(backend: ManagedBackend, id: number, author: PersonIds): Promise<RequestOutcome> {
    const { tx } = backend;
    const request = await findRequest(tx, id);
    requireState(request, stance ? ['OPEN'] : UNDECIDED);
    if (stance && isSamePerson(author, request.target))
      refuse('OWN_REQUEST', 'You may comment on a request about yourself, but not support or oppose it.');
    const [earlier = []] = await commentsBy(tx, author, [id]);
    if (body.trim() === '' && stance === standingStance(earlier)) return unchanged('That is already your stance.');
    if (earlier.length >= REQUEST_LIMITS.commentsByOnePerson)
      refuse('TOO_MANY', `One person comments at most ${REQUEST_LIMITS.commentsByOnePerson} times on a request.`);
    const comment = await addComment(tx, id, { kind: 'comment', author, body, stance });
    backend.logged = await logEvent(tx, backend.context.farm, request, 'COMMENTED', author, comment);
    return { ...done(), comment: dryRun ? undefined : comment };
  }

  return withRequest(requester, input, ({ id, wiki }) => {
    checkText('comment', body, REQUEST_LIMITS.characters);
    if (body.trim() === '' && !stance) refuse('INVALID_INPUT', 'A comment needs a text, a stance or both.');
    return runOnRequest(
      requester,
      wiki,
      dryRun,
      (context, forum) => posterIds(requester, context, forum),
      (backend, author) => write(backend, id, author),
    );
  });
}

/** Refuses a caller who may not hide comments. Returns the caller's ids, or null for the operator. */
async function requireCommentHider(
  requester: Requester,
  context: RequestContext,
  forum: Wiki,
): Promise<PersonIds | null> {
  if (context.access.caller.operator) return null;
  const subject = await requireParticipant(context, forum);
  const right = logHidingRight(forum);
  refuseIfAny(rightDenials(forum, { permissions: subject.permissions, blocks: [] }, right));
  await requireUnblocked(context, forum, subject);
  await requireTokenRights(requester, context, forum, [right]);
  return storedIds(context, subject.account, subject.user);
}

/** Hides a comment's text, or shows it again. Its stance still counts. */
export function hideRequestComment(
  requester: Requester,
  { id, hidden, dryRun }: { id: string; hidden: boolean; dryRun: boolean },
): Promise<RequestOutcome> {
  return attempt({ reason: '', dryRun }, async () => {
    // The other mutations read a bare number as a request's.
    if (numberIn(id) !== null) refuse('INVALID_INPUT', "Give the comment's `id`, such as RequestComment:12.");
    const number = numberOf('RequestComment', id);
    const { comment, request } =
      (number === null ? null : await commentById(requester.context, number)) ?? unknownRequest('comment');
    const outcome = await runOnRequest(
      requester,
      request.wiki,
      dryRun,
      (context, forum) => requireCommentHider(requester, context, forum),
      async (backend, by) => {
        const [current] = await findComments(backend.tx, [comment.id]);
        if (current?.hidden === Number(hidden))
          return unchanged(`The comment is already ${hidden ? 'hidden' : 'shown'}.`);
        await setCommentHidden(backend.tx, comment.id, hidden);
        backend.logged = await logEvent(
          backend.tx,
          backend.context.farm,
          request,
          hidden ? 'COMMENT_HIDDEN' : 'COMMENT_SHOWN',
          by,
          comment.id,
        );
        return done();
      },
    );
    return { ...outcome, request: request.id, comment: comment.id };
  });
}
