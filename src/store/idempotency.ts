import { LessThan } from 'typeorm';
import { DAY } from '../policy/model';
import { ReceiptRow } from './entities';
import { sql, type Db } from './sql';
import type { Transaction } from './transaction';

export const RECEIPT_DAYS = 7;

export async function findReceipt(db: Db, id: string): Promise<ReceiptRow | null> {
  return (await db.all<ReceiptRow>(sql`SELECT * FROM receipt WHERE id = ${id}`))[0] ?? null;
}

export async function saveReceipt(tx: Transaction, receipt: ReceiptRow): Promise<void> {
  await tx.manager.delete(ReceiptRow, { createdAt: LessThan(tx.now - RECEIPT_DAYS * DAY) });
  await tx.manager.upsert(ReceiptRow, receipt, ['id']);
}
