import type { RequestContext } from '../farm/request-context';
import type { Wiki } from '../policy/farm';
import { GLOBAL } from '../store/entities';
import type { PersonIds } from '../store/log/entries';
import type { AccountRecord, UserRecord } from '../store/people/records';
import type { RequestRecord } from '../store/requests/records';

/** Someone who takes part in a request, as they are stored. */
export interface Party {
  name: string;
  account: AccountRecord | null;
  user: UserRecord | null;
}

/** Null for the whole farm, or where the caller cannot read the wiki. */
export function localWikiOf({ access }: RequestContext, { wiki }: Pick<RequestRecord, 'wiki'>): Wiki | null {
  return wiki === GLOBAL ? null : access.wiki(wiki);
}

/** The wiki on which a request is discussed: its own, or the central one. */
export function forumOf({ access, farm }: RequestContext, { wiki }: Pick<RequestRecord, 'wiki'>): Wiki | null {
  return wiki === GLOBAL ? farm.central : access.wiki(wiki);
}

export function isSamePerson(a: PersonIds, b: PersonIds): boolean {
  return (a.userId !== null && a.userId === b.userId) || (a.accountId !== null && a.accountId === b.accountId);
}

/** Whom the caller's token stands for on a wiki. */
export function callerIds({ access }: RequestContext, wiki: Wiki | null): PersonIds {
  const { user, account } = access.caller;
  const own = wiki && access.accountOn(wiki);
  const owner = wiki?.centralLogin ? (user ?? (own && account?.user)) : null;
  return { accountId: own?.id ?? null, userId: owner?.id ?? null };
}

/** Whether or not the caller may see them. */
export async function partyOf({ loaders }: RequestContext, { accountId, userId }: PersonIds): Promise<Party | null> {
  const [account, user] = await Promise.all([
    accountId === null ? null : loaders.accountsById.load(accountId),
    userId === null ? null : loaders.usersById.load(userId),
  ]);
  const name = (account ?? user)?.name;
  return name === undefined ? null : { name, account, user };
}

export async function visibleParty(context: RequestContext, ids: PersonIds): Promise<Party | null> {
  const { access, farm } = context;
  const party = await partyOf(context, ids);
  const wiki = farm.wikis.get(party?.account?.wiki ?? '') ?? null;
  const seen = party?.account
    ? wiki && access.seesAccount(wiki, party.account)
    : party?.user && access.seesUser(party.user);
  return party && seen && (await context.stillShows(wiki, party.name)) ? party : null;
}

/** The request's target and requester, neither of whom may decide it. */
export async function interestedParties(
  context: RequestContext,
  { target, requester }: RequestRecord,
): Promise<Party[]> {
  return (await Promise.all([partyOf(context, target), partyOf(context, requester)])).filter((party) => party !== null);
}
