// CentralAuth's tables.
import { sortedUnique } from '../../policy/model';
import type { Definitions, RemoteUser } from '../model';
import type { AccountFactsRow } from './accounts';
import type { Database } from './database';
import { groupedBy, optionalInstant, stampOf } from './values';

/** For `globaluser` under the alias `u`. The public sees neither a user who is hidden from lists nor one who is suppressed. */
export const IS_PUBLIC = 'u.gu_hidden_level = 0';

const unexpired = (): string => `(g.gug_expiry IS NULL OR g.gug_expiry >= '${stampOf(Date.now())}')`;

async function selectUsers(db: Database, where: string, keys: readonly (string | number)[]): Promise<RemoteUser[]> {
  const rows = await db.select<{
    id: number;
    name: string;
    locked: number;
    held: string | null;
    expiry: string | null;
  }>(
    `SELECT u.gu_id AS id, u.gu_name AS name, u.gu_locked AS locked, g.gug_group AS held, g.gug_expiry AS expiry
    FROM ${db.table('globaluser')} u LEFT JOIN ${db.table('global_user_groups')} g ON g.gug_user = u.gu_id AND ${unexpired()}
    WHERE ${where} AND ${IS_PUBLIC}`,
    keys,
  );
  return [...groupedBy(rows, ({ id }) => id)].map(([id, own]) => {
    const expiries = new Map(
      own.flatMap(({ held, expiry }) => (held === null ? [] : [[held, optionalInstant(expiry)] as const])),
    );
    return {
      id,
      name: own[0]?.name ?? '',
      locked: own[0]?.locked === 1,
      groups: sortedUnique(expiries.keys()),
      expiries,
    };
  });
}

export function selectUsersBy(
  db: Database,
  by: 'gu_name' | 'gu_id',
  keys: readonly (string | number)[],
): Promise<RemoteUser[]> {
  return selectUsers(db, `u.${by} IN (?)`, keys);
}

export function selectMembers(db: Database, groups: readonly string[]): Promise<RemoteUser[]> {
  const members = `SELECT g.gug_user FROM ${db.table('global_user_groups')} g WHERE g.gug_group IN (?) AND ${unexpired()}`;
  return selectUsers(db, `u.gu_id IN (${members})`, groups);
}

/** With the wikis where they have accounts. */
export async function selectUser(db: Database, who: string | number): Promise<RemoteUser | null> {
  const [user] = await selectUsersBy(db, typeof who === 'number' ? 'gu_id' : 'gu_name', [who]);
  if (!user) return null;
  const rows = await db.select<{ wiki: string }>(
    `SELECT lu_wiki AS wiki FROM ${db.table('localuser')} WHERE lu_name = ? ORDER BY lu_wiki`,
    user.name,
  );
  return { ...user, wikis: rows.map(({ wiki }) => wiki) };
}

/**
 * Adds whom each account is attached to. Those with global groups are in doubt, as their rights are not their class's.
 * So are those with no user: the views have no row for one who is hidden.
 */
export async function addOwners(db: Database, wikiId: string, accounts: readonly AccountFactsRow[]): Promise<void> {
  const rows = await db.select<{ name: string; id: number; hasGroups: number }>(
    `SELECT STRAIGHT_JOIN l.lu_name AS name, u.gu_id AS id,
      EXISTS (SELECT 1 FROM ${db.table('global_user_groups')} g WHERE g.gug_user = u.gu_id) AS hasGroups
    FROM ${db.table('localuser')} l JOIN ${db.table('globaluser')} u ON u.gu_name = l.lu_name
    WHERE l.lu_wiki = ? AND l.lu_name IN (?) AND ${IS_PUBLIC}`,
    wikiId,
    accounts.map(({ name }) => name),
  );
  const owners = new Map(rows.map((row) => [row.name, row]));
  for (const account of accounts) {
    const owner = owners.get(account.name);
    Object.assign(account, {
      attached: !!owner,
      centralId: owner?.id ?? null,
      inDoubt: account.inDoubt || owner?.hasGroups !== 0,
    });
  }
}

export async function selectDefinitions(db: Database): Promise<Definitions> {
  const rights = await db.select<{ name: string; permission: string; setId: number | null }>(
    `SELECT p.ggp_group AS name, p.ggp_permission AS permission, r.ggr_set AS setId
    FROM ${db.table('global_group_permissions')} p LEFT JOIN ${db.table('global_group_restrictions')} r ON r.ggr_group = p.ggp_group`,
  );
  const sets = await db.select<{ id: number; name: string; type: string; wikis: string }>(
    `SELECT ws_id AS id, ws_name AS name, ws_type AS type, ws_wikis AS wikis FROM ${db.table('wikiset')} ORDER BY ws_name`,
  );
  const groups = [...groupedBy(rights, ({ name }) => name)];
  return {
    groups: new Map(groups.map(([name, own]) => [name, sortedUnique(own.map(({ permission }) => permission))])),
    sets: sets.map(({ name, type, wikis }) => ({
      name,
      type: type === 'optin' ? 'opt-in' : 'opt-out',
      wikis: wikis.split(',').filter(Boolean),
    })),
    // A group whose set is gone is left out, and its members' rights show where it applies.
    setOf: new Map(
      groups.flatMap(([name, [first]]) => {
        const set = first?.setId ? sets.find(({ id }) => id === first.setId)?.name : null;
        return set === undefined ? [] : [[name, set] as const];
      }),
    ),
  };
}
