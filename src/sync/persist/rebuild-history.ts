import { stepsBetween } from '../../policy/change-plan';
import { heldAt, replay, type Interval, type RecordedChange } from '../../policy/history';
import { inForce, type Instant, type Membership } from '../../policy/model';
import { GLOBAL } from '../../store/entities';
import {
  appendLog,
  groupChangesOf,
  withdrawLogEntries,
  type GroupChangeRow,
  type NewLogEntry,
} from '../../store/log/entries';
import { findIntervals, replaceIntervals, type Holder } from '../../store/people/memberships';
import type { Transaction } from '../../store/engine/transaction';
import { loggedChanges, underPresentNames, type GroupRename } from './logged-changes';

/** The memberships that the wiki reports. An undefined expiry is taken from the log. */
export type Stated = { group: string; expiresAt: Instant | null | undefined }[];

export interface Rebuild {
  holder: Holder;
  userId: number | null;
  /** Null where the wiki was not asked, so the log alone decides. */
  stated: Stated | null;
  statedAt: Instant;
  /** The account was deleted, so a difference from the log is not put down to replica lag. */
  deleted?: boolean;
  /** The stored memberships. Null on a wiki's first sync, where a membership with no log entry has no known start. */
  previous: Membership[] | null;
  groupRenames?: readonly GroupRename[];
  /** An entry that another wiki logged after this may be newer than `stated`. The log then decides. */
  doubtInterwikiAfter?: Instant;
}

/** More than a wiki lets its replicas lag before it refuses requests. */
const LAG_MS = 30_000;

/** Takes each expiry that the wiki does not state from the log. */
function withExpiries(stated: Stated, logged: readonly Membership[]): Membership[] {
  return stated.map(({ group, expiresAt }) =>
    expiresAt === undefined
      ? (logged.find((held) => held.group === group) ?? { group, expiresAt: null, expiryUnknown: true })
      : { group, expiresAt },
  );
}

interface Derived {
  intervals: Interval[];
  reconciliation: NewLogEntry | null;
  /** Reconciliations that entries now explain. */
  explained: number[];
  /** The holder has to be read again. */
  unsettled: boolean;
}

/**
 * Derives a connected holder's intervals from all their log entries, since those arrive out of order from two wikis.
 * Where the wiki's report differs from what the log leads to, the difference is logged as a reconciliation.
 * Just after a logged change, though, the difference may come from a lagging replica, and then the log is believed.
 */
function derive(rebuild: Rebuild, rows: readonly GroupChangeRow[], stored: readonly Interval[], now: Instant): Derived {
  const { holder, userId, statedAt, previous, groupRenames = [], doubtInterwikiAfter = Infinity } = rebuild;
  const doubted = rows.some(({ loggedOn, at }) => loggedOn !== holder.wiki && at > doubtInterwikiAfter);
  const stated = doubted ? null : rebuild.stated;
  const { explained, ...logged } = loggedChanges(rows, stated, groupRenames);
  const changes: RecordedChange[] = logged.changes;
  const knownSince = Math.min(
    changes[0]?.at ?? statedAt,
    ...stored.flatMap((each) => (each.startedAt === null && each.knownSince) || []),
  );
  const unlogged = previous ? underPresentNames(previous, knownSince, groupRenames) : withExpiries(stated ?? [], []);
  // With no entry at all, a global expiry is known only if the wiki has stated it.
  const unstated = (held: Membership): boolean =>
    stated?.some(({ group, expiresAt }) => group === held.group && expiresAt === undefined) ?? false;
  const initial =
    changes[0]?.before ??
    unlogged.map((held): Membership =>
      unstated(held) ? { group: held.group, expiresAt: null, expiryUnknown: true } : held,
    );
  const at = Math.min(now, Math.max(statedAt, changes.at(-1)?.at ?? 0));
  const implied = heldAt(replay(initial, changes), at);
  const after = stated && withExpiries(stated, implied).filter((held) => inForce(held, at));
  const differs = after !== null && stepsBetween(implied, after).length > 0;
  const last = changes.at(-1);
  const lagging =
    differs &&
    !rebuild.deleted &&
    holder.wiki !== GLOBAL &&
    !!last &&
    last.at > statedAt - LAG_MS &&
    stepsBetween(last.before, after).length === 0;
  let reconciliation: NewLogEntry | null = null;
  if (differs && !lagging) {
    const target = { accountId: holder.wiki === GLOBAL ? null : holder.id, userId };
    reconciliation = {
      kind: 'RECONCILIATION',
      wiki: holder.wiki,
      at,
      authority: null,
      target,
      details: { before: implied, after },
    };
    changes.push({ at, before: implied, after, selfGrant: null, found: true });
  }
  const intervals = replay(initial, changes, knownSince).map((interval) => ({
    ...interval,
    endedAt: interval.endedAt ?? (inForce(interval, now) ? null : interval.expiresAt),
  }));
  return { intervals, reconciliation, explained, unsettled: lagging || doubted };
}

/** Replaces the intervals of accounts, or of users. Returns the ids of those that have to be read again. */
export async function rebuildHistories(tx: Transaction, rebuilds: readonly Rebuild[]): Promise<number[]> {
  if (rebuilds.length === 0) return [];
  const holders = rebuilds.map(({ holder }) => holder);
  const rows = await groupChangesOf(tx, holders);
  const stored = await findIntervals(tx, holders);
  const derived = rebuilds.map((rebuild, index) => ({
    holder: rebuild.holder,
    ...derive(rebuild, rows[index] ?? [], (rebuild.previous?.length && stored[index]) || [], tx.now),
  }));
  const explainedIds = derived.flatMap(({ explained }) => explained);
  const reconciliations = derived.flatMap(({ reconciliation }) => reconciliation ?? []);
  await withdrawLogEntries(tx, explainedIds);
  await appendLog(tx, reconciliations);
  await replaceIntervals(tx, derived);
  return derived.flatMap(({ holder, unsettled }) => (unsettled ? holder.id : []));
}
