import type { Account } from '../farm/account';
import { unavailable, unlessUnavailable } from '../farm/not-found';
import type { RequestContext } from '../farm/request-context';
import { decideRight } from '../policy/decisions';
import { EffectivePermissions, newAccount } from '../policy/effective-permissions';
import type { Wiki } from '../policy/farm';
import { inForce, type Instant } from '../policy/model';
import { distinct, type Reason } from '../policy/reasons';
import { unknownSetCaveats } from '../policy/uncertainty';
import type { AccountRecord, UserRecord } from '../store/people/records';
import { misconnectedCaveats, staleWikiCaveats } from '../farm/reads/caveats';
import { pageInMemory, withNodes, type CountedPage, type PageRequest } from './paging';
import { unknownRightCaveats } from './unknown-names';

interface Found<T> {
  found: T[];
  caveats: Reason[];
}

/** Asks each wiki, and turns one that is down into a caveat. */
async function fromEach<T>(wikis: readonly Wiki[], ask: (wiki: Wiki) => Promise<T | null>): Promise<Found<T>> {
  const caveats: Reason[] = [];
  const answers = await Promise.all(
    wikis.map((wiki) => ask(wiki).catch((error: unknown) => void caveats.push(unavailable(error)))),
  );
  return { found: answers.filter((answer) => answer !== null && answer !== undefined), caveats };
}

function isReadableWithCentralLogin({ access }: RequestContext, wiki: Wiki): boolean {
  return wiki.centralLogin && access.canRead(wiki);
}

/** The wikis where an attached account that the caller can see is stored. Of a connected wiki, that is every group holder. */
async function storedWikis(context: RequestContext, user: UserRecord): Promise<Wiki[]> {
  return (await context.loaders.stubs.load(user.name)).flatMap(({ wiki: id, userId, hidden }) => {
    const wiki = context.farm.wikis.get(id);
    return wiki &&
      userId === user.id &&
      isReadableWithCentralLogin(context, wiki) &&
      (hidden === 0 || context.access.seesHidden(wiki))
      ? wiki
      : [];
  });
}

async function storedAccounts(context: RequestContext, user: UserRecord): Promise<AccountRecord[]> {
  const keys = (await storedWikis(context, user)).map(({ id }) => ({ wiki: id, name: user.name }));
  return (await Promise.all(keys.map((key) => context.loaders.accounts.load(key)))).filter((record) => record !== null);
}

export function lastActivity(records: readonly Pick<AccountRecord, 'lastEditAt' | 'lastActionAt'>[]): Instant | null {
  return (
    records.reduce((latest, { lastEditAt, lastActionAt }) => Math.max(latest, lastEditAt ?? 0, lastActionAt ?? 0), 0) ||
    null
  );
}

/** No wiki is asked: activity is known only of stored accounts. */
export async function lastActivityAnywhere(context: RequestContext, user: UserRecord): Promise<Instant | null> {
  return lastActivity(await storedAccounts(context, user));
}

/** The wikis of a user's accounts that are stored or that CentralAuth lists. CentralAuth is asked once at most, and lists hidden accounts too. */
async function knownWikis(context: RequestContext, user: UserRecord): Promise<Found<Wiki>> {
  const caveats = misconnectedCaveats(context);
  const [stored, stubs, listed] = await Promise.all([
    storedWikis(context, user),
    context.loaders.stubs.load(user.name),
    context.users.attachedWikis(user.name, caveats),
  ]);
  const taken = new Set(stubs.map(({ wiki }) => wiki));
  const others = listed.filter((wiki) => isReadableWithCentralLogin(context, wiki) && !taken.has(wiki.id));
  return { found: [...stored, ...others], caveats };
}

/** The wikis where the user has an attached account, in order. Those that share names without CentralAuth are each asked. */
export async function attachedWikis(context: RequestContext, user: UserRecord): Promise<Found<Wiki>> {
  const [known, stored] = await Promise.all([knownWikis(context, user), storedWikis(context, user)]);
  // An account that was stored before names were shared has no user until sync reads it again.
  const asked = await fromEach(
    sharingNames(context).filter((wiki) => !known.found.includes(wiki)),
    async (wiki) => ((await context.account(wiki, user.name))?.user ? wiki : null),
  );
  const stale = await staleWikiCaveats(
    context,
    stored.map(({ id }) => id),
  );
  return {
    found: [...known.found, ...asked.found].sort(byId),
    caveats: [...known.caveats, ...asked.caveats, ...stale],
  };
}

