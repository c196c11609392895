import type { RequestContext } from '../farm/request-context';
import { formatInstant } from '../policy/dates';
import type { Wiki } from '../policy/farm';
import { firstFew } from '../policy/input-error';
import type { Instant } from '../policy/model';
import { distinct, reason, type Reason } from '../policy/reasons';
import { GLOBAL } from '../store/entities';
import type { Listing } from '../store/lists/pages';
import { unknownGroupCaveats } from './unknown-names';

export function historyCaveats(wiki: Wiki | null, at: Instant | undefined): Reason[] {
  const since = wiki?.document.historySince ?? null;
  if (at === undefined || (since !== null && at >= since)) return [];
  const known = since === null ? 'is not known yet' : `is known from ${formatInstant(since)}`;
  return [
    reason(
      'BEFORE_KNOWN_HISTORY',
      `The history of ${wiki?.id ?? 'the farm'} ${known}. A membership with no known start counts as held.`,
    ),
  ];
}

export function unknownStartCaveat(group: string): Reason {
  return reason(
    'UNKNOWN_START',
    `No log entry says when a membership of ${group} began, so it may or may not have been held then.`,
    { group },
  );
}

/** What a list of a connected wiki's people, or of its global users, may lack. */
async function connectedCaveats(context: RequestContext, wiki: Wiki, listing: Listing): Promise<Reason[]> {
  const { wiki: id, selection, activeSince, inactiveSince, order } = listing;
  const incomplete = (message: string): Reason => reason('LIST_INCOMPLETE', message);
  const { reported, historySince } = wiki.document;
  if (!reported || historySince === null) return [incomplete(`${wiki.id} has not been synced yet.`)];
  const status = await context.syncStatus;
  const caveats = [...status.caveats([wiki]), ...status.setAsideCaveats(wiki, id === GLOBAL ? 'user' : 'account')];
  if ((activeSince ?? inactiveSince) !== undefined || order?.by === 'lastActivity')
    caveats.push(...(await activityCaveats(context, id === GLOBAL ? null : [wiki.id])));
  if (await context.lists.directoryOf(listing)) return caveats;
  if (selection.kind !== 'assigned')
    return [
      ...caveats,
      incomplete(`${wiki.id} is connected: only those who hold an assigned group or appear in its logs are listed.`),
    ];
  const { group, at } = selection;
  if (status.isSetAside(wiki, 'group', group))
    caveats.push(incomplete(`${wiki.id} could not list the members of ${group}.`));
  if (id !== GLOBAL && reported.extensionsDecide?.includes('groups'))
    caveats.push(
      reason('EXTENSION_MAY_DECIDE', `An extension on ${wiki.id} can put accounts in a group without listing them.`),
    );
  const history = historyCaveats(wiki, at);
  if (at !== undefined && history.length === 0 && (await context.loaders.unknownStarts.load({ wiki: id, group, at })))
    caveats.push(unknownStartCaveat(group));
  return [...caveats, ...history];
}

export async function listCaveats(context: RequestContext, listings: readonly Listing[]): Promise<Reason[]> {
  const caveats = listings.map(async (listing) => {
    const { wiki: id, selection } = listing;
    const wiki = id === GLOBAL ? context.farm.central : (context.farm.wikis.get(id) ?? null);
    if (id === GLOBAL && selection.kind === 'assigned' && !context.farm.globalGroups.has(selection.group))
      return unknownGroupCaveats(context, [selection.group], 'global');
    if (wiki?.connected) return connectedCaveats(context, wiki, listing);
    return selection.kind === 'assigned' ? historyCaveats(wiki, selection.at) : [];
  });
  return distinct((await Promise.all(caveats)).flat());
}

const MOST_WIKIS_NAMED = 10;

/** For an answer that rests on the last activity of holders on the wikis named, or on all that the caller can read. */
export async function activityCaveats(context: RequestContext, ids?: readonly string[] | null): Promise<Reason[]> {
  const isAsked = (id: string): boolean => !!context.access.wiki(id) && (!ids || ids.includes(id));
  const due = [...(await context.activityDue)].filter(([id]) => isAsked(id));
  const status = await context.syncStatus;
  const unfollowed = context.farm.connected
    .filter((wiki) => isAsked(wiki.id) && status.isSetAside(wiki, 'module', 'recentchanges'))
    .slice(0, MOST_WIKIS_NAMED)
    .map(({ id }) =>
      reason('STALE', `The API of ${id} has no recent changes, so people may have been active since they were read.`),
    );
  if (due.length === 0) return unfollowed;
  const count = due.reduce((sum, [, each]) => sum + each, 0);
  const wikis = firstFew(
    due.map(([id]) => id),
    MOST_WIKIS_NAMED,
  );
  return [
    ...unfollowed,
    reason(
      'LIST_INCOMPLETE',
      `The last activity of ${count} group holders on ${wikis} has not been read yet, so they count as neither active nor inactive.`,
    ),
  ];
}

/** For an answer about every wiki, which leaves out those that are misconnected. */
export function misconnectedCaveats({ access }: RequestContext): Reason[] {
  const ids = [...access.misconnectedWikis().keys()];
  if (ids.length === 0) return [];
  const message = `This leaves out ${firstFew(ids, MOST_WIKIS_NAMED)}, connected to another wiki's address. \`wikirights status\` tells the operator how to mend that.`;
  return [reason('LIST_INCOMPLETE', message)];
}

/** For a list of holders on the wikis named, or on all that the caller can read. */
export async function holderCaveats(context: RequestContext, ids?: readonly string[] | null): Promise<Reason[]> {
  const status = await context.syncStatus;
  const unread = context.farm.connected
    .filter((wiki) => context.access.canRead(wiki) && (!ids || ids.includes(wiki.id)))
    .flatMap((wiki) => [
      ...status.setAsideCaveats(wiki, 'account'),
      ...(status.hasSetAside(wiki, 'group')
        ? [reason('LIST_INCOMPLETE', `${wiki.id} could not list the members of some groups.`)]
        : []),
    ]);
  return [...(await staleWikiCaveats(context, ids)), ...unread.slice(0, MOST_WIKIS_NAMED)];
}

/** For an answer that spans the wikis named, or all that the caller can read. */
export async function staleWikiCaveats(context: RequestContext, ids?: readonly string[] | null): Promise<Reason[]> {
  const leftOut = ids ? [] : misconnectedCaveats(context);
  if (context.farm.connected.length === 0) return leftOut;
  const wikis = context.farm.connected.filter(
    (wiki) => context.access.canRead(wiki) && (!ids || ids.includes(wiki.id)),
  );
  const stale = (await context.syncStatus).caveats(wikis);
  const more = stale.length - MOST_WIKIS_NAMED;
  const others = more > 0 ? [reason('STALE', `${more} more wikis are stale too.`)] : [];
  return [...leftOut, ...stale.slice(0, MOST_WIKIS_NAMED), ...others];
}
