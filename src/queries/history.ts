import type { Account } from '../farm/account';
import type { RequestContext } from '../farm/request-context';
import { stepsBetween } from '../policy/change-plan';
import { formatInstant } from '../policy/dates';
import { lineage } from '../policy/documents';
import { EffectivePermissions } from '../policy/effective-permissions';
import type { Wiki } from '../policy/farm';
import { endOf, heldAt, tenures, uncertainAt, type Interval } from '../policy/history';
import { InputError } from '../policy/input-error';
import { inForce, type Instant } from '../policy/model';
import { reason, type Reason } from '../policy/reasons';
import { GLOBAL } from '../store/entities';
import type { Listing } from '../store/lists/pages';
import type { LogDetails } from '../store/log/entries';
import { NOT_STORED, type UserRecord } from '../store/people/records';
import type { ServedEntry } from '../farm/reads/confirm-log';
import { historyCaveats, unknownStartCaveat } from '../farm/reads/caveats';
import { logEntryById } from './log';
import { attachedWikis } from './user-accounts';

export interface Tenure extends Interval {
  holderId: number;
  /** Null for a global group. */
  wiki: Wiki | null;
}

export async function intervalsOf(
  context: RequestContext,
  wiki: Wiki | null,
  holder: { id: number } | null,
): Promise<Interval[]> {
  return !holder || holder.id === NOT_STORED
    ? []
    : context.loaders.intervals.load({ wiki: wiki?.id ?? GLOBAL, id: holder.id });
}

export async function tenuresOf(
  context: RequestContext,
  wiki: Wiki | null,
  holder: { id: number },
  group?: string | null,
): Promise<Tenure[]> {
  const intervals = (await intervalsOf(context, wiki, holder)).filter((interval) => !group || interval.group === group);
  return tenures(intervals.map((interval) => ({ ...interval, wiki, holderId: holder.id })));
}

/** The tenure that a membership belongs to at an instant. */
export async function tenureAt(
  context: RequestContext,
  wiki: Wiki | null,
  holder: { id: number },
  group: string,
  at: Instant,
): Promise<Tenure | null> {
  const all = await tenuresOf(context, wiki, holder, group);
  return all.findLast((tenure) => (tenure.startedAt ?? 0) <= at && (endOf(tenure) ?? Infinity) >= at) ?? null;
}

/** Null where no log entry says when it began. */
export function startOf({ knownSince, startedAt }: Interval): Instant | null {
  return knownSince ? null : startedAt;
}

/** The entry that began a tenure, if there is one that the caller may see. */
export async function grantOf(context: RequestContext, tenure: Tenure): Promise<ServedEntry | null> {
  const start = startOf(tenure);
  if (start === null) return null;
  const changes = await context.loaders.groupChanges({ wiki: tenure.wiki?.id ?? GLOBAL, id: tenure.holderId });
  const added = changes.flatMap(({ id, at, kind, details }) => {
    const { before = [], after = [] } =
      at === start && kind !== 'RECONCILIATION' ? (JSON.parse(details) as LogDetails) : {};
    const held = before.filter((each) => inForce(each, at));
    return stepsBetween(held, after).flatMap((step) => (step.kind === 'add' ? { id, group: step.group } : []));
  });
  // A global group may have been renamed since.
  const grant = added.findLast(({ group }) => group === tenure.group) ?? (tenure.wiki ? undefined : added.at(-1));
  const entry = grant ? await logEntryById(context, grant.id) : null;
  // An entry that now hides its target must not be found by that target.
  return entry?.target ? entry : null;
}

/** A user's tenures in global groups and on every wiki, the earliest first. */
export async function userTenures(context: RequestContext, user: UserRecord, group?: string | null): Promise<Tenure[]> {
  const [wikis, stubs] = await Promise.all([attachedWikis(context, user), context.loaders.stubs.load(user.name)]);
  const ids = new Map(stubs.map(({ wiki, id }) => [wiki, id]));
  const each = [null, ...wikis.found].map((wiki) =>
    tenuresOf(context, wiki, { id: wiki ? (ids.get(wiki.id) ?? NOT_STORED) : user.id }, group),
  );
  return (await Promise.all(each)).flat().sort((a, b) => (a.startedAt ?? 0) - (b.startedAt ?? 0));
}

/** When the wiki's policy, or one that it extends, last changed. */
export function policyChangedAt({ stored, farm }: RequestContext, wiki: Wiki): Instant {
  const { policy } = wiki.document;
  const names = policy === null ? [] : lineage(policy, farm.config.policies);
  return Math.max(
    stored.wikiChangedAt.get(wiki.id) ?? 0,
    ...names.map((name) => stored.policyChangedAt.get(name) ?? 0),
  );
}

export function requirePast(context: RequestContext, at: Instant): Instant {
  if (at > context.now + 60_000)
    throw new InputError(`${formatInstant(at)} is in the future: history takes a past instant.`);
  return at;
}

/** The memberships of the time, judged by today's policy and today's edit count. Null before the account existed. */
export async function permissionsAt(
  context: RequestContext,
  { wiki, record, user }: Account,
  at: Instant,
): Promise<{ permissions: EffectivePermissions; caveats: Reason[] } | null> {
  if ((record.registeredAt ?? 0) > requirePast(context, at)) return null;
  const [local, global] = await Promise.all([intervalsOf(context, wiki, record), intervalsOf(context, null, user)]);
  const then = {
    ...record,
    observation: null,
    // Where the rule for an automatic group is not known, all that is known is that the account has it now.
    reportedAutomatic: record.observation?.automatic.filter((group) => !wiki.policy.groups.get(group)?.autopromote),
    memberships: heldAt(local, at),
    user: user && { ...user, memberships: heldAt(global, at) },
  };
  const since = formatInstant(policyChangedAt(context, wiki));
  const basis = `Rights follow the policy in force since ${since} and today's global groups. Automatic groups follow today's ${context.reader(wiki).automaticGroupBasis}.`;
  return {
    permissions: new EffectivePermissions(wiki, then, at),
    caveats: [
      ...historyCaveats(wiki, at),
      ...uncertainAt([...local, ...global], at).map(unknownStartCaveat),
      reason('CURRENT_POLICY', basis),
    ],
  };
}

/** Member counts at evenly spaced instants, the first at `from` and the last at `to`. */
export function countsOverTime(
  context: RequestContext,
  listingAt: (at: Instant) => Listing,
  from: Instant,
  to: Instant,
  points: number,
): Promise<{ at: Instant; count: number }[]> {
  if (from > requirePast(context, to)) throw new InputError('`from` is after `to`.');
  const instants = Array.from({ length: points }, (_, index) =>
    points === 1 ? to : Math.round(from + ((to - from) * index) / (points - 1)),
  );
  return Promise.all(instants.map(async (at) => ({ at, count: await context.loaders.counts.load(listingAt(at)) })));
}
