// The gateway beside itself at two sizes.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { figure, inTurn, Load, table } from './measure.mjs';
import { GATEWAY, VARIETY } from './requests.mjs';
import { command, startGateway } from './servers.mjs';

/** A user's place in the generated file is the number in their name. */
const FILE_ORDER = "CAST(substr(name, instr(name, ' ') + 1) AS INTEGER)";

/** The seconds that the same rows take to insert and commit into the same tables, already parsed, with a large cache. */
async function bareInserts(path, folder, order) {
  const barePath = join(folder, 'bare.db');
  await command(`sqlite:${barePath}`, 'token', 'list');
  const [source, bare] = [new Database(path, { readonly: true }), new Database(barePath)];
  bare.pragma('synchronous = FULL');
  bare.pragma('cache_size = -131072');
  let milliseconds = 0;
  const timed = (work) => {
    const began = performance.now();
    work();
    milliseconds += performance.now() - began;
  };
  bare.exec('BEGIN');
  for (const name of ['global_user', 'account', 'membership', 'log_entry']) {
    const read = source.prepare(`SELECT * FROM ${name} ORDER BY ${name === 'log_entry' ? 'id' : order}`).raw();
    const insert = bare.prepare(
      `INSERT INTO ${name} VALUES (${read
        .columns()
        .map(() => '?')
        .join()})`,
    );
    const batch = [];
    const flush = () => timed(() => batch.splice(0).forEach((row) => insert.run(row)));
    let id = 0;
    for (const row of read.iterate()) if (batch.push(row.with(0, ++id)) === 4000) flush();
    flush();
  }
  timed(() => bare.exec('COMMIT').close());
  source.close();
  rmSync(barePath);
  return milliseconds / 1000;
}

export async function imports(folder, farms) {
  const rows = [];
  for (const { accounts, path, imported } of farms) {
    const row = [accounts, imported.seconds, (imported.seconds / accounts) * 1e6, imported.peak].map(figure);
    for (const order of [FILE_ORDER, 'id']) {
      const bare = await bareInserts(path, folder, order);
      row.push(`${figure(imported.seconds / bare)}× ${figure(bare)} s`);
    }
    rows.push(row);
  }
  table(
    [
      'accounts',
      'import s',
      'µs an account',
      'peak MB',
      "to bare inserts in the file's order",
      'to bare inserts, already sorted',
    ],
    rows,
  );
}

export async function scale(options, folder, farms) {
  for (const store of Object.keys(farms[0].urls)) await scaleOn(store, options, folder, farms);
}

async function scaleOn(store, options, folder, farms) {
  const gateways = [];
  for (const { urls } of farms) gateways.push(await startGateway(urls[store], folder, options.workers));
  const rows = [];
  for (const [work, title] of Object.entries({
    one: 'a look-up',
    check: 'a check',
    members: 'a page of sysops',
    everyone: 'a page of all accounts',
    change: 'a change',
  })) {
    const loads = farms.map(
      ({ accounts }, index) => new Load(folder, gateways[index], (n) => GATEWAY[work](n, accounts / 2)),
    );
    await inTurn(loads, options);
    const [small, large] = loads.map((load) => load.of('rate'));
    rows.push([title, figure(small), figure(large), `${figure(small / large)}×`]);
  }
  rows.push(['peak MB', ...gateways.map((gateway) => figure(gateway.memory('VmHWM'))), '']);
  table([`requests/s on ${store}`, ...farms.map(({ accounts }) => `${figure(accounts)} accounts`), 'slower by'], rows);
  for (const gateway of gateways) await gateway.stop();
}

/** Memory under a long mixed load. */
export async function soak(options, folder, { path, accounts }) {
  const gateway = await startGateway(`sqlite:${path}`, folder, options.workers);
  const loads = ['one', 'fifty', 'checks', 'members', 'change'].map(
    (work) => new Load(folder, gateway, (n) => GATEWAY[work](n, accounts / 2), VARIETY[work] ?? 100_000),
  );
  const samples = [];
  for (let tenth = 0; tenth < 10; tenth++) {
    for (const load of loads) await load.run(Math.max(1, Math.round(options.soak / 10 / loads.length)));
    samples.push(figure(gateway.memory('VmRSS')));
  }
  console.log(
    `Resident MB of the largest process through ${options.soak} s of mixed load: ${samples.join(', ')}. Peak ${figure(gateway.memory('VmHWM'))}.\n`,
  );
  await gateway.stop();
}
