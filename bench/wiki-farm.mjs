// A farm of real MediaWiki databases for the sync benchmark, filled by SQL and served by one installation.
import { appendFileSync } from 'node:fs';
import { CENTRAL_TABLES } from '../scripts/central-tables.cjs';
import { MediaWiki } from '../scripts/mediawiki.cjs';
import { serveWithFpm } from './servers.mjs';

const PREFIX = 'wikirightsbench_';
export const CENTRAL_AUTH = `${PREFIX}centralauth`;
export const databaseOf = (id) => PREFIX + id;

/** Each wiki has its own of these, which are all that a replica is read for. The installation's other tables are shared. */
const OWN_TABLES =
  /^(?:user|user_groups|user_properties|actor|comment|logging|recentchanges|revision|page|ipblocks|ipblocks_restrictions|block|block_target)$/;

/** `meta` has the locks. `tenth` is `big` with a tenth of its log, and is not part of the farm. */
export function planWikis({ wikis, holders, entries, locks }) {
  const small = Array.from({ length: wikis - 3 }, (_, index) => ({
    id: `w${index}`,
    holders: 10,
    entries: 30,
    first: index * 7,
  }));
  return [
    { id: 'big', holders, entries },
    { id: 'tenth', holders, entries: entries / 10 },
    { id: 'medium', holders: holders / 10, entries: holders / 5 },
    { id: 'meta', holders: 100, entries: 300, locks },
    ...small,
  ];
}

/** Names come in no order, as real ones do. */
const nameOf = (letter, number) => `CONCAT('${letter}', CONV(CRC32(${number}), 10, 36), ' ', ${number})`;
const stampOf = (secondsAgo) => `DATE_FORMAT(UTC_TIMESTAMP() - INTERVAL (${secondsAgo}) SECOND, '%Y%m%d%H%i%s')`;

const expiryOf = (number) => `DATE_FORMAT('2099-01-01' + INTERVAL ${number} SECOND, '%Y%m%d%H%i%s')`;

const phpList = (items) => `a:${items.length}:{${items.map((item, index) => `i:${index};${item}`).join('')}}`;
const phpText = (text) => `s:${text.length}:"${text}";`;

export function rightsParams(before, after, botExpiry = 'N;') {
  const side = (groups) => [
    phpList(groups.map(phpText)),
    phpList(groups.map((group) => `a:1:{s:6:"expiry";${group === 'bot' ? botExpiry : 'N;'}}`)),
  ];
  const [[old, oldMetadata], [now, newMetadata]] = [side(before), side(after)];
  return `a:4:{${phpText('4::oldgroups')}${old}${phpText('5::newgroups')}${now}${phpText('oldmetadata')}${oldMetadata}${phpText('newmetadata')}${newMetadata}}`;
}

const LOCK_PARAMS = `a:2:{${phpText('added')}${phpList([phpText('locked')])}${phpText('removed')}a:0:{}}`;
export const LOG_COLUMNS =
  'log_type, log_action, log_timestamp, log_actor, log_namespace, log_title, log_comment_id, log_params';

/**
 * Every holder is made a rollbacker, and then gains and loses `bot` in turn, in rounds that each take them in a scattered order.
 * One in five gains it with an expiry, so that their entries' parameters are all different.
 */
async function fillWiki(sql, { id, holders, entries, locks, first = 0 }) {
  const database = databaseOf(id);
  const name = (number) => nameOf('U', `${number} + ${first}`);
  const insert = (table, rest, ...values) => sql.query(`INSERT INTO ${database}.${table} ${rest}`, values);
  await insert(
    'user',
    `(user_id, user_name, user_password, user_newpassword, user_email, user_touched, user_registration, user_editcount)
    SELECT seq, ${name('seq')}, '', '', '', '20100101000000', '20100101000000', CRC32(seq) % 5000 FROM seq_1_to_${holders}`,
  );
  await insert('actor', `(actor_id, actor_user, actor_name) SELECT user_id, user_id, user_name FROM ${database}.user`);
  await insert(
    'comment',
    "(comment_id, comment_hash, comment_text) SELECT seq, seq, CONCAT('As asked at request ', seq) FROM seq_1_to_20",
  );
  await insert(
    'revision',
    `(rev_page, rev_actor, rev_comment_id, rev_timestamp) SELECT 1, seq, 1, ${stampOf('86400 + CRC32(seq) % 100000000')} FROM seq_1_to_${holders}`,
  );
  for (const group of (entries / holders) % 2 === 0 ? ['rollbacker', 'bot'] : ['rollbacker'])
    await insert(
      'user_groups',
      `SELECT seq, ?, IF(? = 'bot' AND seq % 5 = 1, ${expiryOf('seq')}, NULL) FROM seq_1_to_${holders}`,
      group,
      group,
    );
  const holder = `(1 + seq * 7919 % ${holders})`;
  const botExpiry = `IF(${holder} % 5 = 1, CONCAT('s:14:"', ${expiryOf(holder)}, '";'), 'N;')`;
  const [one, two] = [['rollbacker'], ['rollbacker', 'bot']];
  await insert(
    'logging',
    `(${LOG_COLUMNS}) SELECT 'rights', 'rights', ${stampOf(`86400 + (${entries} - seq) * 200`)}, 1 + seq % 5, 2,
      REPLACE(${name(holder)}, ' ', '_'), 1 + seq % 20,
      REPLACE(CASE WHEN seq < ${holders} THEN ? WHEN seq DIV ${holders} % 2 = 1 THEN ? ELSE ? END, '%', ${botExpiry}) FROM seq_0_to_${entries - 1}`,
    ...[rightsParams([], one), rightsParams(one, two, '%'), rightsParams(two, one, '%')],
  );
  await sql.query(`INSERT INTO ${CENTRAL_AUTH}.localuser SELECT ?, user_name FROM ${database}.user`, [database]);
  if (!locks) return;
  await insert(
    'logging',
    `(${LOG_COLUMNS}) SELECT 'globalauth', 'setstatus', ${stampOf(`86400 + (${locks} - seq) * 200`)}, 1 + seq % 5, 2,
      CONCAT(REPLACE(${nameOf('S', 'seq')}, ' ', '_'), '@global'), 1 + seq % 20, ? FROM seq_1_to_${locks}`,
    LOCK_PARAMS,
  );
}

