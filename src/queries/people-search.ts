import type { Account } from '../farm/account';
import type { RequestContext } from '../farm/request-context';
import { withWikiName } from '../mediawiki/errors';
import type { Wiki } from '../policy/farm';
import { firstFew } from '../policy/input-error';
import { compareNames, parseName } from '../policy/names';
import { reason, type Reason } from '../policy/reasons';
import { accountNamesFrom } from '../store/lists/sorted';
import { misconnectedCaveats } from './list-caveats';
import { filtered, globalListing } from './members';
import {
  decodeCursor,
  nameCursor,
  pageOf,
  unlessUnavailable,
  withNodes,
  type PageRequest,
  type ResultPage,
} from './paging';

export interface Person {
  name: string;
  /** The wikis where the caller can see an account of this name that belongs to no global user. */
  unattachedOn: Wiki[];
}

/** With more wikis than this outside CentralAuth, only their stored accounts are searched. */
const MOST_WIKIS_ASKED = 10;

/** The connected wikis that are asked for names, and a caveat about those of their people whom that can miss. */
function wikisToAsk({ farm, access }: RequestContext): { asked: Wiki[]; caveats: Reason[] } {
  const readable = farm.connected.filter((wiki) => access.canRead(wiki) && wiki.document.reported);
  const alone = readable.filter(({ document }) => !document.reported?.centralAuth);
  const central = readable.filter((wiki) => wiki === farm.centralAuthWiki);
  const asked = [...central, ...(alone.length <= MOST_WIKIS_ASKED ? alone : [])];
  const others = readable.filter((wiki) => !alone.includes(wiki) || !asked.includes(wiki));
  const message = `On ${firstFew(
    others.map(({ id }) => id),
    MOST_WIKIS_ASKED,
  )}, an unattached account is found only if it holds a group or appears in the logs.`;
  return { asked, caveats: others.length > 0 ? [reason('LIST_INCOMPLETE', message)] : [] };
}

/** Global users and unattached accounts by the start of their names. */
export async function searchPeople(
  context: RequestContext,
  typed: string,
  request: PageRequest,
): Promise<ResultPage<Person>> {
  const { access, farm, loaders, lookups } = context;
  const listing = filtered(globalListing(context), { prefix: typed.replace(/\p{Cs}/gu, '\ufffd') });
  const { prefix = '' } = listing;
  const [after, count] = [decodeCursor(request.after, nameCursor), request.first + 1];
  const { asked, caveats } = wikisToAsk(context);
  caveats.push(...misconnectedCaveats(context));
  // No name has these, and a wiki would turn the question down.
  const askable = prefix === '' || parseName(`${prefix}x`).name !== undefined;
  const askWiki = async (wiki: Wiki): Promise<string[]> => {
    const names = askable ? lookups.remote.source(wiki).namesFrom(prefix, after, count) : Promise.resolve([]);
    return (
      (await unlessUnavailable(
        names.catch((error: unknown) => Promise.reject(withWikiName(wiki.id, error) as Error)),
        caveats,
      )) ?? []
    );
  };
  const [users, accounts, ...remote] = await Promise.all([
    // CentralAuth's own list is complete, and the stored users may have been hidden since.
    asked.some((wiki) => wiki === farm.centralAuthWiki)
      ? []
      : loaders.names.load({ listing, after, count }).then(({ names }) => names),
    accountNamesFrom(context.db, access.scope, prefix, after ?? '', count),
    ...asked.map(askWiki),
  ]);
  // Each list gave its own first `count`, so the first `count` of them all have no gaps.
  const page = pageOf(
    [...new Set([users, accounts, ...remote].flat())].sort(compareNames).slice(0, count),
    request,
    (name) => name,
  );
  const person = async (name: string): Promise<Person> => {
    const stored = (await loaders.stubs.load(name)).flatMap(({ wiki: id, userId, hidden }) => {
      const wiki = access.wiki(id);
      return wiki && (userId === null || !wiki.centralLogin) && (hidden === 0 || access.seesHidden(wiki)) ? wiki : [];
    });
    const found = asked.filter((wiki, index) => wiki !== farm.centralAuthWiki && remote[index]?.includes(name));
    return { name, unattachedOn: [...new Set([...stored, ...found])].sort((a, b) => (a.id < b.id ? -1 : 1)) };
  };
  return { ...withNodes(page, await Promise.all(page.nodes.map(person))), caveats };
}

export async function unattachedAccounts(context: RequestContext, { name, unattachedOn }: Person): Promise<Account[]> {
  const accounts = await Promise.all(unattachedOn.map((wiki) => context.account(wiki, name)));
  return accounts.filter((account): account is Account => account !== null && account.user === null);
}
