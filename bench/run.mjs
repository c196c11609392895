// npm run bench. docs/performance.md says what it needs and what it measures.
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { compare } from './compare.mjs';
import { writeUsers } from './farm.mjs';
import { imports, scale, soak } from './scale.mjs';
import { command, configure } from './servers.mjs';
import { sync } from './sync.mjs';

const options = new Command('npm run bench --')
  .option('--only <parts>', 'which of compare, import, scale, soak and sync', (text) => text.split(','), [
    'compare',
    'import',
    'scale',
    'soak',
    'sync',
  ])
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
  .option('--stores <kinds>', "for sync: the gateway's databases", (text) => text.split(','), ['SQLite', 'MariaDB'])
  .option('--keep', "for sync: leave the wikis' databases, and use those that were left")
  .option('--mariadb <url>', 'a server on loopback where databases can be made', 'mysql://root@127.0.0.1')
  .option('--mediawiki <folder>', "MediaWiki's files", '/usr/share/mediawiki')
  .option('--fpm <command>', 'php-fpm', 'php-fpm8.2')
  .parse()
  .opts();

const folder = mkdtempSync(join(tmpdir(), 'wikirights-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

async function makeFarm(accounts) {
  const [path, usersFile] = ['db', 'jsonl'].map((ending) => join(folder, `${accounts}.${ending}`));
  writeUsers(usersFile, accounts);
  await configure(`sqlite:${path}`, folder);
  return { accounts, path, usersFile, imported: await command(`sqlite:${path}`, 'import', usersFile) };
}

const wanted = (part) => options.only.includes(part);
console.log(
  `${availableParallelism()} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}, ${options.workers} workers.\n`,
);
if (wanted('sync')) await sync(options, folder);
const small = options.only.some((part) => part !== 'sync') && (await makeFarm(options.accounts));
if (wanted('compare')) await compare(options, folder, small);
if (['import', 'scale', 'soak'].some(wanted)) {
  const farms = [small, await makeFarm(options.large)];
  if (wanted('import')) await imports(folder, farms);
  if (wanted('scale')) await scale(options, folder, farms);
  if (wanted('soak')) await soak(options, folder, farms[1]);
}
