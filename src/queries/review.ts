import { z } from 'zod';
import type { RequestContext } from '../farm/request-context';
import { takesGlobalBlocks } from '../policy/blocks';
import { isConfidential } from '../policy/conditions';
import type { Wiki } from '../policy/farm';
import type { Instant } from '../policy/model';
import { reason, type Reason } from '../policy/reasons';
import { GLOBAL, type MembershipRow } from '../store/entities';
import { isKnownEmpty, wikisWithoutMembers } from '../store/lists/pages';
import {
  countByGroup,
  countMemberships,
  listMemberships,
  membershipPosition,
  rowsToReview,
  type Concern,
  type GroupCount,
  type MembershipFilter,
  type Requirement,
} from '../store/lists/review';
import { activityCaveats, misconnectedCaveats, holderCaveats } from '../farm/reads/caveats';
import { exactName, groupListing } from './members';
import { decodeCursor, pageInMemory, pageOf, type CountedPage, type PageRequest, type ResultPage } from './paging';
import { unknownGroupCaveats, unknownWikiCaveats } from './unknown-names';

export interface ReviewFilter {
  groups?: string[] | null;
  wikis?: string[] | null;
  /** Only global groups, or only local ones. */
  global?: boolean | null;
}

function storeFilter(
  context: RequestContext,
  { groups, wikis, global }: ReviewFilter,
): Omit<MembershipFilter, 'concern'> {
  const local =
    wikis?.map(exactName).filter((id) => id !== GLOBAL) ??
    (global === false ? [...context.farm.wikis.keys()] : undefined);
  return { groups: groups?.map(exactName), wikis: global ? [GLOBAL] : local };
}

async function reviewFilterCaveats(
  context: RequestContext,
  { groups, wikis, global }: ReviewFilter,
): Promise<Reason[]> {
  const kind = global ? 'global' : global === false || wikis ? 'local' : 'any';
  return [
    ...unknownWikiCaveats(context, wikis ?? []),
    ...unknownGroupCaveats(context, groups ?? [], kind),
    ...(await holderCaveats(context, global ? [context.farm.central?.id ?? ''] : wikis)),
  ];
}

/**
 * Wikis where a group has no member who can act, or none active since an instant.
 * One that was never synced is left out, and named.
 */
export async function wikisWithout(
  context: RequestContext,
  group: string,
  since: Instant | undefined,
  closed: boolean | undefined,
  request: PageRequest,
): Promise<CountedPage<Wiki>> {
  const asked = context.access.wikis().filter((wiki) => closed === undefined || wiki.document.closed === closed);
  const unsynced = new Set(asked.filter((wiki) => !context.reader(wiki).isLoaded));
  const listings = asked
    .filter((wiki) => !unsynced.has(wiki))
    .map((wiki) => ({
      ...groupListing(context, wiki, group),
      withHidden: false,
      able: {
        locksApply: wiki.centralLogin,
        globalBlocksApply: context.mayHaveGlobalBlocks && takesGlobalBlocks(wiki),
      },
    }));
  const assigned = listings.filter(({ selection }) => selection.kind === 'assigned');
  const automatic = listings.filter(({ selection }) => selection.kind !== 'assigned');
  if (since !== undefined)
    await context.rows.spend(
      (sizes) =>
        sizes.memberships(
          'open',
          assigned.map(({ wiki }) => wiki),
          [group],
        ) * sizes.costOfJoin,
    );
  const [empty, firstMembers] = await Promise.all([
    wikisWithoutMembers(context.db, assigned, exactName(group), since, context.now),
    Promise.all(
      automatic.map((listing) =>
        context.loaders.names.load({ listing: { ...listing, activeSince: since }, after: null, count: 1 }),
      ),
    ),
  ]);
  const ids = new Set([
    ...empty,
    ...automatic.filter((_, index) => isKnownEmpty(firstMembers[index])).map(({ wiki }) => wiki),
  ]);
  const unsure = automatic.filter((_, index) => firstMembers[index]?.endedAt !== undefined).map(({ wiki }) => wiki);
  const caveats = [
    ...(asked.some(({ policy }) => policy.groups.has(group)) ? [] : unknownGroupCaveats(context, [group], 'local')),
    ...(since === undefined
      ? []
      : await activityCaveats(
          context,
          asked.map(({ id }) => id),
        )),
    ...misconnectedCaveats(context),
    ...unsure.map((id) =>
      reason('LIST_INCOMPLETE', `${id} has too many accounts to look at them all, and is left out.`),
    ),
    ...[...unsynced].map(({ id }) => reason('LIST_INCOMPLETE', `${id} has not been synced yet.`)),
    ...(await holderCaveats(
      context,
      asked.flatMap((wiki) => (unsynced.has(wiki) ? [] : wiki.id)),
    )),
  ];
  return {
    ...pageInMemory(
      asked.filter(({ id }) => ids.has(id)),
      request,
      ({ id }) => id,
    ),
    caveats,
  };
}

