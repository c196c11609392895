import { LessThan } from 'typeorm';
import type { Instant } from '../../policy/model';
import { LoginAttemptRow } from '../entities';
import type { Transaction } from '../engine/transaction';

/** The attempts on a name since an instant. Older ones, on any name, are deleted. */
export async function recentLoginAttempts(
  tx: Transaction,
  nameHash: string,
  since: Instant,
): Promise<LoginAttemptRow[]> {
  await tx.manager.delete(LoginAttemptRow, { at: LessThan(since) });
  return tx.manager.findBy(LoginAttemptRow, { nameHash });
}

export async function addLoginAttempt(tx: Transaction, nameHash: string, callerHash: string): Promise<number> {
  const [row] = await tx.add(LoginAttemptRow, [{ nameHash, callerHash, at: tx.now }]);
  return row?.id ?? 0;
}

export async function removeLoginAttempt(tx: Transaction, id: number): Promise<void> {
  await tx.manager.delete(LoginAttemptRow, id);
}
