// Syncing a large farm: the first sync, idle rounds, how soon a change shows, memory, and requests to the API.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Database from 'better-sqlite3';
import { createConnection } from 'mysql2/promise';
import { ask, figure, table } from './measure.mjs';
import { command, startGateway } from './servers.mjs';
import { CENTRAL_AUTH, databaseOf, LOG_COLUMNS, planWikis, rightsParams, startWikiFarm } from './wiki-farm.mjs';

const LOCK_HELD_SECONDS = 20;
const CHANGES = 12;
/** MediaWiki's default rule, as its settings script would print it. 1.39's API does not show it. */
const SETTINGS = { groups: { autoconfirmed: { autopromote: { all: [{ editCount: 0 }, { ageSeconds: 0 }] } } } };

async function timed(work) {
  const began = performance.now();
  await work();
  return (performance.now() - began) / 1000;
}

function dumpSeconds({ mariadb }, databases) {
  const { hostname, port, username, password } = new URL(mariadb);
  const words = [
    '-h',
    hostname,
    '-P',
    port || '3306',
    '-u',
    decodeURIComponent(username),
    '--single-transaction',
    '--databases',
    ...databases,
  ];
  const env = { PATH: process.env.PATH, MYSQL_PWD: decodeURIComponent(password) };
  return timed(async () => {
    const [status] = await once(spawn('mariadb-dump', words, { env, stdio: ['ignore', 'ignore', 'inherit'] }), 'exit');
    if (status !== 0) throw new Error('mariadb-dump failed');
  });
}

/** The farm's write lock, taken as another gateway would take it. */
async function writeLock(url) {
  if (url.startsWith('sqlite:')) {
    const database = new Database(url.slice('sqlite:'.length), { timeout: 0 });
    const tryIt = () => {
      try {
        return database.exec('BEGIN IMMEDIATE');
      } catch (error) {
        if (!error.code.startsWith('SQLITE_BUSY')) throw error;
      }
    };
    const take = async () => {
      while (!tryIt()) await sleep(2 + Math.random() * 10);
    };
    return { take, release: () => database.exec('ROLLBACK'), close: () => database.close() };
  }
  const sql = await createConnection(url);
  const take = () => sql.query('START TRANSACTION').then(() => sql.query('SELECT id FROM farm FOR UPDATE'));
  return { take, release: () => sql.query('ROLLBACK'), close: () => sql.end() };
}

/** Runs a command, and meanwhile keeps asking for the write lock. */
async function withLockWaits(env, ...words) {
  const lock = await writeLock(env.DATABASE_URL);
  let [longest, running] = [0, true];
  const run = command(env, ...words).finally(() => (running = false));
  run.catch(() => undefined);
  while (running) {
    longest = Math.max(longest, await timed(lock.take));
    await lock.release();
    await sleep(250);
  }
  await lock.close();
  return { ...(await run), longest };
}

/** In seconds. Linux counts in hundredths. */
function cpuOf(pid) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  return (Number(user) + Number(system)) / 100;
}

async function roundsOf(gateway) {
  const metrics = await (await fetch(`${gateway.url}/metrics`)).text();
  return Number(/^wikirights_syncs_total\{status="synced"\} (\d+)/m.exec(metrics)?.[1] ?? 0);
}

/** The benchmark holds the write lock throughout, so only rounds that need none are counted. */
async function idleRounds(gateway, url, wikis) {
  while ((await roundsOf(gateway)) < 3 * wikis) await sleep(2000);
  const lock = await writeLock(url);
  await lock.take();
  const [polls, cpu] = [await roundsOf(gateway), cpuOf(gateway.child.pid)];
  await sleep(LOCK_HELD_SECONDS * 1000);
  const spent = cpuOf(gateway.child.pid) - cpu;
  const rounds = ((await roundsOf(gateway)) - polls) / wikis;
  await lock.release();
  await lock.close();
  return { rounds, cpu: spent / rounds };
}

/** Gives someone a group, as MediaWiki would, and waits for the gateway's stored list to have them. */
async function secondsToShow(farm, gateway, id) {
  const database = databaseOf(id);
  const [[{ userId, name, held }]] = await farm.sql.query(
    `SELECT user_id AS userId, CONVERT(user_name USING utf8mb4) AS name, CONVERT(GROUP_CONCAT(ug_group) USING utf8mb4) AS held
    FROM ${database}.user JOIN ${database}.user_groups ON ug_user = user_id WHERE user_id = 9`,
  );
  const before = held.split(',');
  const isSysop = before.includes('sysop');
  const after = isSysop ? before.filter((group) => group !== 'sysop') : [...before, 'sysop'];
  await farm.sql.query(`DELETE FROM ${database}.user_groups WHERE ug_user = ?`, [userId]);
  await farm.sql.query(`INSERT INTO ${database}.user_groups (ug_user, ug_group) VALUES ?`, [
    after.map((group) => [userId, group]),
  ]);
  await farm.sql.query(
    `INSERT INTO ${database}.logging (${LOG_COLUMNS}) VALUES ('rights', 'rights', UTC_TIMESTAMP() + 0, 1, 2, ?, 1, ?)`,
    [name.replaceAll(' ', '_'), rightsParams(before, after)],
  );
  const query = `{ wiki(id: "${id}") { group(name: "sysop") { members { nodes { name } } } } }`;
  return timed(async () => {
    while ((await ask(gateway, { query })).includes(name) === isSysop) await sleep(100);
  });
}

