import type { Account } from '../../farm/account';
import type { RequestContext } from '../../farm/request-context';
import { noAttachedAccount } from '../../policy/authority';
import { describeBlock, sitewideBlock } from '../../policy/blocks';
import { lockDenials } from '../../policy/decisions';
import type { Wiki } from '../../policy/farm';
import { Refusal, refuse, refuseIfAny } from '../../policy/reasons';
import { callerOn } from '../../queries/requests';
import { blocksFor, type Subject } from '../../queries/subject';
import type { PersonIds } from '../../store/log/entries';
import { NOT_STORED, type UserRecord } from '../../store/people/records';
import { storeAccountOnDemand, storeUserOnDemand } from '../../sync/refresh';
import { WikiSession } from '../connected/wiki-session';
import type { Requester } from '../requester';

/** The ids by which a request refers to someone. A connected wiki's people are stored first, so that sync follows their names. */
export async function storedIds(
  context: RequestContext,
  account: Account | null,
  user: UserRecord | null,
): Promise<PersonIds> {
  let userId = user?.id ?? null;
  if (user && userId === NOT_STORED) userId = await storeUserOnDemand(context, user.name);
  if (account?.record.id !== NOT_STORED) return { accountId: account?.record.id ?? null, userId };
  return { accountId: await storeAccountOnDemand(context, account.wiki, account.record.name), userId };
}

/**
 * The `rights` that a narrowed token lacks. A sign-in token knows only its rights on the wiki where it was made, so if the
 * caller also sent their own credential, `wiki` is asked which rights that credential has.
 */
export async function rightsLeftOut(
  requester: Requester,
  context: RequestContext,
  wiki: Wiki,
  rights: readonly string[],
): Promise<string[]> {
  const { access } = context;
  const lacking = rights.filter((right) => !access.tokenUses(right));
  if (lacking.length === 0 || access.caller.token?.origin !== 'signIn' || !wiki.connected || !requester.credential)
    return lacking;
  const login = await new WikiSession(requester).logIn(wiki);
  const own = access.accountOn(wiki) ?? (await callerOn(context, wiki))?.account?.record;
  return login.id === own?.remoteId && lacking.every((right) => login.rights.includes(right)) ? [] : lacking;
}

export async function requireTokenRights(
  requester: Requester,
  context: RequestContext,
  wiki: Wiki,
  rights: readonly string[],
): Promise<void> {
  const lacking = await rightsLeftOut(requester, context, wiki, rights);
  if (lacking.length > 0)
    refuse(
      'TOKEN_TOO_NARROW',
      `This needs ${lacking.join(' and ')}, which the token or its credential's grants leave out.`,
    );
}

/** The caller on the wiki where a request is discussed, unless they are locked or hidden. */
export async function requireParticipant(context: RequestContext, forum: Wiki): Promise<Subject> {
  if (context.access.caller.operator)
    refuse('NO_PERFORMER', "The operator's token belongs to no person. Use a user's token.");
  const subject = await callerOn(context, forum);
  if (!subject || subject.account?.record.hidden) throw new Refusal([noAttachedAccount(forum)]);
  refuseIfAny(lockDenials(subject.permissions));
  return subject;
}

export async function requireUnblocked(context: RequestContext, forum: Wiki, subject: Subject): Promise<void> {
  const block = sitewideBlock(await blocksFor(context, forum, subject), context.now);
  if (block) throw new Refusal([describeBlock(block)]);
}

/** Like `requireParticipant`, for posting text. As for an edit, a sitewide block refuses, and the token needs `edit`. */
export async function requirePoster(requester: Requester, context: RequestContext, forum: Wiki): Promise<Subject> {
  const subject = await requireParticipant(context, forum);
  await requireUnblocked(context, forum, subject);
  await requireTokenRights(requester, context, forum, ['edit']);
  return subject;
}

export async function posterIds(requester: Requester, context: RequestContext, forum: Wiki): Promise<PersonIds> {
  const { account, user } = await requirePoster(requester, context, forum);
  return storedIds(context, account, user);
}
