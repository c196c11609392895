import { z } from 'zod';
import { isConfidential } from '../policy/conditions';
import type { Wiki } from '../policy/farm';
import type { Instant } from '../policy/model';
import { reason, type Reason } from '../policy/reasons';
import { GLOBAL, type MembershipRow } from '../store/entities';
import { wikisWithoutMembers } from '../store/lists';
import {
  countByGroup,
  countHoldings,
  holdingPosition,
  listHoldings,
  type Concern,
  type GroupCount,
  type HoldingFilter,
  type Requirement,
} from '../store/review';
import { exactName, groupListing } from './members';
import { decodeCursor, pageInMemory, pageOf, type CountedPage, type Page, type PageRequest } from './paging';
import { unknownGroupCaveats, unknownWikiCaveats } from './unknown-names';
import type { View } from '../farm/request-context';

export interface Narrowing {
  groups?: string[] | null;
  wikis?: string[] | null;
  /** Only global groups, or only local ones. */
  global?: boolean | null;
}

function narrowed(view: View, { groups, wikis, global }: Narrowing): Omit<HoldingFilter, 'concern'> {
  const local =
    wikis?.map(exactName).filter((id) => id !== GLOBAL) ?? (global === false ? [...view.farm.wikis.keys()] : undefined);
  return { groups: groups?.map(exactName), wikis: global ? [GLOBAL] : local };
}

function narrowingCaveats(view: View, { groups, wikis, global }: Narrowing): Reason[] {
  const kind = global ? 'global' : global === false || wikis ? 'local' : 'any';
  return [...unknownWikiCaveats(view, wikis ?? []), ...unknownGroupCaveats(view, groups ?? [], kind)];
}

/**
 * Wikis where a group has no member who can act, or none active since an instant.
 * One that was never synced is left out, and named.
 */
export async function wikisWithout(
  view: View,
  group: string,
  since: Instant | undefined,
  closed: boolean | undefined,
  request: PageRequest,
): Promise<CountedPage<Wiki>> {
  const asked = view.access.wikis().filter((wiki) => closed === undefined || wiki.document.closed === closed);
  const unsynced = new Set(asked.filter((wiki) => wiki.connected && wiki.document.historySince === null));
  const listings = asked
    .filter((wiki) => !unsynced.has(wiki))
    .map((wiki) => ({
      ...groupListing(view, wiki, group),
      withHidden: false,
      able: { locksCount: wiki.centralLogin },
    }));
  const assigned = listings.filter(({ selection }) => selection.kind === 'assigned');
  const automatic = listings.filter(({ selection }) => selection.kind !== 'assigned');
  const [empty, firstMembers] = await Promise.all([
    wikisWithoutMembers(view.db, assigned, exactName(group), since, view.now),
    Promise.all(
      automatic.map((listing) =>
        view.loaders.names.load({ listing: { ...listing, activeSince: since }, after: null, count: 1 }),
      ),
    ),
  ]);
  const ids = new Set([
    ...empty,
    ...automatic.filter((_, index) => firstMembers[index]?.length === 0).map(({ wiki }) => wiki),
  ]);
  const caveats = [
    ...(asked.some(({ policy }) => policy.groups.has(group)) ? [] : unknownGroupCaveats(view, [group], 'local')),
    ...[...unsynced].map(({ id }) => reason('LIST_INCOMPLETE', `${id} has not been synced yet.`)),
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
export function unqualifiedConcern(view: View): Concern {
  const requirements = new Map<string, Requirement>();
  for (const wiki of view.access.wikis()) {
    for (const { name: group, requires: condition } of wiki.policy.groups.values()) {
      if (!condition || (isConfidential(condition) && !view.access.managesAttestations(wiki))) continue;
      const key = JSON.stringify([group, condition]);
      const requirement = requirements.get(key) ?? { group, condition, wikis: [] };
      requirements.set(key, requirement);
      requirement.wikis.push(wiki.id);
    }
  }
  return { kind: 'unqualified', requirements: [...requirements.values()] };
}

export function restrainedConcern(view: View): Concern {
  return {
    kind: 'restrained',
    centralLoginWikis: view.access.wikis().flatMap((wiki) => (wiki.centralLogin ? wiki.id : [])),
  };
}

const holdingCursor = z.tuple([z.number(), z.string(), z.string(), z.string()]);

export async function holdings(
  view: View,
  concern: Concern,
  narrowing: Narrowing,
  request: PageRequest,
): Promise<CountedPage<MembershipRow>> {
  const { db, now } = view;
  const { scope } = view.access;
  const filter = { concern, ...narrowed(view, narrowing) };
  const rows = await listHoldings(
    db,
    scope,
    filter,
    decodeCursor(request.after, holdingCursor),
    request.first + 1,
    now,
  );
  return {
    ...pageOf(rows, request, (row) => holdingPosition(filter, row)),
    caveats: narrowingCaveats(view, narrowing),
    count: () => countHoldings(db, scope, filter, now),
  };
}

export async function groupCounts(view: View, narrowing: Narrowing, request: PageRequest): Promise<Page<GroupCount>> {
  const after = decodeCursor(request.after, z.tuple([z.string(), z.string()]));
  const rows = await countByGroup(
    view.db,
    view.access.scope,
    narrowed(view, narrowing),
    after,
    request.first + 1,
    view.now,
  );
  return {
    ...pageOf(rows, request, ({ wiki, groupName }) => [wiki, groupName]),
    caveats: narrowingCaveats(view, narrowing),
  };
}
