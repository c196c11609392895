import { randomBytes } from 'node:crypto';
import { serialize } from 'php-serialize';
import { CENTRAL_TABLES } from '../../../scripts/central-tables.cjs';
import { parseRange } from '../../../src/policy/address';
import { connectTo, readerOf, redactedViews } from '../replicas';
import { atEnd } from '../services';
import { stamp } from './farm';

const BYTES = 'VARBINARY(255)';
/** The columns of MediaWiki 1.43 that a replica is read for. */
const WIKI_TABLES = {
  user: `user_id INT PRIMARY KEY, user_name ${BYTES}, user_editcount INT, user_registration BINARY(14), user_is_temp TINYINT`,
  user_groups: `ug_user INT, ug_group ${BYTES}, ug_expiry VARBINARY(14)`,
  actor: `actor_id INT PRIMARY KEY, actor_user INT, actor_name ${BYTES}`,
  comment: 'comment_id INT PRIMARY KEY, comment_text BLOB',
  revision: 'rev_id INT, rev_actor INT, rev_timestamp BINARY(14), rev_deleted TINYINT',
  logging: `log_id INT PRIMARY KEY, log_type ${BYTES}, log_action ${BYTES}, log_timestamp BINARY(14), log_actor INT,
    log_namespace INT, log_title ${BYTES}, log_comment_id INT, log_params BLOB, log_deleted TINYINT`,
  recentchanges: `rc_id INT, rc_timestamp BINARY(14), rc_source ${BYTES}, rc_actor INT, rc_deleted TINYINT`,
  block_target: `bt_id INT, bt_user INT, bt_address ${BYTES}, bt_auto TINYINT, bt_range_start ${BYTES}, bt_range_end ${BYTES}, bt_ip_hex ${BYTES}`,
  block: `bl_id INT, bl_target INT, bl_by_actor INT, bl_reason_id INT, bl_timestamp BINARY(14), bl_expiry VARBINARY(14), bl_deleted TINYINT,
    ${['sitewide', 'anon_only', 'create_account', 'enable_autoblock', 'block_email', 'allow_usertalk'].map((flag) => `bl_${flag} TINYINT`)}`,
  ipblocks_restrictions: 'ir_ipb_id INT, ir_type TINYINT, ir_value INT',
  page: `page_id INT, page_namespace INT, page_title ${BYTES}`,
};

const digits = (at) => (at && at !== 'infinity' ? stamp(at).replace(/\D/g, '') : at);

function storedParams({ type, params }) {
  if (type !== 'rights') return serialize(params);
  const metadata = (side) => side.map(({ expiry }) => ({ expiry: expiry === 'infinity' ? null : digits(expiry) }));
  const groups = { '4::oldgroups': params.oldgroups, '5::newgroups': params.newgroups };
  return serialize({ ...groups, oldmetadata: metadata(params.oldmetadata), newmetadata: metadata(params.newmetadata) });
}

function wikiRows(farm, { accounts, log, blocks, edits }) {
  const people = Object.entries(accounts);
  const idOf = (name) => accounts[name]?.id ?? 0;
  const hiding = people.filter(([name, { hidden }]) => hidden || farm.users[name].hidden === 'suppressed');
  const all = [
    ...blocks,
    ...hiding.map(([, account]) => ({ id: -account.id, account, timestamp: 1, expiry: 'infinity', hidden: true })),
  ];
  const flags = (block) =>
    ['hidden', 'sitewide', 'anononly', 'nocreate', 'autoblock', 'noemail', 'allowusertalk'].map(
      (flag) => flag === 'sitewide' || !!block[flag],
    );
  return {
    user: people.map(([name, { id }]) => [id, name, 5, null, name.startsWith('~')]),
    user_groups: people.flatMap(([, { id, groups }]) =>
      Object.entries(groups).map(([group, expiry]) => [id, group, digits(expiry)]),
    ),
    actor: people.map(([name, { id }]) => [id, id, name]),
    comment: [[1, 'Logged']],
    revision: people.map(([, { id }]) => [id, id, '20240506070809', 0]),
    logging: log.map((entry) => [
      ...[entry.logid, entry.type, entry.action, digits(entry.timestamp), idOf(entry.user), 2],
      ...[entry.title.replace('Benutzer:', '').replaceAll(' ', '_'), 1, storedParams(entry)],
      (entry.actionhidden ? 1 : 0) + (entry.commenthidden ? 2 : 0) + (entry.userhidden ? 4 : 0),
    ]),
    recentchanges: edits.map(({ user, timestamp }, index) => [index + 1, digits(timestamp), 'mw.edit', idOf(user), 0]),
    block_target: all.map(({ id, account }) => [id, account.id, null, 0, null, null, null]),
    block: all.map((block) => [
      block.id,
      block.id,
      idOf(block.by),
      0,
      digits(block.timestamp),
      digits(block.expiry),
      ...flags(block),
    ]),
  };
}

