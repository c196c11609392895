import { Account } from '../farm/account';
import type { RequestContext } from '../farm/request-context';
import { takesGlobalBlocks } from '../policy/blocks';
import type { Wiki } from '../policy/farm';
import { parseName } from '../policy/names';
import type { BlockRecord } from '../store/blocks';

export interface ModerationState {
  locked: boolean;
  globallyBlocked: boolean;
  blocked: boolean;
  partiallyBlocked: boolean;
}

/** A stored account is taken as it is. Only one that is not stored costs a look-up, and those are batched. */
async function localBlocks(
  context: RequestContext,
  wiki: Wiki,
  name: string,
): Promise<{ account: Account; blocks: BlockRecord[] } | null> {
  const stored = await context.loaders.accounts.load({ wiki: wiki.id, name });
  const account = stored ? new Account(wiki, stored, context.now) : await context.anyAccount(wiki, name);
  if (!account || !context.access.seesAccount(wiki, account.record)) return null;
  return { account, blocks: await context.blocks.local(account) };
}

/**
 * What to mark a name with. CentralAuth is not asked, since it answers for one user a request and a list has many.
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
  const local = wiki && (await localBlocks(context, wiki, name));
  const stored = wiki ? local?.account.user : await context.loaders.users.load(name);
  const user = stored && context.access.seesUser(stored) ? stored : null;
  if (!local && !user) return null;
  const global = user && context.mayHaveGlobalBlocks ? await context.loaders.userBlocks.load(user.id) : [];
  const blocks = local?.blocks ?? [];
  return {
    locked: user?.locked ?? false,
    globallyBlocked: global.some(
      ({ exemptWikis }) => !wiki || (takesGlobalBlocks(wiki) && !exemptWikis.includes(wiki.id)),
    ),
    blocked: blocks.some(({ partial }) => !partial),
    partiallyBlocked: blocks.some(({ partial }) => partial),
  };
}
