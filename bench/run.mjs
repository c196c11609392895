// npm run bench. docs/performance.md says what it needs and what it measures.
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { createConnection } from 'mysql2/promise';
import { compare } from './compare.mjs';
import { writeUsers } from './farm.mjs';
import { heavy } from './heavy.mjs';
import { figure } from './measure.mjs';
import { withPool } from './pool.mjs';
import { besideRelease } from './release.mjs';
import { imports, scale, soak } from './scale.mjs';
import { command, configure } from './servers.mjs';
import { sync } from './sync.mjs';

const options = new Command('npm run bench --')
  .option('--only <parts>', 'which of compare, heavy, import, scale, soak and sync', (text) => text.split(','), [
    'compare',
    'heavy',
    'import',
    'scale',
    'soak',
    'sync',
  ])
  .option('--compared <number>', 'the farm that is compared with MediaWiki', Number, 200_000)
  .option('--accounts <number>', 'the smaller farm', Number, 1_000_000)
  .option('--large <number>', 'the larger farm', Number, 10_000_000)
  .option('--runs <number>', 'runs to take the median of', Number, 3)
  .option('--seconds <number>', 'the length of a run', Number, 4)
  .option('--soak <seconds>', 'the length of the long load', Number, 300)
  .option('--workers <number>', 'for serve', Number, availableParallelism())
  .option('--wikis <number>', 'for sync: how many wikis', Number, 1000)
  .option('--holders <number>', "for sync: the largest wiki's group holders", Number, 100_000)
  .option('--entries <number>', 'for sync: its rights log, a multiple of ten times the holders', Number, 1_000_000)
  .option('--locks <number>', 'for sync: the log of locks', Number, 1_000_000)
  .option('--stores <kinds>', "the gateway's databases", (text) => text.split(','), ['SQLite', 'MariaDB'])
  .option(
    '--pool <gigabytes>',
    "repeat heavy and scale with this buffer pool, by changing the server's for a while",
    Number,
  )
  .option('--release <folder>', 'a built checkout of an earlier release, to measure quiet requests beside')
  .option('--keep', "for sync: leave the wikis' databases, and use those that were left")
  .option('--mariadb <url>', 'a server on loopback where databases can be made', 'mysql://root@127.0.0.1')
  .option('--mediawiki <folder>', "MediaWiki's files", '/usr/share/mediawiki')
  .option('--fpm <command>', 'php-fpm', 'php-fpm8.2')
  .parse()
  .opts();

const folder = mkdtempSync(join(tmpdir(), 'wikirights-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const admin = await createConnection(options.mariadb);
const databases = [];

/** The same farm in each kind of store. The floor always reads the SQLite file. `root` is another checkout to run. */
async function makeFarm(accounts, root = undefined) {
  const [path, usersFile] = ['db', 'jsonl'].map((ending) => join(folder, `${accounts}-${databases.length}.${ending}`));
  const database = `wikirights_bench_${process.pid}_${databases.length}`;
  databases.push(database);
  await admin.query(`CREATE DATABASE ${database}`);
  const settingsFor = (url) => (root ? { DATABASE_URL: url, root } : url);
  const urls = {
    SQLite: settingsFor(`sqlite:${path}`),
    ...(options.stores.includes('MariaDB') && { MariaDB: settingsFor(`${options.mariadb}/${database}`) }),
  };
  writeUsers(usersFile, accounts);
  const imported = {};
  for (const [store, url] of Object.entries(urls)) {
    await configure(url, folder);
    const { seconds, peak } = (imported[store] = await command(url, 'import', usersFile));
    console.log(`Import of ${figure(accounts)} accounts into ${store}: ${figure(seconds)} s, ${figure(peak)} MB.\n`);
  }
  return { accounts, path, urls, imported: imported.SQLite };
}

const wanted = (part) => options.only.includes(part);
console.log(
  `${availableParallelism()} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}, ${options.workers} workers.\n`,
);
try {
  if (wanted('sync')) await sync(options, folder);
  if (wanted('compare')) await compare(options, folder, await makeFarm(options.compared));
  if (options.release)
    await besideRelease(
      options,
      folder,
      await makeFarm(options.compared),
      await makeFarm(options.compared, options.release),
    );
  const large = ['heavy', 'import', 'scale', 'soak'].some(wanted) && (await makeFarm(options.large));
  if (wanted('heavy')) await heavy(options, folder, large);
  const farms = ['import', 'scale'].some(wanted) && [await makeFarm(options.accounts), large];
  if (wanted('import')) await imports(folder, farms);
  if (wanted('scale')) await scale(options, folder, farms);
  if (options.pool && large?.urls?.MariaDB)
    await withPool(admin, options.pool, farms || [large], async (pooled) => {
      if (wanted('heavy')) await heavy(options, folder, pooled.at(-1));
      if (wanted('scale')) await scale(options, folder, pooled);
    });
  if (wanted('soak')) await soak(options, folder, large);
} finally {
  for (const database of databases) await admin.query(`DROP DATABASE IF EXISTS ${database}`);
  await admin.end();
}