/** Each `requires` of the farm that the caller may see judged, with the wikis that share it. */
export function unqualifiedConcern(context: RequestContext): Concern {
  const requirements = new Map<string, Requirement>();
  for (const wiki of context.access.wikis()) {
    for (const { name: group, requires: condition } of wiki.policy.groups.values()) {
      if (!condition || (isConfidential(condition) && !context.access.managesAttestations(wiki))) continue;
      const key = JSON.stringify([group, condition]);
      const requirement = requirements.get(key) ?? { group, condition, wikis: [] };
      requirements.set(key, requirement);
      requirement.wikis.push(wiki.id);
    }
  }
  return { kind: 'unqualified', requirements: [...requirements.values()] };
}

export function blockedOrLockedConcern(context: RequestContext): Concern {
  return {
    kind: 'blockedOrLocked',
    centralLoginWikis: context.access.wikis().flatMap((wiki) => (wiki.centralLogin ? wiki.id : [])),
    globalBlockWikis: context.access.wikis().flatMap((wiki) => (takesGlobalBlocks(wiki) ? wiki.id : [])),
  };
}

const membershipCursor = z.tuple([z.number(), z.string(), z.string(), z.string()]);

export async function reviewedMemberships(
  context: RequestContext,
  concern: Concern,
  reviewFilter: ReviewFilter,
  request: PageRequest,
): Promise<CountedPage<MembershipRow>> {
  const { db, now } = context;
  const { scope } = context.access;
  const filter = { concern, ...storeFilter(context, reviewFilter) };
  const spend = (): Promise<void> => context.rows.spend((sizes) => rowsToReview(sizes, filter));
  await spend();
  const rows = await listMemberships(
    db,
    scope,
    filter,
    decodeCursor(request.after, membershipCursor),
    request.first + 1,
    now,
  );
  return {
    ...pageOf(rows, request, (row) => membershipPosition(filter, row)),
    caveats: [
      ...(await reviewFilterCaveats(context, reviewFilter)),
      ...(concern.kind === 'inactive'
        ? await activityCaveats(context, reviewFilter.global ? null : reviewFilter.wikis)
        : []),
    ],
    count: () => spend().then(() => countMemberships(db, scope, filter, now)),
  };
}

export async function groupCounts(
  context: RequestContext,
  reviewFilter: ReviewFilter,
  request: PageRequest,
): Promise<ResultPage<GroupCount>> {
  const after = decodeCursor(request.after, z.tuple([z.string(), z.string()]));
  const rows = await countByGroup(
    context.db,
    context.access.scope,
    storeFilter(context, reviewFilter),
    after,
    request.first + 1,
    context.now,
  );
  return {
    ...pageOf(rows, request, ({ wiki, groupName }) => [wiki, groupName]),
    caveats: await reviewFilterCaveats(context, reviewFilter),
  };
}
