import { IsNull } from 'typeorm';
import { TokenRow } from './entities';
import type { Db } from './sql';
import type { Transaction } from './transaction';

export function findToken(db: Db, hash: string): Promise<TokenRow | null> {
  return db.orm((manager) => manager.findOneBy(TokenRow, { hash }));
}

export function addTokens(tx: Transaction, rows: Omit<TokenRow, 'id'>[]): Promise<TokenRow[]> {
  return tx.add(TokenRow, rows);
}

export type ListedToken = TokenRow & { name: string | null; wiki: string | null };

export async function listTokens(db: Db): Promise<ListedToken[]> {
  const tokens = await db.orm((manager) =>
    manager.find(TokenRow, { relations: { user: true, account: true }, order: { id: 'ASC' } }),
  );
  return tokens.map((token) => ({
    ...token,
    name: (token.user ?? token.account)?.name ?? null,
    wiki: token.account?.wiki ?? null,
  }));
}

/** Returns false if there is no such token. One that is already revoked keeps its date. */
export async function revokeToken(tx: Transaction, which: { id: number } | { hash: string }): Promise<boolean> {
  await tx.manager.update(TokenRow, { ...which, revokedAt: IsNull() }, { revokedAt: tx.now });
  return tx.manager.existsBy(TokenRow, which);
}
