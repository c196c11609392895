import { tokenOf, type Token } from '../farm/caller';
import type { RequestContext } from '../farm/request-context';
import { tokensInForce } from '../store/tokens';

/**
 * A token that was made for a tool, or is limited to some wikis, manages only itself and those made with it. A sign-in's
 * token manages those whose rights are a subset of its own, or all of the holder's if it has `editmyoptions`.
 */
function manages(own: Token, other: Token): boolean {
  if (other.id === own.id || other.parentId === own.id) return true;
  if (own.origin === 'holder' || own.wikis) return false;
  const { rights } = own;
  return !rights || rights.includes('editmyoptions') || !!other.rights?.every((right) => rights.includes(right));
}

/** Every token in force of the caller's user and accounts. The operator's are the command line's to list. */
async function holdersTokens({ access: { caller }, db, now }: RequestContext): Promise<Token[]> {
  const accountIds = [...caller.accounts.values()].map(({ id }) => id);
  return (await tokensInForce(db, caller.user?.id ?? null, accountIds, now)).map(tokenOf);
}

/** Those that the caller's token may list and revoke. */
export async function ownTokens(context: RequestContext): Promise<Token[]> {
  const { token, accounts, account } = context.access.caller;
  if (!token) return [];
  // An account outside central login has logins of its own, which a global user's token does not stand for.
  const outside = new Set(
    [...accounts.values()].flatMap(({ id, wiki }) => (account || context.farm.wikis.get(wiki)?.centralLogin ? [] : id)),
  );
  return (await holdersTokens(context)).filter((other) => manages(token, other) && !outside.has(other.accountId ?? 0));
}
