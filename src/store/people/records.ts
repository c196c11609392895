import { LRUCache } from 'lru-cache';
import type { AccountFacts, Instant, Membership, Observation, UserFacts } from '../../policy/model';
import { leftJoined, select, table, type RowOf } from '../engine/columns';
import { AccountRow, DELETED, GLOBAL, HIDDEN_GLOBALLY, HIDDEN_LOCALLY, MembershipRow, UserRow } from '../entities';
import { idTable, isIn, keyTable, orderedJoin, raw, rowsByKey, sql, Sql, useIndex, type Db } from '../engine/sql';

/** The id of a user or an account that a connected wiki reported on demand, and that is not stored. */
export const NOT_STORED = 0;

export interface UserRecord extends UserFacts {
  id: number;
  hidden: boolean;
  observedAt: Instant | null;
  remoteId: number | null;
}

export interface AccountRecord extends AccountFacts {
  id: number;
  wiki: string;
  user: UserRecord | null;
  hiddenLocally: boolean;
  /** A deleted account counts as hidden too. */
  hidden: boolean;
  deleted?: boolean;
  stale: boolean;
  remoteId: number | null;
  lastEditAt: Instant | null;
  lastActionAt: Instant | null;
}

export interface AccountKey {
  wiki: string;
  name: string;
}

export function accountKey({ wiki, name }: AccountKey): string {
  return `${wiki}\n${name}`;
}

const a = table(AccountRow, 'a');
const owner = leftJoined(UserRow, 'u');
const local = leftJoined(MembershipRow, 'm');
const global = leftJoined(MembershipRow, 'g');
const GLOBAL_MEMBERSHIP = {
  globalGroup: global.groupName,
  globalExpiry: global.expiresAt,
  globalExpiryUnknown: global.expiryUnknown,
};
const { isTemporary: _isTemporary, automaticGroups: _automaticGroups, ...ACCOUNT_FACTS } = a;

// Raw SQL: every look-up and check runs these, prepared once for any size of batch.
// One statement gives an account with all that its permissions rest on, so that no answer mixes two revisions.
const ACCOUNTS = select({
  ...ACCOUNT_FACTS,
  locked: owner.locked,
  userAttestations: owner.attestations,
  userObservedAt: owner.observedAt,
  userRemoteId: owner.remoteId,
  localGroup: local.groupName,
  localExpiry: local.expiresAt,
  ...GLOBAL_MEMBERSHIP,
});
const USERS = select({ ...table(UserRow, 'u'), ...GLOBAL_MEMBERSHIP });
const STUBS = select({ id: a.id, wiki: a.wiki, name: a.name, userId: a.userId, hidden: a.hidden });

function joinGlobalMemberships(db: Db): Sql {
  return sql`LEFT JOIN membership g ${useIndex(db, 'membership_by_holder')} ON g.holderId = u.id AND g.wiki = '' AND g.isOpen = 1`;
}

/** The joins repeat a holder's row for each membership. */
function hold(
  holder: { memberships: Membership[] } | null,
  group: string | null,
  expiresAt: Instant | null,
  unknown?: number | null,
): void {
  if (holder && group !== null && !holder.memberships.some((held) => held.group === group))
    holder.memberships.push(unknown ? { group, expiresAt, expiryUnknown: true } : { group, expiresAt });
}

export function parseList(json: string | null): string[] {
  return json === null ? [] : (JSON.parse(json) as string[]);
}

export function storedList(items: readonly string[]): string | null {
  return items.length === 0 ? null : JSON.stringify(items);
}

const observed = new LRUCache<string, Omit<Observation, 'at'>>({ max: 2000 });

