import { byGroup, stepsBetween } from '../policy/change-plan';
import { formatInstant } from '../policy/dates';
import type { Interval } from '../policy/history';
import type { Membership } from '../policy/model';
import { GLOBAL, type MembershipRow } from '../store/entities';
import { appendLog, type NewLogEntry } from '../store/log/entries';
import {
  addMemberships,
  closeMembership,
  findIntervals,
  membershipRow,
  type Holder,
} from '../store/people/memberships';
import type { Transaction } from '../store/engine/transaction';
import type { MembershipEntry } from './farm-format';
import { holderName, type ImportReport } from './import-report';
import { endedAt } from './user-faults';

export interface Listed {
  holder: Holder;
  userId: number | null;
  /** The holder was stored before, and may have intervals. */
  existed: boolean;
  entries: MembershipEntry[];
}

const DEFAULT_REASON = 'Imported';

/** One entry for each distinct note, since an entry has one reason. */
function logEntries({ holder, userId }: Listed, held: Membership[], changes: MembershipEntry[]): NewLogEntry[] {
  const { wiki, id } = holder;
  const target = { accountId: wiki === GLOBAL ? null : id, userId };
  const reasonOf = ({ note }: MembershipEntry): string => note || DEFAULT_REASON;
  let before = held;
  return [...new Set(changes.map(reasonOf))].map((reason) => {
    const own = changes.filter((entry) => reasonOf(entry) === reason);
    const after = [
      ...before.filter(({ group }) => !own.some((entry) => entry.group === group)),
      ...own.map(({ group, expiresAt = null }) => ({ group, expiresAt })),
    ].sort(byGroup);
    const details = { before, after };
    before = after;
    return { kind: wiki === GLOBAL ? 'GLOBAL_GROUPS' : 'GROUPS', wiki, authority: 'OPERATOR', target, reason, details };
  });
}

/** Makes the listed memberships hold, and leaves others alone. */
export async function importMemberships(
  tx: Transaction,
  listed: readonly Listed[],
  report: ImportReport,
): Promise<void> {
  const old = listed.filter(({ existed }) => existed);
  const intervals = await findIntervals(
    tx,
    old.map(({ holder }) => holder),
  );
  const known = new Map(old.map((each, index) => [each, intervals[index] ?? []]));
  const rows: Omit<MembershipRow, 'id'>[] = [];
  const log: NewLogEntry[] = [];

  for (const each of listed) {
    const { holder, entries } = each;
    const stored = known.get(each) ?? [];
    const before: Membership[] = stored
      .filter((interval) => interval.endedAt === null)
      .map(({ group, expiresAt }) => ({ group, expiresAt }));
    const changes: MembershipEntry[] = [];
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
        const held = before.filter((membership) => membership.group === group);
        const [step] = stepsBetween(held, [{ group, expiresAt }]);
        if (!step || step.kind === 'remove' || (held.length > 0 && entry.expiresAt === undefined)) continue;
        if (held.length > 0) await closeMembership(tx, holder, group, tx.now);
        // With no start given, only a first import may reach back: later ones would rewrite known history.
        const lastEnd = Math.max(0, ...stored.map((other) => (other.group === group ? (other.endedAt ?? tx.now) : 0)));
        if (each.existed && (interval.startedAt ?? -1) < lastEnd) interval.startedAt = tx.now;
        changes.push(entry);
        report.memberships[step.kind].add(
          () =>
            `${holderName(holder)}: ${group}, ${expiresAt === null ? 'permanent' : `until ${formatInstant(expiresAt)}`}`,
        );
      }
      rows.push(membershipRow(holder, interval));
    }
    log.push(...logEntries(each, before, changes));
  }
  await addMemberships(tx, rows);
  await appendLog(tx, log);
  report.counts.memberships += rows.length;
}