/** Fails unless the gateway has all that the wikis have. */
async function requireWhole(gateway, plan) {
  const big = plan.find(({ id }) => id === 'big');
  const query = `{
    wiki(id: "big") { group(name: "rollbacker") { members { totalCount complete } } sync { activityPending } }
    log(filter: { kinds: [RECONCILIATION] }) { nodes { kind } } }`;
  const { wiki, log } = JSON.parse(await ask(gateway, { query })).data;
  const { totalCount, complete } = wiki.group.members;
  if (totalCount !== big.holders || !complete || wiki.sync.activityPending > 0 || log.nodes.length > 0)
    throw new Error(`The sync is not whole: ${JSON.stringify({ wiki, reconciliations: log.nodes.length })}`);
}

export async function sync(options, folder) {
  const plan = planWikis(options);
  const ids = plan.map(({ id }) => id).filter((id) => id !== 'tenth');
  const farm = await startWikiFarm(options, folder, plan);
  const replicas = {
    WIKIRIGHTS_REPLICA_URL: `${options.mariadb.replace(/\/$/, '')}/{wiki}`,
    WIKIRIGHTS_REPLICA_CENTRALAUTH: CENTRAL_AUTH,
  };
  const stores = [];

  /** The settings of a new gateway for these wikis. The budget and the confirmations are kept out of the way. */
  async function gatewayFor(kind, wikis, settings) {
    const name = `wikirightsbench${process.pid}s${stores.length}`;
    stores.push(name);
    if (kind === 'MariaDB') await farm.sql.query(`CREATE DATABASE ${name}`);
    const DATABASE_URL =
      kind === 'MariaDB' ? `${options.mariadb.replace(/\/$/, '')}/${name}` : `sqlite:${join(folder, `${name}.db`)}`;
    const file = join(folder, 'wikis.json');
    const listed = wikis.map((id) => ({ id, api: farm.apiOf(id), policy: 'settings' }));
    writeFileSync(
      file,
      JSON.stringify({
        format: 1,
        policies: { settings: SETTINGS },
        wikis: listed,
        ...(wikis.includes('meta') && { centralWiki: 'meta' }),
      }),
    );
    const env = {
      DATABASE_URL,
      WIKIRIGHTS_CONTACT: 'bench@example.org',
      WIKIRIGHTS_REQUESTS_PER_MINUTE: '100000',
      WIKIRIGHTS_CONFIRM_SECONDS: '86400',
      ...settings,
    };
    await command(env, 'import', file);
    return env;
  }

  try {
    const dump = await dumpSeconds(options, [...ids.map(databaseOf), CENTRAL_AUTH]);
    const rows = [];
    const add = (...cells) => (rows.push(cells), console.error(cells.join(' | ')));
    for (const kind of options.stores) {
      const env = await gatewayFor(kind, ids, replicas);
      const first = await withLockWaits(env, 'sync');
      add(
        'First sync from replicas',
        kind,
        `${figure(first.seconds)} s, ${figure(first.seconds / dump)}× mariadb-dump's ${figure(dump)} s`,
        '10×',
      );
      add('Its peak memory', kind, `${figure(first.peak)} MB`, '400 MB');
      add('The longest wait for the write lock during it', kind, `${figure(first.longest)} s`, 'About 1 s');
      const gateway = await startGateway(env, folder, 1, '--operator');
      await requireWhole(gateway, plan);
      const idle = await idleRounds(gateway, env.DATABASE_URL, ids.length);
      add(
        'A round over idle wikis',
        kind,
        `${figure(idle.cpu)} s of CPU; ${figure(idle.rounds)} rounds in ${LOCK_HELD_SECONDS} s without the lock`,
        '5 s, no lock',
      );
      const changed = ['big', ...ids.slice(-(CHANGES - 1))];
      const delays = await Promise.all(
        changed.map((id, index) => sleep(index * 900).then(() => secondsToShow(farm, gateway, id))),
      );
      add('A change shows', kind, `In ${figure(Math.max(...delays))} s at worst, of ${changed.length}`, '10 s');
      add('Peak memory while serving', kind, `${figure(gateway.memory('VmHWM'))} MB`, '400 MB');
      await gateway.stop();
    }
    const [kind] = options.stores;
    for (const id of ['tenth', 'big']) {
      const { seconds, peak } = await command(await gatewayFor(kind, [id], replicas), 'sync');
      const { entries } = plan.find((wiki) => wiki.id === id);
      const ratio = seconds / (await dumpSeconds(options, [databaseOf(id)]));
      add(
        `The largest wiki alone, with ${figure(entries)} entries`,
        kind,
        `${figure(peak)} MB; ${figure(seconds)} s, ${figure(ratio)}× mariadb-dump`,
        'Flat memory',
      );
    }
    const [env, before] = [await gatewayFor(kind, ['medium'], {}), farm.requests()];
    const { seconds } = await command(env, 'sync');
    const { holders, entries } = plan.find(({ id }) => id === 'medium');
    add(
      `First API sync of ${figure(holders)} holders and ${figure(entries)} entries`,
      kind,
      `${farm.requests() - before} requests, in ${figure(seconds)} s`,
      '500 requests',
    );
    console.log(`## Syncing ${figure(ids.length)} wikis\n`);
    table(['work', 'gateway on', 'result', 'target'], rows);
  } finally {
    for (const name of stores) await farm.sql.query(`DROP DATABASE IF EXISTS ${name}`);
    await farm.stop();
  }
}
