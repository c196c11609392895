import { byGroup, stepsBetween } from '../../policy/change-plan';
import type { Interval } from '../../policy/history';
import type { Membership } from '../../policy/model';
import { GLOBAL, type MembershipRow } from '../../store/entities';
import { appendLog, type NewLogEntry } from '../../store/log';
import { addMemberships, closeMembership, findIntervals, membershipRow, type Holder } from '../../store/memberships';
import type { Transaction } from '../../store/transaction';
import { endedAt } from './check-user';
import type { MembershipEntry } from './farm-format';

export interface Listed {
  holder: Holder;
  userId: number | null;
  /** The holder was stored before, and may have intervals. */
  existed: boolean;
  entries: MembershipEntry[];
}

/** Makes the listed memberships hold, leaves others alone, and returns how many intervals that wrote. */
export async function importMemberships(tx: Transaction, listed: readonly Listed[], reason: string): Promise<number> {
  const old = listed.filter(({ existed }) => existed);
  const intervals = await findIntervals(
    tx,
    old.map(({ holder }) => holder),
  );
  const known = new Map(old.map((each, index) => [each, intervals[index] ?? []]));
  const rows: Omit<MembershipRow, 'id'>[] = [];
  const log: NewLogEntry[] = [];

  for (const each of listed) {
    const { holder, userId, entries } = each;
    const stored = known.get(each) ?? [];
    const before: Membership[] = stored
      .filter((interval) => interval.endedAt === null)
      .map(({ group, expiresAt }) => ({ group, expiresAt }));
    const after = new Map(before.map((membership) => [membership.group, membership]));
    const past = [...stored];
    for (const entry of entries) {
      const { group, expiresAt = null } = entry;
      const interval: Interval = {
        group,
        expiresAt,
        startedAt: entry.startedAt ?? null,
        endedAt: endedAt(entry, tx.now),
        selfGrant: null,
      };
      if (interval.endedAt !== null) {
        if (
          past.some(
            (other) =>
              other.group === group &&
              (other.endedAt === interval.endedAt || (expiresAt !== null && other.expiresAt === expiresAt)),
          )
        )
          continue;
        past.push(interval);
      } else {
        if (after.get(group)?.expiresAt === expiresAt) continue;
        if (after.has(group)) await closeMembership(tx, holder, group, tx.now);
        // With no start given, only a first import may reach back: later ones would rewrite known history.
        const lastEnd = Math.max(0, ...stored.map((other) => (other.group === group ? (other.endedAt ?? tx.now) : 0)));
        if (each.existed && (interval.startedAt ?? -1) < lastEnd) interval.startedAt = tx.now;
        after.set(group, { group, expiresAt });
      }
      rows.push(membershipRow(holder, interval));
    }
    const details = { before, after: [...after.values()].sort(byGroup) };
    if (stepsBetween(before, details.after).length === 0) continue;
    const { wiki, id } = holder;
    const target = { accountId: wiki === GLOBAL ? null : id, userId };
    log.push({
      kind: wiki === GLOBAL ? 'GLOBAL_GROUPS' : 'GROUPS',
      wiki,
      authority: 'OPERATOR',
      target,
      reason,
      details,
    });
  }
  await addMemberships(tx, rows);
  await appendLog(tx, log);
  return rows.length;
}
