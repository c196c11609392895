import type { RequestContext } from '../farm/request-context';
import { takesGlobalBlocks } from '../policy/blocks';
import { parseName } from '../policy/names';
import type { UserRecord } from '../store/people/records';
import { localBlocks } from '../farm/reads/blocks';

export interface ModerationState {
  locked: boolean;
  globallyBlocked: boolean;
  blocked: boolean;
  partiallyBlocked: boolean;
}

/** Null too if CentralAuth may have hidden them since they were stored. */
async function storedUser(context: RequestContext, name: string): Promise<UserRecord | null> {
  const stored = await context.loaders.users.load(name);
  return (stored && (await context.users.stillShown(stored))) ?? null;
}

/**
 * What to mark a name with. Locks are as sync last saw them, since CentralAuth answers for one user a request and a list has many.
 * Null if the caller can see no such account, or with no wiki no such stored user.
 */
export async function moderationState(
  context: RequestContext,
  wikiId: string | null,
  typed: string,
): Promise<ModerationState | null> {
  const { name } = parseName(typed);
  const wiki = wikiId === null ? null : context.access.wiki(wikiId);
  if (name === undefined || (wikiId !== null && !wiki)) return null;
  const account = wiki && (await context.account(wiki, name));
  const stored = wiki ? account?.user : await storedUser(context, name);
  const user = stored && context.access.seesUser(stored) ? stored : null;
  if (!account && !user) return null;
  const global = user && context.mayHaveGlobalBlocks ? await context.loaders.userBlocks.load(user.id) : [];
  const blocks = account ? await localBlocks(context, account) : [];
  return {
    locked: user?.locked ?? false,
    globallyBlocked: global.some(
      ({ exemptWikis }) => !wiki || (takesGlobalBlocks(wiki) && !exemptWikis.includes(wiki.id)),
    ),
    blocked: blocks.some(({ partial }) => !partial),
    partiallyBlocked: blocks.some(({ partial }) => partial),
  };
}