/** Accounts with the same groups differ only in when they were observed, so they share the rest, and what follows from it. */
function parseObservation(json: string): Observation {
  const [start, at] = /^\{"at":(\d+),/.exec(json) ?? [];
  if (!start) return JSON.parse(json) as Observation;
  const rest = json.slice(start.length);
  let shared = observed.get(rest);
  if (!shared) observed.set(rest, (shared = JSON.parse(`{${rest}`) as Omit<Observation, 'at'>));
  return { at: Number(at), ...shared };
}

function userRecord(row: UserRow): UserRecord {
  return {
    id: row.id,
    name: row.name,
    locked: row.locked === 1,
    hidden: row.hidden !== 0,
    attestations: parseList(row.attestations),
    memberships: [],
    observedAt: row.observedAt,
    remoteId: row.remoteId,
  };
}

function accountRecord(row: RowOf<typeof ACCOUNTS>): AccountRecord {
  const user =
    row.userId === null
      ? null
      : userRecord({
          id: row.userId,
          name: row.name,
          locked: row.locked ?? 0,
          hidden: row.hidden & HIDDEN_GLOBALLY,
          attestations: row.userAttestations,
          observedAt: row.userObservedAt,
          remoteId: row.userRemoteId,
        });
  return {
    id: row.id,
    wiki: row.wiki,
    name: row.name,
    user,
    hidden: row.hidden !== 0,
    deleted: (row.hidden & DELETED) !== 0,
    stale: row.stale === 1,
    remoteId: row.remoteId,
    ownerHidden: row.ownerHidden === 1,
    hiddenLocally: (row.hidden & HIDDEN_LOCALLY) !== 0,
    registeredAt: row.registeredAt,
    firstEditAt: row.firstEditAt,
    lastEditAt: row.lastEditAt,
    lastActionAt: row.lastActionAt,
    editCount: row.editCount,
    emailConfirmed: row.emailConfirmed === 1,
    attestations: parseList(row.attestations),
    memberships: [],
    observation: row.observation === null ? null : parseObservation(row.observation),
  };
}

async function selectAccounts(db: Db, from: Sql, where: Sql): Promise<AccountRecord[]> {
  const rows = await ACCOUNTS.readWide(
    db,
    sql`FROM ${from} LEFT JOIN global_user u ON u.id = a.userId ${joinGlobalMemberships(db)}
        LEFT JOIN membership m ${useIndex(db, 'membership_by_holder')} ON m.holderId = a.id AND m.wiki = a.wiki AND m.isOpen = 1
        WHERE ${where}`,
  );
  const accounts = new Map<number, AccountRecord>();
  for (const row of rows) {
    const account = accounts.get(row.id) ?? accountRecord(row);
    accounts.set(row.id, account);
    hold(account, row.localGroup, row.localExpiry);
    hold(account.user, row.globalGroup, row.globalExpiry, row.globalExpiryUnknown);
  }
  return [...accounts.values()];
}

/** Up to this, a list of names on one wiki is quicker than a table of keys. */
const MAX_LISTED_NAMES = 512;

export async function findAccounts(db: Db, keys: readonly AccountKey[]): Promise<(AccountRecord | null)[]> {
  const [only] = keys;
  if (!only) return [];
  const byName = useIndex(db, 'account_by_name');
  if (keys.length <= MAX_LISTED_NAMES && keys.every(({ wiki }) => wiki === only.wiki)) {
    // Repeating a name up to a power of two keeps the prepared statements few.
    const names = Array.from(
      { length: 2 ** Math.ceil(Math.log2(keys.length)) },
      (_, index) => (keys[index] ?? only).name,
    );
    const listed = new Sql(`a.name IN (${'?, '.repeat(names.length - 1)}?) AND a.wiki = ?`, [...names, only.wiki]);
    const named = new Map(
      (await selectAccounts(db, sql`account a ${byName}`, listed)).map((account) => [account.name, account]),
    );
    return keys.map(({ name }) => named.get(name) ?? null);
  }
  const table = keyTable(
    db,
    { wiki: 'text', name: 'text' },
    keys.map(({ wiki, name }) => [wiki, name]),
  );
  const found = await selectAccounts(
    db,
    sql`${table} ${orderedJoin(db)} account a ${byName}`,
    raw('a.name = k.name AND a.wiki = k.wiki'),
  );
  const byKey = new Map(found.map((account) => [accountKey(account), account]));
  return keys.map((key) => byKey.get(accountKey(key)) ?? null);
}

export async function findAccount(db: Db, wiki: string, name: string): Promise<AccountRecord | null> {
  return (await findAccounts(db, [{ wiki, name }]))[0] ?? null;
}

export function findAccountsById(db: Db, ids: readonly number[]): Promise<AccountRecord[]> {
  if (ids.length === 0) return Promise.resolve([]);
  return selectAccounts(db, sql`${idTable(db, ids)} ${orderedJoin(db)} account a`, raw('a.id = k.id'));
}

/** Every account of this name, attached or not. */
export function findNamesakes(db: Db, name: string): Promise<AccountRecord[]> {
  return selectAccounts(db, sql`account a ${useIndex(db, 'account_by_name')}`, sql`a.name = ${name}`);
}

export type AccountStub = RowOf<typeof STUBS>;

export function nameTable(db: Db, names: readonly string[]): Sql {
  return sql`${keyTable(
    db,
    { name: 'text' },
    names.map((name) => [name]),
  )} ${orderedJoin(db)}`;
}

/** For each name, the wikis where it has an account. */
export async function findAccountStubs(db: Db, names: readonly string[]): Promise<AccountStub[][]> {
  const rows = await db.all(
    STUBS.with(
      sql`FROM ${nameTable(db, [...new Set(names)])} account a ${useIndex(db, 'account_by_name')} WHERE a.name = k.name`,
    ),
  );
  return rowsByKey(names, rows, (row) => row.name);
}

async function selectUsers(db: Db, from: Sql, where: Sql): Promise<UserRecord[]> {
  const rows = await db.all(USERS.with(sql`FROM ${from} ${joinGlobalMemberships(db)} WHERE ${where}`));
  const users = new Map<number, UserRecord>();
  for (const row of rows) {
    const user = users.get(row.id) ?? userRecord(row);
    users.set(row.id, user);
    hold(user, row.globalGroup, row.globalExpiry, row.globalExpiryUnknown);
  }
  return [...users.values()];
}

export async function findUsers(db: Db, names: readonly string[]): Promise<(UserRecord | null)[]> {
  if (names.length === 0) return [];
  const from = sql`${nameTable(db, names)} global_user u ${useIndex(db, 'user_by_name')}`;
  const byName = new Map((await selectUsers(db, from, raw('u.name = k.name'))).map((user) => [user.name, user]));
  return names.map((name) => byName.get(name) ?? null);
}

export async function findUser(db: Db, name: string): Promise<UserRecord | null> {
  return (await findUsers(db, [name]))[0] ?? null;
}

export function findUsersById(db: Db, ids: readonly number[]): Promise<UserRecord[]> {
  return selectUsers(db, raw('global_user u'), isIn('u.id', ids));
}

export async function globalMemberNames(db: Db): Promise<string[]> {
  const rows = await db.orm((manager) => manager.findBy(MembershipRow, { wiki: GLOBAL, isOpen: 1 }));
  return [...new Set(rows.map(({ name }) => name))];
}

export async function findAttachedAccounts(db: Db, { id, name }: UserRecord): Promise<AccountRecord[]> {
  return (await findNamesakes(db, name)).filter(({ user }) => user?.id === id);
}
