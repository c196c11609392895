import type { Account } from '../farm/account';
import { unavailable } from '../farm/not-found';
import type { RequestContext } from '../farm/request-context';
import { decideRight } from '../policy/decisions';
import { EffectivePermissions, newAccount } from '../policy/effective-permissions';
import type { Wiki } from '../policy/farm';
import { distinct, type Reason } from '../policy/reasons';
import { unknownSetCaveats } from '../policy/uncertainty';
import type { UserRecord } from '../store/people';
import { staleWikiCaveats } from './list-caveats';
import { pageInMemory, unlessUnavailable, withNodes, type CountedPage, type PageRequest } from './paging';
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

/** The wikis where the caller can see an account attached to the user, in order. */
export async function attachedWikis(context: RequestContext, user: UserRecord): Promise<Found<Wiki>> {
  const { access, farm } = context;
  const stubs = await context.loaders.stubs.load(user.name);
  const shown = (wiki: Wiki): boolean => wiki.centralLogin && access.canRead(wiki);
  const stored = stubs.flatMap(({ wiki: id, userId, hidden }) => {
    const wiki = farm.wikis.get(id);
    return wiki && userId === user.id && shown(wiki) && (hidden === 0 || access.seesHidden(wiki)) ? wiki : [];
  });

  // Of a connected wiki, only group holders are stored.
  const caveats: Reason[] = [];
  const listed = await context.lookups
    .attachedWikis(user.name)
    .catch((error: unknown) => void caveats.push(unavailable(error)));
  const possible = farm.connected.filter((wiki) =>
    wiki.document.reported?.centralAuth ? listed?.includes(wiki) : farm.config.sharedNames,
  );
  const asked = await fromEach(
    possible.filter((wiki) => shown(wiki) && !stubs.some((stub) => stub.wiki === wiki.id)),
    async (wiki) => ((await context.account(wiki, user.name))?.user ? wiki : null),
  );
  return {
    found: [...stored, ...asked.found].sort((a, b) => (a.id < b.id ? -1 : 1)),
    caveats: [
      ...caveats,
      ...asked.caveats,
      ...(await staleWikiCaveats(
        context,
        stored.map(({ id }) => id),
      )),
    ],
  };
}

export async function attachedAccounts(context: RequestContext, user: UserRecord): Promise<Found<Account>> {
  const wikis = await attachedWikis(context, user);
  const accounts = await fromEach(wikis.found, (wiki) => context.account(wiki, user.name));
  return { found: accounts.found, caveats: [...wikis.caveats, ...accounts.caveats] };
}

export async function userAccounts(
  context: RequestContext,
  user: UserRecord,
  request: PageRequest,
  withGroups: boolean,
): Promise<CountedPage<Account>> {
  if (withGroups) {
    const { found, caveats } = await attachedAccounts(context, user);
    const holding = found.filter(({ permissions }) => permissions.assigned.length > 0);
    return { ...pageInMemory(holding, request, ({ wiki }) => wiki.id), caveats };
  }
  const wikis = await attachedWikis(context, user);
  const page = pageInMemory(wikis.found, request, ({ id }) => id);
  const caveats = [...wikis.caveats];
  const accounts = await Promise.all(
    page.nodes.map((wiki) => unlessUnavailable(context.account(wiki, user.name), caveats)),
  );
  return { ...page, ...withNodes(page, accounts), caveats };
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
    const unknown =
      wiki.connected && (!wiki.document.reported?.centralAuth || caveats.some(({ code }) => code !== 'STALE'));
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
