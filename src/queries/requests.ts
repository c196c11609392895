import { z } from 'zod';
import type { Account } from '../farm/account';
import type { RequestContext } from '../farm/request-context';
import { unlessDown } from '../mediawiki/errors';
import type { ChangeRequest } from '../policy/change-plan';
import { decideRight } from '../policy/decisions';
import type { Wiki } from '../policy/farm';
import { parseName } from '../policy/names';
import { distinct } from '../policy/reasons';
import {
  logHidingRight,
  requirementStatuses,
  UNDECIDED,
  type RequestState,
  type RequirementStatus,
  type Stance,
} from '../policy/requests';
import { GLOBAL } from '../store/entities';
import {
  commentsBy,
  findComments,
  listComments,
  openingsAndClosings,
  tallies,
  type CommentPage,
  type CommentRecord,
  type Tally,
} from '../store/requests/comments';
import { findVisibleRequests, listRequests, type RequestFilter, type RequestRecord } from '../store/requests/records';
import { misconnectedCaveats, staleWikiCaveats } from '../farm/reads/caveats';
import { exactName } from './members';
import { decodeCursor, withContinuation, pageOf, type CountedPage, type PageRequest, type ResultPage } from './paging';
import { isInCallersQueue, isUnattended, wikisOfAuthority } from './request-authority';
import { callerIds, forumOf, visibleParty } from './request-parties';
import { typedSubject, type Subject } from './subject';
import { unknownGroupCaveats, unknownWikiCaveats } from './unknown-names';
import { perRequest } from '../farm/per-request';
import type { PersonIds } from '../store/log/entries';
import { unlessUnavailable } from '../farm/not-found';
export interface RequestQuestion {
  wiki?: string | null;
  global?: boolean | null;
  group?: string | null;
  user?: string | null;
  requester?: string | null;
  states?: RequestState[] | null;
  decidable?: boolean | null;
  unattended?: boolean | null;
}

const idCursor = z.number().int().nonnegative();
/** A list that judges each request reads this many at a time, and ends its page after so many rounds. */
const JUDGED_AT_ONCE = 100;
const JUDGED_ROUNDS = 10;

const visibleRequests = perRequest(({ db, access, loaders }) =>
  loaders.loaderById((ids) => findVisibleRequests(db, access.streamScope, ids)),
);
const commentsById = perRequest(({ db, loaders }) => loaders.loaderById((ids) => findComments(db, ids)));
const talliesByRequest = perRequest(({ db, loaders }) => loaders.loader((ids: readonly number[]) => tallies(db, ids)));
const commentPages = perRequest(({ db, loaders }) =>
  loaders.pageLoader((pages: readonly CommentPage[]) => listComments(db, pages)),
);
const textsByRequest = perRequest(({ db, loaders }) =>
  loaders.loader((ids: readonly number[]) => openingsAndClosings(db, ids)),
);
/** One loader for each author. The key is the JSON of their ids. */
const commentsOfAuthor = perRequest(({ db, loaders }, author: string) =>
  loaders.loader((ids: readonly number[]) => commentsBy(db, JSON.parse(author) as PersonIds, ids)),
);

/** One request, if the caller may see it. */
export async function requestById(context: RequestContext, id: number): Promise<RequestRecord | null> {
  const request = await visibleRequests(context).load(id);
  return request && (await hasVisibleTarget(context, request)) ? request : null;
}

/** The statement that found the request has left out the targets that the store knows to be hidden. */
async function hasVisibleTarget(context: RequestContext, request: RequestRecord): Promise<boolean> {
  const forum = forumOf(context, request);
  return !forum || !context.reader(forum).canHideUnnoticed || (await visibleParty(context, request.target)) !== null;
}

/** One comment, if the caller may see its request. */
export async function commentById(
  context: RequestContext,
  id: number,
): Promise<{ comment: CommentRecord; request: RequestRecord } | null> {
  const comment = await commentsById(context).load(id);
  const request = comment && (await requestById(context, comment.requestId));
  return comment && request && { comment, request };
}

function storeFilter(context: RequestContext, question: RequestQuestion): RequestFilter {
  const { wiki, global, group, user, requester, states, decidable, unattended } = question;
  const name = (typed: string | null | undefined): string | undefined =>
    typeof typed === 'string' ? (parseName(typed).name ?? '') : undefined;
  const choices = [
    typeof wiki === 'string' ? (context.access.wiki(wiki) ? [wiki] : []) : undefined,
    global ? [GLOBAL] : global === false ? [...context.farm.wikis.keys()] : undefined,
    decidable ? wikisOfAuthority(context) : undefined,
  ];
  return {
    wikis: choices.reduce((kept, next) => (kept && next ? kept.filter((id) => next.includes(id)) : (kept ?? next))),
    states: decidable || unattended ? (states ?? UNDECIDED).filter((state) => state === 'OPEN') : (states ?? undefined),
    group: typeof group === 'string' ? exactName(group) : undefined,
    target: name(user),
    requester: name(requester),
  };
}

