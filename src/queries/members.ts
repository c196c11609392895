import type { Account } from '../farm/account';
import type { RequestContext } from '../farm/request-context';
import type { Wiki } from '../policy/farm';
import { InputError, quote } from '../policy/input-error';
import type { Instant } from '../policy/model';
import { capitalise, compareNames, normaliseTitle } from '../policy/names';
import { distinct, reason, type Reason } from '../policy/reasons';
import { GLOBAL } from '../store/entities';
import type { Listing } from '../store/lists/pages';
import type { UserRecord } from '../store/people/records';
import { historyCaveats } from '../farm/reads/caveats';
import { unknownGroupCaveats } from './unknown-names';
import {
  decodeCursor,
  decodeSortedCursor,
  withContinuation,
  nameCursor,
  pageOf,
  withNodes,
  type CountedPage,
  type PageRequest,
  type ResultPage,
} from './paging';
import { unlessUnavailable } from '../farm/not-found';

export type ListFilter = Pick<
  Listing,
  | 'prefix'
  | 'expiring'
  | 'temporaryAccount'
  | 'activeSince'
  | 'inactiveSince'
  | 'expiresBefore'
  | 'leastEdits'
  | 'locked'
  | 'order'
>;

/** MySQL would ignore a trailing space and reject half a character, where SQLite would do neither. */
export function exactName(name: string): string {
  if (/\s$|\p{Cs}/u.test(name) || name.length > 255)
    throw new InputError(`${quote(name)} is not the name of a group or a wiki.`);
  return name;
}

/** The accounts of a wiki that are in a group, whether by assignment or automatically. */
export function groupListing(context: RequestContext, wiki: Wiki, group = '*'): Listing {
  const base = { wiki: wiki.id, withHidden: context.access.seesHidden(wiki) };
  if (group === '*') return { ...base, selection: { kind: 'everyone' } };
  if (group === 'user' || group === 'temp')
    return { ...base, selection: { kind: 'everyone' }, temporaryAccount: group === 'temp' };
  return { ...base, selection: context.reader(wiki).membersOf(group) };
}

/** The members of a global group, or all global users. */
export function globalListing(context: RequestContext, group?: string, at?: Instant): Listing {
  const selection: Listing['selection'] =
    group === undefined ? { kind: 'everyone' } : { kind: 'assigned', group: exactName(group), at };
  return { wiki: GLOBAL, withHidden: context.access.seesHidden(null), selection };
}

export function pastListing(context: RequestContext, wiki: Wiki, group: string, at: Instant): Listing {
  return { wiki: wiki.id, withHidden: context.access.seesHidden(wiki), selection: { kind: 'assigned', group, at } };
}

export function filtered(listing: Listing, { prefix, ...filter }: ListFilter): Listing {
  const given = Object.fromEntries(Object.entries(filter).filter(([, value]) => value !== undefined));
  const clash = listing.temporaryAccount !== undefined && filter.temporaryAccount === !listing.temporaryAccount;
  if (clash) throw new InputError('`temporaryAccount` contradicts the group asked for.');
  return { ...listing, ...given, prefix: prefix ? capitalise(normaliseTitle(prefix.slice(0, 255))) : undefined };
}

async function listCaveats(context: RequestContext, listings: readonly Listing[]): Promise<Reason[]> {
  const { farm } = context;
  const caveats = listings.map(async (listing) => {
    const { wiki: id, selection } = listing;
    if (id === GLOBAL && selection.kind === 'assigned' && !farm.globalGroups.has(selection.group))
      return unknownGroupCaveats(context, [selection.group], 'global');
    const wiki = id === GLOBAL ? farm.central : farm.wikis.get(id);
    if (wiki) return context.reader(wiki).listCaveats(listing);
    return selection.kind === 'assigned' ? historyCaveats(null, selection.at) : [];
  });
  return distinct((await Promise.all(caveats)).flat());
}