function centralRows({ users, wikis, globalGroups, wikiSets, globalBlocks }) {
  const groups = Object.entries(globalGroups);
  const bounds = ({ user, target }) =>
    user ? ['', ''] : ['start', 'end'].map((end) => parseRange(target).range[end].slice(1).toUpperCase());
  return {
    globaluser: Object.entries(users).map(([name, { id, locked, hidden }]) => [
      id,
      name,
      locked,
      [null, 'lists', 'suppressed'].indexOf(hidden),
    ]),
    localuser: Object.entries(wikis).flatMap(([id, { accounts }]) => Object.keys(accounts).map((name) => [id, name])),
    global_user_groups: Object.values(users).flatMap(({ id, groups: held }) =>
      Object.entries(held).map(([group, expiry]) => [id, group, digits(expiry)]),
    ),
    global_group_permissions: groups.flatMap(([name, { rights }]) => rights.map((right) => [name, right])),
    global_group_restrictions: groups.flatMap(([name, { set }]) => (set ? [[name, set]] : [])),
    wikiset: Object.entries(wikiSets).map(([id, { name, type, wikis: ids }]) => [id, name, type, ids.join()]),
    globalblocks: globalBlocks.map((block) => [
      ...[
        block.id,
        block.target,
        block.user?.id ?? 0,
        users[block.by].id,
        '',
        digits(block.timestamp),
        digits(block.expiry),
      ],
      ...[block.anononly, 1, 0, ...bounds(block)],
    ]),
  };
}

/** A replica of the stand-in's wikis and of its CentralAuth. It stays as it is until `replicate` is called. */
export async function replicaOf(standIn, { views = false } = {}) {
  const sql = await connectTo();
  const prefix = `wikirights_${randomBytes(4).toString('hex')}_`;
  const schemas = {
    ...Object.fromEntries(Object.keys(standIn.wikis).map((id) => [id, WIKI_TABLES])),
    centralauth: CENTRAL_TABLES,
  };
  for (const [name, tables] of Object.entries(schemas)) {
    const creates = Object.entries(tables).map(
      ([table, columns]) => `CREATE TABLE ${prefix}${name}.${table} (${columns})`,
    );
    await sql.query([`CREATE DATABASE ${prefix}${name}`, ...creates].join(';'));
    atEnd(() => sql.query(`DROP DATABASE ${prefix}${name}`));
  }
  async function replicate() {
    const statements = Object.keys(schemas).flatMap((name) =>
      Object.entries(name === 'centralauth' ? centralRows(standIn) : wikiRows(standIn, standIn.wikis[name])).flatMap(
        ([table, rows]) => [
          `DELETE FROM ${prefix}${name}.${table}`,
          ...(rows.length > 0 ? [sql.format(`INSERT INTO ${prefix}${name}.${table} VALUES ?`, [rows])] : []),
        ],
      ),
    );
    await sql.query(['BEGIN', ...statements, 'COMMIT'].join(';'));
  }
  await replicate();
  const databases = Object.keys(schemas).map((name) => prefix + name);
  const reader = await readerOf(views ? await Promise.all(databases.map(redactedViews)) : databases);
  return {
    ...reader,
    prefix,
    replicate,
    env: { WIKIRIGHTS_REPLICA_URL: `${reader.url}/${prefix}{wiki}${views ? '_p' : ''}` },
  };
}