async function fillFarm(sql, plan, ownTables, template) {
  await sql.query(`CREATE DATABASE ${CENTRAL_AUTH}`);
  for (const [table, columns] of Object.entries(CENTRAL_TABLES))
    await sql.query(`CREATE TABLE ${CENTRAL_AUTH}.${table} (${columns})`);
  const people = Math.max(...plan.map(({ holders, first = 0 }) => holders + first));
  const users = `INSERT INTO ${CENTRAL_AUTH}.globaluser SELECT`;
  await sql.query(`${users} seq, ${nameOf('U', 'seq')}, 0, 0 FROM seq_1_to_${people}`);
  await sql.query(
    `${users} ${people} + seq, ${nameOf('S', 'seq')}, 1, 0 FROM seq_1_to_${plan.find(({ locks }) => locks).locks}`,
  );
  await sql.query(`INSERT INTO ${CENTRAL_AUTH}.global_group_permissions VALUES ('steward', 'centralauth-lock')`);
  await sql.query(`INSERT INTO ${CENTRAL_AUTH}.global_user_groups SELECT seq, 'steward', NULL FROM seq_1_to_5`);
  for (const wiki of plan) {
    await sql.query(`CREATE DATABASE ${databaseOf(wiki.id)}`);
    for (const table of ownTables)
      await sql.query(`CREATE TABLE ${databaseOf(wiki.id)}.${table} LIKE ${template}.${table}`);
    await fillWiki(sql, wiki);
    if (wiki.entries > 1000 || wiki.locks)
      await sql.query(`ANALYZE TABLE ${ownTables.map((table) => `${databaseOf(wiki.id)}.${table}`)}`);
  }
}

/** Before it trusts a replica, the gateway asks the API whether one user is locked. This answers from the tables. */
const LOCK_STATUS_MODULE = `
  class LockStatus extends ApiQueryBase {
    function getAllowedParams() { return ['guiuser' => null, 'guiprop' => null]; }
    function execute() {
      $name = $this->getParameter('guiuser');
      $db = $this->getDB();
      $row = $db->query('SELECT gu_locked FROM ${CENTRAL_AUTH}.globaluser WHERE gu_name = ' . $db->addQuotes($name))->fetchObject();
      $user = $row ? ['name' => $name, 'locked' => (bool)$row->gu_locked, 'groups' => []] : ['missing' => true];
      $this->getResult()->addValue('query', 'globaluserinfo', $user);
    }
  }`;

/** With `keep`, the databases stay, and the next run with it uses them again. */
export async function startWikiFarm(options, folder, plan) {
  const { mediawiki: home, mariadb, keep } = options;
  const wiki = await MediaWiki.install({ home, mariadb, folder, database: `wikirightsbench${process.pid}` });
  const { sql } = wiki;
  const column = async (...query) => (await sql.query(...query))[0].map((row) => String(Object.values(row)[0]));
  const tables = await column('SHOW TABLES');
  const dropAll = async () => {
    for (const database of await column('SHOW DATABASES LIKE ?', [`${PREFIX.replace('_', '\\_')}%`]))
      await sql.query(`DROP DATABASE ${database}`);
  };
  if (!keep || (await column('SHOW DATABASES LIKE ?', [databaseOf(plan.at(-1).id)])).length === 0) {
    await dropAll();
    await fillFarm(
      sql,
      plan,
      tables.filter((table) => OWN_TABLES.test(table)),
      wiki.database,
    );
  }
  // CentralAuth is not installed. The wikis only say that it is, and its tables are read from the replica.
  appendFileSync(
    wiki.config,
    `$wgSharedDB = $wgDBname;
    $wgSharedTables = ${JSON.stringify(tables.filter((table) => !OWN_TABLES.test(table)))};
    if (preg_match('~^/(\\w+)/api~', $_SERVER['REQUEST_URI'], $path)) $wgDBname = '${PREFIX}' . $path[1];
    $wgMainCacheType = $wgMessageCacheType = CACHE_ACCEL;
    $wgUseDatabaseMessages = false;
    $wgGroupPermissions['rollbacker']['rollback'] = true;
    array_push($wgLogTypes, 'gblrights', 'globalauth', 'gblrename');
    $wgHooks['APIQuerySiteInfoGeneralInfo'][] = function ($module, &$info) { $info['centralidlookupprovider'] = 'CentralAuth'; };
    $wgExtensionFunctions[] = function () { ${LOCK_STATUS_MODULE} };
    $wgAPIMetaModules['globaluserinfo'] = 'LockStatus';`,
  );
  const server = await serveWithFpm(options, folder, wiki, true);
  return {
    ...server,
    sql,
    apiOf: (id) => `${server.url}/${id}/api.php`,
    async stop() {
      await server.stop();
      if (!keep) await dropAll();
      await wiki.remove();
    },
  };
}
