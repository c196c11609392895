// npm run bench. docs/performance.md says what it needs and what it measures.
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { compare } from './compare.mjs';
import { writeUsers } from './farm.mjs';
import { imports, scale, soak } from './scale.mjs';
import { command, configure } from './servers.mjs';

const options = new Command('npm run bench --')
  .option('--only <parts>', 'which of compare, import, scale and soak', (text) => text.split(','), [
    'compare',
    'import',
    'scale',
    'soak',
  ])
  .option('--accounts <number>', 'the smaller farm', Number, 1_000_000)
  .option('--large <number>', 'the larger farm', Number, 10_000_000)
  .option('--runs <number>', 'runs to take the median of', Number, 3)
  .option('--seconds <number>', 'the length of a run', Number, 4)
  .option('--soak <seconds>', 'the length of the long load', Number, 300)
  .option('--workers <number>', 'for serve', Number, availableParallelism())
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
const small = await makeFarm(options.accounts);
if (wanted('compare')) await compare(options, folder, small);
if (['import', 'scale', 'soak'].some(wanted)) {
  const farms = [small, await makeFarm(options.large)];
  if (wanted('import')) await imports(folder, farms);
  if (wanted('scale')) await scale(options, folder, farms);
  if (wanted('soak')) await soak(options, folder, farms[1]);
}
