import { stepsBetween } from '../policy/change-plan';
import { heldAt, replay, type RecordedChange } from '../policy/history';
import { inForce, type Instant, type Membership } from '../policy/model';
import { GLOBAL } from '../store/entities';
import { appendLog, groupChangesOf, type LogDetails } from '../store/log';
import { replaceIntervals, type Holder } from '../store/memberships';
import type { Transaction } from '../store/transaction';

/** The memberships that the wiki reports. An undefined expiry is taken from the log. */
export type Stated = { group: string; expiresAt: Instant | null | undefined }[];

export interface Rebuild {
  holder: Holder;
  userId: number | null;
  /** Null where the wiki was not asked, so the log alone decides. */
  stated: Stated | null;
  statedAt: Instant;
  /** What was stored; null on a wiki's first sync, where what has no log entry has no known start. */
  previous: Membership[] | null;
}

/** More than a wiki lets its replicas lag before it refuses requests. */
const LAG_MS = 30_000;

async function loggedChanges(tx: Transaction, holder: Holder): Promise<RecordedChange[]> {
  const changes: RecordedChange[] = [];
  for (const { at, kind, authority, details } of await groupChangesOf(tx, holder)) {
    const { before, after, selfGrant } = JSON.parse(details) as LogDetails;
    if (!before || !after) continue;
    // MediaWiki 1.39 logs an autopromotion without the expiries of the groups already held.
    const earlier = kind === 'AUTOPROMOTION' ? (changes.at(-1)?.after ?? []) : [];
    const mended = after.map(
      (held) =>
        (before.some(({ group }) => group === held.group) && earlier.find(({ group }) => group === held.group)) || held,
    );
    changes.push({ at, before, after: mended, selfGrant: selfGrant ? authority : null });
  }
  return changes;
}

/**
 * Derives a connected holder's intervals from all their log entries, since those arrive out of order from two wikis.
 * Where the wiki's report differs from what the log leads to, the difference is logged as a reconciliation.
 * But just after a logged change it may come from a lagging replica: then the log stands, and false is returned.
 */
export async function rebuildHistory(
  tx: Transaction,
  { holder, userId, stated, statedAt, previous }: Rebuild,
): Promise<boolean> {
  const changes = await loggedChanges(tx, holder);
  const known = (held: Stated, from: Membership[]): Membership[] =>
    held.map(({ group, expiresAt }) => ({
      group,
      expiresAt: expiresAt === undefined ? (from.find((each) => each.group === group)?.expiresAt ?? null) : expiresAt,
    }));
  const initial = changes[0]?.before ?? previous ?? known(stated ?? [], []);

  const at = Math.min(tx.now, Math.max(statedAt, changes.at(-1)?.at ?? 0));
  const implied = heldAt(replay(initial, changes), at);
  const after = stated && known(stated, implied).filter((held) => inForce(held, at));
  const differs = after !== null && stepsBetween(implied, after).length > 0;
  const last = changes.at(-1);
  const lagging =
    differs &&
    holder.wiki !== GLOBAL &&
    !!last &&
    last.at > statedAt - LAG_MS &&
    stepsBetween(last.before, after).length === 0;
  if (differs && !lagging) {
    const target = { accountId: holder.wiki === GLOBAL ? null : holder.id, userId };
    await appendLog(tx, [
      { kind: 'RECONCILIATION', wiki: holder.wiki, at, authority: null, target, details: { before: implied, after } },
    ]);
    changes.push({ at, before: implied, after, selfGrant: null });
  }
  const intervals = replay(initial, changes).map((interval) => ({
    ...interval,
    endedAt: interval.endedAt ?? (inForce(interval, tx.now) ? null : interval.expiresAt),
  }));
  await replaceIntervals(tx, holder, intervals);
  return !lagging;
}