async function namePage(
  context: RequestContext,
  listing: Listing,
  request: PageRequest,
): Promise<ResultPage<{ name: string }>> {
  const count = request.first + 1;
  if (listing.order) {
    const rows = await context.loaders
      .sortedNames(context.access.scope)
      .load({ listing, after: decodeSortedCursor(request.after), count });
    return pageOf(rows, request, ({ sortKey, name }) => [sortKey, name]);
  }
  const { names, endedAt } = await context.lists.names({
    listing,
    after: decodeCursor(request.after, nameCursor),
    count,
  });
  return withContinuation(
    pageOf(
      names.map((name) => ({ name })),
      request,
      ({ name }) => name,
    ),
    endedAt,
  );
}

async function listPage<T>(
  context: RequestContext,
  listing: Listing,
  request: PageRequest,
  load: (name: string) => Promise<T | null>,
): Promise<CountedPage<T>> {
  const failures: Reason[] = [];
  const page =
    (await unlessUnavailable(namePage(context, listing, request), failures)) ?? pageOf([], request, () => null);
  const nodes = await Promise.all(page.nodes.map(({ name }) => unlessUnavailable(load(name), failures)));
  return {
    ...withNodes(page, nodes),
    caveats: [...(await listCaveats(context, [listing])), ...distinct(failures)],
    count: () => context.lists.count(listing),
  };
}

export function accountPage(
  context: RequestContext,
  wiki: Wiki,
  listing: Listing,
  request: PageRequest,
): Promise<CountedPage<Account>> {
  return listPage(context, listing, request, (name) => context.account(wiki, name));
}

export async function userPage(
  context: RequestContext,
  listing: Listing,
  request: PageRequest,
): Promise<CountedPage<UserRecord>> {
  let sure = true;
  const fromReplica = await context.lists.directoryOf(listing);
  const page = await listPage(context, listing, request, async (name) => {
    if (fromReplica) return context.users.listedUser(name);
    const stored = await context.loaders.users.load(name);
    const shown = stored && (await context.users.stillShown(stored));
    sure &&= shown !== undefined;
    return shown === undefined ? stored : shown;
  });
  if (!sure)
    page.caveats?.push(
      reason('STALE', 'Some of these users could not be confirmed with CentralAuth, which may have hidden them since.'),
    );
  return page;
}

const SCAN_ROUNDS = 10;
const SCAN_BATCH = 100;

/**
 * Walks several lists together in name order and keeps what `accept` does.
 * A wiki that is down costs only the names that needed it.
 * After SCAN_ROUNDS, or at the end of a list's window, it returns a short page with a cursor, so that one request's work is bounded.
 */
export async function scan<T>(
  context: RequestContext,
  listings: readonly Listing[],
  request: PageRequest,
  accept: (name: string) => Promise<T | null>,
): Promise<ResultPage<T>> {
  const found: { name: string; node: T }[] = [];
  const caveats = await listCaveats(context, listings);
  let after = decodeCursor(request.after, nameCursor);
  let isDone = false;
  for (let round = 0; round < SCAN_ROUNDS; round++) {
    const count = round === 0 ? request.first + 1 : Math.max(request.first + 1, SCAN_BATCH);
    const lists = await Promise.all(
      listings.map(
        async (listing) =>
          (await unlessUnavailable(context.lists.names({ listing, after, count }), caveats)) ?? { names: [] },
      ),
    );
    // Each list gave its own first `count`, so the first `count` of them all have no gaps, up to where a window ended.
    const [endedAt] = lists.flatMap((list) => list.endedAt ?? []).sort(compareNames);
    const merged = [...new Set(lists.flatMap((list) => list.names))]
      .filter((name) => endedAt === undefined || compareNames(name, endedAt) <= 0)
      .sort(compareNames);
    const names = merged.slice(0, count);
    const nodes = await Promise.all(names.map((name) => unlessUnavailable(accept(name), caveats)));
    names.forEach((name, index) => nodes[index] && found.push({ name, node: nodes[index] }));
    const windowEnd = merged.length < count ? endedAt : undefined;
    after = windowEnd ?? names.at(-1) ?? after;
    isDone = merged.length < count && windowEnd === undefined;
    if (isDone || windowEnd !== undefined || found.length > request.first) break;
  }
  const page = withContinuation(
    pageOf(found, request, ({ name }) => name),
    isDone ? undefined : after,
  );
  return {
    ...withNodes(
      page,
      page.nodes.map(({ node }) => node),
    ),
    caveats: distinct(caveats),
  };
}
