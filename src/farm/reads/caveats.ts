// What an answer cannot know, mostly because a connected wiki's copy is old or has gaps.
import type { RequestContext } from '../request-context';
import { formatInstant } from '../../policy/dates';
import type { Wiki } from '../../policy/farm';
import { firstFew } from '../../policy/input-error';
import type { Instant } from '../../policy/model';
import { reason, type Reason } from '../../policy/reasons';
import type { Account } from '../account';
import type { EffectivePermissions } from '../../policy/effective-permissions';
import type { Action } from '../../policy/page';
import { globalGroupCaveats, hiddenSettingCaveats } from '../../policy/uncertainty';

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

/** Why what is said of an account, or with no account of a wiki, may differ from what the wiki would say. */
export async function accountCaveats(
  context: RequestContext,
  permissions: EffectivePermissions,
  account: Account | null,
): Promise<Reason[]> {
  const stale = (await context.syncStatus).caveats([permissions.wiki]);
  return [...stale, ...(account?.caveats ?? []), ...globalGroupCaveats(permissions)];
}

/** What a decision could not know. A managed wiki's can have caveats too, if its users come from a connected CentralAuth. */
export function decisionCaveats(
  context: RequestContext,
  permissions: EffectivePermissions,
  account: Account | null,
  action: Action | null,
): Promise<Reason[]> | null {
  if (context.farm.connected.length === 0) return null;
  return accountCaveats(context, permissions, account).then((caveats) => [
    ...caveats,
    ...hiddenSettingCaveats(permissions, action),
  ]);
}

const MAX_WIKIS_NAMED = 10;

/** For an answer that rests on the last activity of holders on the wikis named, or on all that the caller can read. */
export async function activityCaveats(context: RequestContext, ids?: readonly string[] | null): Promise<Reason[]> {
  const isAsked = (id: string): boolean => !!context.access.wiki(id) && (!ids || ids.includes(id));
  const due = [...(await context.activityDue)].filter(([id]) => isAsked(id));
  const status = await context.syncStatus;
  const unfollowed = context.farm.connected
    .filter((wiki) => isAsked(wiki.id) && status.isSetAside(wiki, 'module', 'recentchanges'))
    .slice(0, MAX_WIKIS_NAMED)
    .map(({ id }) =>
      reason('STALE', `The API of ${id} has no recent changes, so people may have been active since they were read.`),
    );
  if (due.length === 0) return unfollowed;
  const count = due.reduce((sum, [, each]) => sum + each, 0);
  const wikis = firstFew(
    due.map(([id]) => id),
    MAX_WIKIS_NAMED,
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
  const message = `This leaves out ${firstFew(ids, MAX_WIKIS_NAMED)}: each was connected with another wiki's address. \`wikirights status\` tells the operator how to mend that.`;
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
  return [...(await staleWikiCaveats(context, ids)), ...unread.slice(0, MAX_WIKIS_NAMED)];
}

/** For an answer that spans the wikis named, or all that the caller can read. */
export async function staleWikiCaveats(context: RequestContext, ids?: readonly string[] | null): Promise<Reason[]> {
  const leftOut = ids ? [] : misconnectedCaveats(context);
  if (context.farm.connected.length === 0) return leftOut;
  const wikis = context.farm.connected.filter(
    (wiki) => context.access.canRead(wiki) && (!ids || ids.includes(wiki.id)),
  );
  const stale = (await context.syncStatus).caveats(wikis);
  const more = stale.length - MAX_WIKIS_NAMED;
  const others = more > 0 ? [reason('STALE', `${more} more wikis are stale too.`)] : [];
  return [...leftOut, ...stale.slice(0, MAX_WIKIS_NAMED), ...others];
}