function sharingNames(context: RequestContext): Wiki[] {
  if (!context.farm.config.sharedNames) return [];
  return context.access
    .wikis()
    .filter((wiki) => wiki.centralLogin && context.reader(wiki).attachmentsKnownBy === 'wiki');
}

const byId = (a: Wiki, b: Wiki): number => (a.id < b.id ? -1 : 1);

/** The wikis where the user holds a group. Sync stores every holder, so none of them is asked. */
async function wikisWithGroups(context: RequestContext, user: UserRecord): Promise<Found<Wiki>> {
  const [records, known] = await Promise.all([storedAccounts(context, user), knownWikis(context, user)]);
  const holding = records.filter(({ memberships }) => memberships.some((held) => inForce(held, context.now)));
  const possible = [...known.found, ...sharingNames(context)].map(({ id }) => id);
  return {
    found: holding.flatMap(({ wiki }) => context.farm.wikis.get(wiki) ?? []).sort(byId),
    caveats: [...known.caveats, ...(await staleWikiCaveats(context, possible))],
  };
}

async function attachedAccount(context: RequestContext, wiki: Wiki, { name }: UserRecord): Promise<Account | null> {
  const account = await context.account(wiki, name);
  return account?.user ? account : null;
}

async function attachedAccounts(context: RequestContext, user: UserRecord): Promise<Found<Account>> {
  const wikis = await attachedWikis(context, user);
  const accounts = await fromEach(wikis.found, (wiki) => attachedAccount(context, wiki, user));
  return { found: accounts.found, caveats: [...wikis.caveats, ...accounts.caveats] };
}

export async function userAccounts(
  context: RequestContext,
  user: UserRecord,
  request: PageRequest,
  withGroups: boolean,
): Promise<CountedPage<Account>> {
  const wikis = await (withGroups ? wikisWithGroups : attachedWikis)(context, user);
  const page = pageInMemory(wikis.found, request, ({ id }) => id);
  const caveats = [...wikis.caveats];
  const accounts = await Promise.all(
    page.nodes.map((wiki) => unlessUnavailable(attachedAccount(context, wiki, user), caveats)),
  );
  const kept = accounts.map((account) => (withGroups && account?.permissions.assigned.length === 0 ? null : account));
  return { ...page, ...withNodes(page, kept), caveats };
}

/** The wikis where `check` would allow the user a right, including those where they have no account yet. */
export async function wikisWithRight(
  context: RequestContext,
  user: UserRecord,
  right: string,
  request: PageRequest,
): Promise<CountedPage<Wiki>> {
  const [{ found, caveats }, stubs] = await Promise.all([
    attachedAccounts(context, user),
    context.loaders.stubs.load(user.name),
  ]);
  const accounts = new Map(found.map((account) => [account.wiki, account]));
  const taken = new Set(stubs.map(({ wiki }) => wiki));
  const wikis = context.access.wikis().filter((wiki) => {
    const account = accounts.get(wiki);
    if (account) return decideRight(account.permissions, right).allowed;
    const knownBy = context.reader(wiki).attachmentsKnownBy;
    const unknown = knownBy === 'wiki' || (knownBy === 'centralAuth' && caveats.some(({ code }) => code !== 'STALE'));
    if (!wiki.centralLogin || taken.has(wiki.id) || unknown) return false;
    return decideRight(new EffectivePermissions(wiki, newAccount(user.name, user, context.now), context.now), right)
      .allowed;
  });
  const granting = user.memberships
    .flatMap(({ group }) => context.farm.globalGroups.get(group) ?? [])
    .filter(({ rights }) => rights.includes(right));
  caveats.push(
    ...distinct(
      context.access.wikis().flatMap((wiki) => (accounts.has(wiki) ? [] : unknownSetCaveats(wiki, granting))),
    ),
  );
  if (wikis.length === 0) caveats.push(...unknownRightCaveats(context, right));
  return { ...pageInMemory(wikis, request, ({ id }) => id), caveats };
}
