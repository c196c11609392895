import { LessThan } from 'typeorm';
import { DAY } from '../policy/model';
import { IdempotencyRow } from './entities';
import { sql, type Db } from './sql';
import type { Transaction } from './transaction';

export const IDEMPOTENCY_DAYS = 7;

export async function findIdempotencyRow(db: Db, id: string): Promise<IdempotencyRow | null> {
  return (await db.all<IdempotencyRow>(sql`SELECT * FROM receipt WHERE id = ${id}`))[0] ?? null;
}

export async function saveIdempotencyRow(tx: Transaction, record: IdempotencyRow): Promise<void> {
  await tx.manager.delete(IdempotencyRow, { createdAt: LessThan(tx.now - IDEMPOTENCY_DAYS * DAY) });
  await tx.manager.upsert(IdempotencyRow, record, ['id']);
}
