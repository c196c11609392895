import type { Instant } from '../../policy/model';
import { isNormalName } from '../../policy/names';
import type { Activity, Listed, RemoteAccount } from '../model';
import type { Database } from './database';
import { groupedBy, optionalInstant } from './values';
import { DELETED, type WikiTables } from './wiki-tables';

const HOLDERS_PER_PAGE = 5000;

/** What the tables say of an account. Its automatic groups and its rights are not in them. */
export interface AccountFactsRow extends Omit<RemoteAccount, 'automatic' | 'rights'> {
  temporary: boolean;
  emailConfirmed: boolean;
  firstEditAt: Instant | null;
  /** The tables do not tell all that its rights rest on. */
  inDoubt: boolean;
}

interface UserRow {
  id: number;
  name: string;
  editCount: number | null;
  registration: string | null;
  temporary: number | null;
  confirmed: number;
  refusesEmail: number;
  blocked: number;
  firstEdit: string | null;
}

function editOf(db: Database, actorId: string, which: 'ASC' | 'DESC', publicOnly: boolean): string {
  return `(SELECT r.rev_timestamp FROM ${db.table('revision', 'revision_userindex')} r
    WHERE r.rev_actor = ${actorId} ${publicOnly ? `AND r.rev_deleted & ${DELETED.user} = 0` : ''} ORDER BY r.rev_timestamp ${which} LIMIT 1)`;
}

/** Hidden accounts are left out. Whether an address is confirmed is read, and never the address. */
export async function selectAccounts(
  tables: WikiTables,
  by: 'user_name' | 'user_id',
  keys: readonly (string | number)[],
  withFirstEdit: boolean,
): Promise<AccountFactsRow[]> {
  const { db } = tables;
  const knowsEmail = db.has('user.user_email_authenticated') && db.has('user_properties');
  const refusesEmail = `EXISTS (SELECT 1 FROM ${db.table('user_properties')} p
    WHERE p.up_user = u.user_id AND p.up_property = 'disablemail' AND p.up_value NOT IN ('', '0'))`;
  const users = await db.select<UserRow>(
    `SELECT u.user_id AS id, u.user_name AS name, u.user_editcount AS editCount, u.user_registration AS registration,
      ${db.has('user.user_is_temp') ? 'u.user_is_temp' : 'NULL'} AS \`temporary\`, ${tables.isBlocked('u.user_id')} AS blocked,
      ${knowsEmail ? 'u.user_email_authenticated IS NOT NULL' : 0} AS confirmed, ${knowsEmail ? refusesEmail : 0} AS refusesEmail,
      ${withFirstEdit ? editOf(db, 'a.actor_id', 'ASC', false) : 'NULL'} AS firstEdit
    FROM ${db.table('user')} u ${withFirstEdit ? `LEFT JOIN ${db.table('actor', 'actor_user')} a ON a.actor_user = u.user_id` : ''}
    WHERE u.${by} IN (?) AND ${tables.isShown('u.user_id')}`,
    keys,
  );
  const held = await db.select<{ id: number; name: string; expiry: string | null }>(
    `SELECT g.ug_user AS id, g.ug_group AS name, g.ug_expiry AS expiry FROM ${db.table('user_groups')} g
    WHERE g.ug_user IN (?) AND ${tables.unexpired} ORDER BY g.ug_user, g.ug_group`,
    users.map(({ id }) => id),
  );
  const heldBy = groupedBy(held, ({ id }) => id);
  return users.map(({ id, name, ...row }) => ({
    ...{ id, name, hidden: false, attached: false, centralId: null, ownerHidden: false },
    blocked: row.blocked === 1,
    emailConfirmed: row.confirmed === 1,
    emailable: row.confirmed === 1 && row.refusesEmail === 0,
    editCount: row.editCount ?? 0,
    registeredAt: optionalInstant(row.registration),
    firstEditAt: optionalInstant(row.firstEdit),
    memberships: (heldBy.get(id) ?? []).map((each) => ({ group: each.name, expiresAt: optionalInstant(each.expiry) })),
    temporary: row.temporary === 1,
    // The wiki counts edits that were never counted, and has its own rules for old names and temporary ones.
    inDoubt: row.editCount === null || !isNormalName(name) || name.startsWith('~') !== (row.temporary === 1),
  }));
}

/** A position is `#` and an account's id. */
export async function* selectHolders(
  tables: WikiTables,
  groups: readonly string[],
  position: string | null,
): AsyncGenerator<Listed[]> {
  const { db } = tables;
  for (let after = Number(/^#(\d+)$/.exec(position ?? '')?.[1] ?? 0); ;) {
    // The group is compared as an expression, so that the rows are read in the order of their primary key.
    const rows = await db.select<{ id: number; name: string }>(
      `SELECT STRAIGHT_JOIN g.ug_user AS id, u.user_name AS name FROM ${db.table('user_groups')} g JOIN ${db.table('user')} u ON u.user_id = g.ug_user
      WHERE g.ug_user > ? AND CONCAT(g.ug_group) IN (?) AND ${tables.unexpired} AND ${tables.isShown('g.ug_user')}
      ORDER BY g.ug_user LIMIT ${HOLDERS_PER_PAGE}`,
      after,
      groups,
    );
    yield rows
      .filter(({ id }, index) => id !== rows[index - 1]?.id)
      .map(({ id, name }) => ({ name, id, position: `#${id}` }));
    if (rows.length < HOLDERS_PER_PAGE) return;
    after = rows.at(-1)?.id ?? after;
  }
}

/** `logTypes` are the public logs; null where the table has no others. */
export async function selectActivity(
  db: Database,
  names: readonly string[],
  logTypes: readonly string[] | null,
): Promise<Map<string, Activity>> {
  const rows = await db.select<{ name: string; edit: string | null; action: string | null }>(
    `SELECT a.actor_name AS name, ${editOf(db, 'a.actor_id', 'DESC', true)} AS edit,
      (SELECT l.log_timestamp FROM ${db.table('logging', 'logging_userindex')} l
        WHERE l.log_actor = a.actor_id AND l.log_deleted & ${DELETED.user} = 0 ${logTypes ? 'AND CONCAT(l.log_type) IN (?)' : ''}
        ORDER BY l.log_timestamp DESC LIMIT 1) AS action
    FROM ${db.table('actor', 'actor_user')} a WHERE a.actor_name IN (?)`,
    ...(logTypes ? [['', ...logTypes], names] : [names]),
  );
  const byName = new Map(rows.map((row) => [row.name, row]));
  return new Map(
    names.map((name) => {
      const { edit = null, action = null } = byName.get(name) ?? {};
      return [name, { lastEditAt: optionalInstant(edit), lastActionAt: optionalInstant(action), complete: true }];
    }),
  );
}
