import { IsNull } from 'typeorm';
import { TokenRow } from './entities';
import { raw, sql, type Db } from './sql';
import type { Transaction } from './transaction';

export async function findToken(db: Db, hash: string): Promise<TokenRow | null> {
  return (await db.all<TokenRow>(sql`SELECT * FROM token WHERE hash = ${hash}`))[0] ?? null;
}

export function addTokens(tx: Transaction, rows: Omit<TokenRow, 'id'>[]): Promise<TokenRow[]> {
  return tx.add(TokenRow, rows);
}

export type ListedToken = TokenRow & { name: string | null; wiki: string | null };

export function listTokens(db: Db): Promise<ListedToken[]> {
  return db.all(
    raw(`SELECT t.*, COALESCE(u.name, a.name) AS name, a.wiki FROM token t
      LEFT JOIN global_user u ON u.id = t.userId LEFT JOIN account a ON a.id = t.accountId ORDER BY t.id`),
  );
}

/** Returns false if there is no such token. One that is already revoked keeps its date. */
export async function revokeToken(tx: Transaction, which: { id: number } | { hash: string }): Promise<boolean> {
  await tx.manager.update(TokenRow, { ...which, revokedAt: IsNull() }, { revokedAt: tx.now });
  return tx.manager.existsBy(TokenRow, which);
}