export async function requestPage(
  context: RequestContext,
  question: RequestQuestion,
  asked: PageRequest & { oldestFirst: boolean },
): Promise<ResultPage<RequestRecord>> {
  const { wiki, group, decidable, unattended } = question;
  const filter = storeFilter(context, question);
  const caveats = unknownWikiCaveats(context, typeof wiki === 'string' ? [wiki] : []);
  const passes = async (request: RequestRecord): Promise<true | null> =>
    ((await hasVisibleTarget(context, request)) &&
      (!decidable || (await isInCallersQueue(context, request))) &&
      (!unattended || (await isUnattended(context, request)))) ||
    null;
  const count = decidable || unattended ? JUDGED_AT_ONCE : asked.first + 1;
  const found: RequestRecord[] = [];
  let after = decodeCursor(asked.after, idCursor);
  let more = true;
  for (let round = 0; more && found.length <= asked.first && round < JUDGED_ROUNDS; round++) {
    const read = await listRequests(context.db, context.access.streamScope, filter, {
      after,
      count,
      oldestFirst: asked.oldestFirst,
    });
    const verdicts = await Promise.all(read.map((request) => unlessUnavailable(passes(request), caveats)));
    found.push(...read.filter((_, index) => verdicts[index]));
    after = read.at(-1)?.id ?? after;
    more = read.length === count;
  }
  const page = withContinuation(
    pageOf(found, asked, ({ id }) => id),
    more ? after : undefined,
  );
  // Who can decide a request is only as current as its wiki's sync.
  if (decidable || unattended)
    caveats.push(...(await staleWikiCaveats(context, typeof wiki === 'string' ? [wiki] : null)));
  if (typeof wiki !== 'string') caveats.push(...misconnectedCaveats(context));

  if (typeof group === 'string' && found.length === 0) caveats.push(...unknownGroupCaveats(context, [group], 'any'));
  return { ...page, caveats: distinct(caveats) };
}

export function tallyOf(context: RequestContext, { id }: RequestRecord): Promise<Tally> {
  return talliesByRequest(context).load(id);
}

export async function commentPage(
  context: RequestContext,
  request: RequestRecord,
  asked: PageRequest,
): Promise<CountedPage<CommentRecord>> {
  const comments = await commentPages(context).load({
    requestId: request.id,
    after: decodeCursor(asked.after, idCursor) ?? 0,
    count: asked.first + 1,
  });
  return { ...pageOf(comments, asked, ({ id }) => id), count: async () => (await tallyOf(context, request)).comments };
}

export async function commentOfKind(
  context: RequestContext,
  { id }: RequestRecord,
  kind: 'statement' | 'closing',
): Promise<CommentRecord | null> {
  return (await textsByRequest(context).load(id)).find((comment) => comment.kind === kind) ?? null;
}

export function standingStance(comments: readonly CommentRecord[]): Stance | null {
  return comments.find(({ stance, superseded }) => stance && !superseded)?.stance ?? null;
}

export async function callersStance(context: RequestContext, request: RequestRecord): Promise<Stance | null> {
  const author = callerIds(context, forumOf(context, request));
  return standingStance(await commentsOfAuthor(context, JSON.stringify(author)).load(request.id));
}

/** How an account stands against the groups that are asked for, as far as the caller may know. */
export function statusesOf(
  { access }: RequestContext,
  { wiki, user, record, permissions }: Account,
  change: ChangeRequest,
): RequirementStatus[] {
  return requirementStatuses(permissions, change, access.readsAttestationsOf(wiki, { user, account: record }));
}

/** Whom the caller's token stands for on a wiki, with a global user's rights where they have no account there yet. */
export async function callerOn(context: RequestContext, wiki: Wiki): Promise<Subject | null> {
  const { user, account, accounts } = context.access.caller;
  const holder = account ? account.wiki === wiki.id && account : wiki.centralLogin && user;
  const subject = holder ? await typedSubject(context, wiki, holder.name) : null;
  // The wiki was asked by name, and the name may have passed to someone else since the last sync.
  const own = accounts.get(wiki.id);
  if (own && subject?.account?.record.id !== own.id) return null;
  return account || subject?.user?.id === user?.id ? subject : null;
}

/** Whether the caller is one who may hide comments there, and so may read hidden ones. */
export const readsHiddenComments = perRequest(async (context, wiki: Wiki): Promise<boolean> => {
  if (context.access.caller.operator) return context.access.canRead(wiki);
  const right = logHidingRight(wiki);
  const subject = context.access.tokenUses(right) ? await unlessDown(callerOn(context, wiki)) : null;
  return !!subject && !subject.account?.record.hidden && decideRight(subject.permissions, right).allowed;
});
