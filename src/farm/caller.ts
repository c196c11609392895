import { createHash } from 'node:crypto';
import type { TokenRow } from '../store/entities';
import {
  findAccountsById,
  findAttachedAccounts,
  findUser,
  findUsersById,
  parseList,
  type AccountRecord,
  type UserRecord,
} from '../store/people/records';
import type { Db } from '../store/engine/sql';
import { findToken } from '../store/tokens';

export interface Token extends Pick<
  TokenRow,
  'id' | 'hash' | 'label' | 'origin' | 'parentId' | 'userId' | 'accountId' | 'createdAt' | 'expiresAt'
> {
  readOnly: boolean;
  /** The only wikis that it works on, and the only rights that it uses. Null is no limit. */
  wikis: string[] | null;
  rights: string[] | null;
}

export function tokenOf({ readOnly, wikis, rights, ...row }: TokenRow): Token {
  const listed = (json: string | null): string[] | null => (json === null ? null : parseList(json));
  return { ...row, readOnly: readOnly === 1, wikis: listed(wikis), rights: listed(rights) };
}

/** Whoever sent a request, as their token alone says. */
export interface Caller {
  token: Token | null;
  operator: boolean;
  user: UserRecord | null;
  /** Set for a token of the form `Name@wiki`. */
  account: AccountRecord | null;
  /** By wiki: the user's accounts, or that one account. */
  accounts: ReadonlyMap<string, AccountRecord>;
}

export const ANONYMOUS: Caller = { token: null, operator: false, user: null, account: null, accounts: new Map() };
/** Whoever can run the command line holds the database, and so is the operator. */
export const OPERATOR: Caller = { ...ANONYMOUS, operator: true };

/** Tokens are 256 random bits, so a fast hash with no salt is enough. */
export function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

/** An account on a private or fishbowl wiki has no user here. If CentralAuth has attached it anyway, the global user's lock and hiding apply to it. */
async function withOutsideLock(db: Db, account: AccountRecord): Promise<AccountRecord> {
  const owner = account.observation?.attachedOutside ? await findUser(db, account.name) : null;
  return owner ? { ...account, ownerLocked: owner.locked, ownerHidden: account.ownerHidden || owner.hidden } : account;
}

/** Null if the token is unknown or revoked. The caller checks its expiry. */
export async function loadCaller(db: Db, hash: string): Promise<Caller | null> {
  const row = await findToken(db, hash);
  if (!row || row.revokedAt !== null) return null;
  const token = tokenOf(row);
  if (row.accountId !== null) {
    const [stored] = await findAccountsById(db, [row.accountId]);
    const account = stored && (await withOutsideLock(db, stored));
    return account ? { ...ANONYMOUS, token, account, accounts: new Map([[account.wiki, account]]) } : null;
  }
  if (row.userId === null) return { ...OPERATOR, token };
  const [user] = await findUsersById(db, [row.userId]);
  if (!user) return null;
  const own = await findAttachedAccounts(db, user);
  return { ...ANONYMOUS, token, user, accounts: new Map(own.map((account) => [account.wiki, account])) };
}
