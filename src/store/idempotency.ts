import { LessThan } from 'typeorm';
import { DAY } from '../policy/model';
import { IdempotencyRow } from './entities';
import type { Transaction } from './engine/transaction';

export const IDEMPOTENCY_DAYS = 7;

export function findIdempotencyRow(tx: Transaction, id: string): Promise<IdempotencyRow | null> {
  return tx.manager.findOneBy(IdempotencyRow, { id });
}

export async function saveIdempotencyRow(tx: Transaction, record: IdempotencyRow): Promise<void> {
  await tx.manager.delete(IdempotencyRow, { createdAt: LessThan(tx.now - IDEMPOTENCY_DAYS * DAY) });
  await tx.manager.upsert(IdempotencyRow, record, ['id']);
}
