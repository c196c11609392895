import type { Instant } from '../../policy/model';
import { raw, sql, type Db } from '../engine/sql';
import type { Store } from '../store';
import { RequestBudgetRow } from './entities';

type Spending = Omit<RequestBudgetRow, 'id'>;

export function readBudget(db: Db): Promise<Spending> {
  return db.orm((manager) => manager.findOneByOrFail(RequestBudgetRow, { id: 1 }));
}

/** Adds milliseconds to the two sums, and moves the two instants forward. Gateways can do this at the same time. */
export async function spendBudget(
  store: Store,
  spent: number,
  byCallers: number,
  pausedUntil: Instant,
  slowedUntil: Instant,
): Promise<void> {
  const [later, now] = [raw(store.db.dialect === 'sqlite' ? 'MAX' : 'GREATEST'), Date.now()];
  await store.writeUnlocked(
    sql`UPDATE request_budget SET spentUntil = ${later}(spentUntil, ${now}) + ${spent},
      callersUntil = ${later}(callersUntil, ${now}) + ${byCallers},
      pausedUntil = ${later}(pausedUntil, ${pausedUntil}), slowedUntil = ${later}(slowedUntil, ${slowedUntil})`,
  );
}
