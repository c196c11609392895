import type { Account } from '../farm/account';
import type { RequestContext } from '../farm/request-context';
import type { Wiki } from '../policy/farm';
import { compareNames } from '../policy/names';
import { accountNamesFrom } from '../store/lists/sorted';
import { misconnectedCaveats } from '../farm/reads/caveats';
import { filtered, globalListing } from './members';
import { decodeCursor, nameCursor, pageOf, withNodes, type PageRequest, type ResultPage } from './paging';
import type { Reason } from '../policy/reasons';

export interface Person {
  name: string;
  /** The wikis where the caller can see an account of this name that belongs to no global user. */
  unattachedOn: Wiki[];
}

/** Global users and unattached accounts by the start of their names. */
export async function searchPeople(
  context: RequestContext,
  typed: string,
  request: PageRequest,
): Promise<ResultPage<Person>> {
  const { access, loaders } = context;
  const listing = filtered(globalListing(context), { prefix: typed.replace(/\p{Cs}/gu, '\ufffd') });
  const { prefix = '' } = listing;
  const after = decodeCursor(request.after, nameCursor);
  const count = request.first + 1;
  const caveats: Reason[] = [];
  const [remote, accounts] = await Promise.all([
    context.users.namesFrom(prefix, after, count, caveats),
    accountNamesFrom(context.db, access.scope, prefix, after ?? '', count),
  ]);
  const users = remote.users ?? (await loaders.names.load({ listing, after, count })).names;
  caveats.push(...misconnectedCaveats(context));
  // Each list gave its own first `count`, so the first `count` of them all have no gaps.
  const page = pageOf(
    [...new Set([users, accounts, ...remote.accounts.values()].flat())].sort(compareNames).slice(0, count),
    request,
    (name) => name,
  );
  const person = async (name: string): Promise<Person> => {
    const stored = (await loaders.stubs.load(name)).flatMap(({ wiki: id, userId, hidden }) => {
      const wiki = access.wiki(id);
      return wiki && (userId === null || !wiki.centralLogin) && (hidden === 0 || access.seesHidden(wiki)) ? wiki : [];
    });
    const found = [...remote.accounts].flatMap(([wiki, names]) => (names.includes(name) ? wiki : []));
    return { name, unattachedOn: [...new Set([...stored, ...found])].sort((a, b) => (a.id < b.id ? -1 : 1)) };
  };
  return { ...withNodes(page, await Promise.all(page.nodes.map(person))), caveats };
}

export async function unattachedAccounts(context: RequestContext, { name, unattachedOn }: Person): Promise<Account[]> {
  const accounts = await Promise.all(unattachedOn.map((wiki) => context.account(wiki, name)));
  return accounts.filter((account): account is Account => account !== null && account.user === null);
}
