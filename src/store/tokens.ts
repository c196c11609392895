import { In, IsNull, LessThan, MoreThan, Or } from 'typeorm';
import type { Instant } from '../policy/model';
import { TokenRow } from './entities';
import type { Db } from './engine/sql';
import type { Transaction } from './engine/transaction';
import { findAccountsById, findAttachedAccounts, findUsersById } from './people/records';

export type TokenOwner = Pick<TokenRow, 'userId' | 'accountId'>;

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

/** Those of a user or of some accounts that are neither revoked nor expired, the oldest first. */
export async function tokensInForce(
  db: Db,
  userId: number | null,
  accountIds: readonly number[],
  now: Instant,
): Promise<TokenRow[]> {
  const owners = [...(userId === null ? [] : [{ userId }]), { accountId: In([...accountIds]) }];
  const where = owners.map((owner) => ({ ...owner, revokedAt: IsNull(), expiresAt: Or(IsNull(), MoreThan(now)) }));
  return db.orm((manager) => manager.find(TokenRow, { where, order: { id: 'ASC' } }));
}

/** The tokens in force of whoever the owner is: a user's together with those of all their attached accounts. */
export async function tokensOfPerson(db: Db, { userId, accountId }: TokenOwner, now: Instant): Promise<TokenRow[]> {
  const [account] = accountId === null ? [] : await findAccountsById(db, [accountId]);
  const [user] = userId === null ? [account?.user] : await findUsersById(db, [userId]);
  const accounts = user ? await findAttachedAccounts(db, user) : [];
  const accountIds = accounts.map(({ id }) => id).concat(accountId ?? []);
  return tokensInForce(db, user?.id ?? null, accountIds, now);
}

/** One that is already revoked keeps its date. */
export async function endTokens(tx: Transaction, ids: readonly number[]): Promise<void> {
  await tx.manager.update(TokenRow, { id: In([...ids]), revokedAt: IsNull() }, { revokedAt: tx.now });
}

/** Ends a token and those that were made with it, since a thief could have made them. Returns false if there is none. */
export async function revokeToken(tx: Transaction, which: { id: number } | { hash: string }): Promise<boolean> {
  const token = await tx.manager.findOneBy(TokenRow, which);
  if (!token) return false;
  const made = await tx.manager.findBy(TokenRow, { parentId: token.id, revokedAt: IsNull() });
  await endTokens(
    tx,
    [token, ...made].map(({ id }) => id),
  );
  return true;
}

/** Deletes the sign-ins of one owner that expired before an instant. */
export async function deleteOldSignIns(
  tx: Transaction,
  { userId, accountId }: TokenOwner,
  before: Instant,
): Promise<void> {
  const owner = { userId: userId ?? IsNull(), accountId: accountId ?? IsNull() };
  await tx.manager.delete(TokenRow, { ...owner, origin: 'signIn', expiresAt: LessThan(before) });
}
