import { randomBytes } from 'node:crypto';
import { createConnection } from 'mysql2/promise';
import { atEnd, MARIADB } from './services';

const SECRET_COLUMNS = /password|token|^(user|gu)_email$|newpass|salt|^rc_ip$/;

export async function connectTo(database = '') {
  const sql = await createConnection({ uri: `${MARIADB.replace(/\/$/, '')}/${database}`, multipleStatements: true });
  atEnd(() => sql.end());
  return sql;
}

/** A user who may only SELECT, and no column that holds a password, a token or an address. Returns it with its URL, less the database. */
export async function readerOf(databases) {
  const sql = await connectTo();
  const [name, password] = [`wikirights_${randomBytes(6).toString('hex')}`, `p@ss:${randomBytes(8).toString('hex')}`];
  const user = `${name}@'127.0.0.1'`;
  await sql.query(`CREATE USER ${user} IDENTIFIED BY ?`, [password]);
  atEnd(() => sql.query(`DROP USER ${user}`));
  const [tables] = await sql.query(
    `SELECT CONCAT(TABLE_SCHEMA, '.\`', TABLE_NAME, '\`') AS name, GROUP_CONCAT(COLUMN_NAME) AS fields
      FROM information_schema.COLUMNS WHERE TABLE_SCHEMA IN (?) GROUP BY 1`,
    [databases],
  );
  for (const table of tables) {
    const fields = table.fields.split(',').filter((field) => !SECRET_COLUMNS.test(field));
    await sql.query(`GRANT SELECT (${fields.map((field) => `\`${field}\``)}) ON ${table.name} TO ${user}`);
  }
  return { name, user, password, sql, url: `mysql://${name}:${encodeURIComponent(password)}@${new URL(MARIADB).host}` };
}

/** Views in `<database>_p` that hide what Wikimedia's are known to. */
export async function redactedViews(database) {
  const sql = await connectTo(database);
  const views = `${database}_p`;
  await sql.query(`CREATE DATABASE ${views}`);
  atEnd(() => sql.query(`DROP DATABASE ${views}`));
  const tables = (await sql.query('SHOW TABLES'))[0].map((row) => String(Object.values(row)[0]));
  const view = async (name, table, where = 'TRUE', masks = {}) => {
    if (!tables.includes(table)) return;
    const fields = (await sql.query(`SHOW COLUMNS FROM \`${table}\``))[0].map(({ Field }) => String(Field));
    const list = fields.map((field) => `${masks[field] ?? (SECRET_COLUMNS.test(field) ? 'NULL' : field)} AS ${field}`);
    await sql.query(`CREATE VIEW ${views}.\`${name}\` AS SELECT ${list} FROM ${database}.\`${table}\` WHERE ${where}`);
  };
  const shown = (id) =>
    tables.includes('block')
      ? `NOT EXISTS (SELECT 1 FROM ${database}.block_target t JOIN ${database}.block ON bl_target = t.bt_id WHERE t.bt_user = ${id} AND bl_deleted = 1)`
      : `NOT EXISTS (SELECT 1 FROM ${database}.ipblocks WHERE ipb_user = ${id} AND ipb_deleted = 1)`;
  const unless = (bits, field, blank = 'NULL') => ({ [field]: `IF(log_deleted & ${bits}, ${blank}, ${field})` });
  const logMasks = {
    ...{
      ...unless(1, 'log_action'),
      ...unless(1, 'log_title'),
      ...unless(1, 'log_namespace'),
      ...unless(15, 'log_params'),
    },
    ...{ ...unless(2, 'log_comment_id', 0), ...unless(4, 'log_actor', 0) },
  };
  const publicLog = "log_type NOT IN ('suppress', 'private')";
  for (const table of 'user_groups actor comment page ipblocks_restrictions global_user_groups global_group_permissions global_group_restrictions wikiset globalblocks'.split(
    ' ',
  ))
    await view(table, table);
  await view('user', 'user', shown('user_id'), { user_touched: 'NULL', user_email_authenticated: 'NULL' });
  await view('actor_user', 'actor', `actor_user IS NOT NULL AND ${shown('actor_user')}`);
  await view('user_properties', 'user_properties', "up_property = 'disablemail'");
  await view('logging', 'logging', publicLog, logMasks);
  await view('logging_userindex', 'logging', `${publicLog} AND log_deleted & 4 = 0`, logMasks);
  await view('logging_logindex', 'logging', `${publicLog} AND log_deleted & 1 = 0`, logMasks);
  await view('revision_userindex', 'revision', 'rev_deleted & 4 = 0');
  await view('recentchanges', 'recentchanges', 'TRUE', { rc_actor: 'IF(rc_deleted & 4, 0, rc_actor)' });
  await view('block', 'block', 'bl_deleted = 0');
  await view('block_target', 'block_target', shown('block_target.bt_user'), {
    bt_address: 'IF(bt_auto, NULL, bt_address)',
  });
  await view('block_target_ipindex', 'block_target', `bt_auto = 0 AND ${shown('block_target.bt_user')}`);
  await view('ipblocks', 'ipblocks', 'ipb_deleted = 0', { ipb_address: 'IF(ipb_auto, NULL, ipb_address)' });
  await view('globaluser', 'globaluser', 'gu_hidden_level = 0');
  await view(
    'localuser',
    'localuser',
    `lu_name IN (SELECT gu_name FROM ${database}.globaluser WHERE gu_hidden_level = 0)`,
  );
  return views;
}
