import type { RequestContext } from '../farm/request-context';
import type { Wiki } from '../policy/farm';
import type { Instant, Visibility } from '../policy/model';
import { compareNames } from '../policy/names';
import { NEVER, NO_HOLDERS, type HolderSummary } from '../store/lists/sorted';
import { activityCaveats, misconnectedCaveats, holderCaveats } from '../farm/reads/caveats';
import { exactName } from './members';
import { decodeSortedCursor, pageInMemory, pageOf, withNodes, type CountedPage, type PageRequest } from './paging';
import { unknownGroupCaveats } from './unknown-names';

export interface WikiRequest extends PageRequest {
  search?: string | null;
  visibility?: Visibility | null;
  policy?: string | null;
  closed?: boolean | null;
  connected?: boolean | null;
  stale?: boolean | null;
}

/** Tests of a wiki's holders: of one group, or with null of any. */
export interface HolderFilter {
  group: string | null;
  least?: number;
  most?: number;
  activeSince?: Instant;
  inactiveSince?: Instant;
  expiresBefore?: Instant;
}

export interface WikiOrder {
  by: 'id' | keyof HolderSummary;
  descending: boolean;
}

export function holderSummary(context: RequestContext, wiki: Wiki, group: string | null): Promise<HolderSummary> {
  return context.loaders.holderSummaries.load({
    wiki: wiki.id,
    group: group && exactName(group),
    withHidden: context.access.seesHidden(wiki),
  });
}

function passes({ count, lastActiveAt, nextExpiryAt }: HolderSummary, filter: HolderFilter): boolean {
  const {
    least = 0,
    most = Infinity,
    activeSince = -Infinity,
    inactiveSince = Infinity,
    expiresBefore = Infinity,
  } = filter;
  const active = lastActiveAt ?? -Infinity;
  return (
    count >= least &&
    count <= most &&
    active >= activeSince &&
    active < inactiveSince &&
    (nextExpiryAt ?? Infinity) <= expiresBefore
  );
}

export async function wikiPage(
  context: RequestContext,
  request: WikiRequest,
  filter: HolderFilter,
  order: WikiOrder | null,
): Promise<CountedPage<Wiki>> {
  const search = request.search?.toLowerCase();
  const same = <T>(wanted: T | null | undefined, value: T): boolean => (wanted ?? value) === value;
  const status = await context.syncStatus;
  const wikis = context.access.wikis().filter((wiki) => {
    const { id, url, visibility, policy, closed } = wiki.document;
    // eslint-disable-next-line no-restricted-syntax -- The caller filters by it, and no read depends on it.
    const { connected } = wiki;
    const settings =
      same(request.stale, status.isStale(wiki)) &&
      same(request.visibility, visibility) &&
      same(request.policy, policy) &&
      same(request.closed, closed);
    return (
      settings && same(request.connected, connected) && (!search || `${id} ${url ?? ''}`.toLowerCase().includes(search))
    );
  });
  const { group, ...tests } = filter;
  const by = order?.by ?? 'id';
  const byHolders = by !== 'id' || Object.values(tests).some((test) => test !== undefined);
  const leftOut = misconnectedCaveats(context);
  if (!byHolders && !order?.descending) return { ...pageInMemory(wikis, request, ({ id }) => id), caveats: leftOut };

  const summaries = byHolders ? await Promise.all(wikis.map((wiki) => holderSummary(context, wiki, group))) : [];
  const keyed = wikis.flatMap((wiki, index) => {
    const summary = summaries[index] ?? NO_HOLDERS;
    const key = by === 'id' ? 0 : (summary[by] ?? (by === 'nextExpiryAt' ? NEVER : 0));
    return passes(summary, filter) ? { wiki, position: [key, wiki.id] as [number, string] } : [];
  });
  const compare = (a: [number, string], b: [number, string]): number =>
    (order?.descending ? -1 : 1) * (a[0] - b[0] || compareNames(a[1], b[1]));
  const after = decodeSortedCursor(request.after);
  const rest = keyed
    .filter(({ position }) => !after || compare(position, after) > 0)
    .sort((a, b) => compare(a.position, b.position));
  const page = pageOf(rest, request, ({ position }) => position);
  const ids = wikis.map(({ id }) => id);
  const byActivity = by === 'lastActiveAt' || (filter.activeSince ?? filter.inactiveSince) !== undefined;
  const caveats = [
    ...leftOut,
    ...unknownGroupCaveats(context, group === null ? [] : [group], 'local'),
    ...(byHolders ? await holderCaveats(context, ids) : []),
    ...(byActivity ? await activityCaveats(context, ids) : []),
  ];
  return {
    ...withNodes(
      page,
      page.nodes.map(({ wiki }) => wiki),
    ),
    caveats,
    count: () => keyed.length,
  };
}
