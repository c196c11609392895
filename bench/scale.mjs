// The gateway beside itself at two sizes, on SQLite.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { figure, inTurn, Load, table } from './measure.mjs';
import { GATEWAY, VARIETY } from './requests.mjs';
import { command, startGateway } from './servers.mjs';

/** The seconds that the same rows take to insert and commit, already parsed, into the same tables with the same settings. */
async function bareInserts(path, folder) {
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
    const read = source.prepare(`SELECT * FROM ${name} WHERE id > ? ORDER BY id LIMIT 4000`).raw();
    const insert = bare.prepare(
      `INSERT INTO ${name} VALUES (${read
        .columns()
        .map(() => '?')
        .join()})`,
    );
    for (let rows = read.all(0); rows.length > 0; rows = read.all(rows.at(-1)[0]))
      timed(() => rows.forEach((row) => insert.run(row)));
  }
  timed(() => bare.exec('COMMIT').close());
  source.close();
  rmSync(barePath);
  return milliseconds / 1000;
}

export async function imports(folder, farms) {
  const rows = [];
  for (const {
    accounts,
    path,
    imported: { seconds, peak },
  } of farms) {
    const bare = await bareInserts(path, folder);
    rows.push(
      [accounts, seconds, (seconds / accounts) * 1e6, bare]
        .map(figure)
        .concat(`${figure(seconds / bare)}×`, figure(peak)),
    );
  }
  table(['accounts', 'import s', 'µs an account', 'bare inserts s', 'to bare', 'peak MB'], rows);
}

export async function scale(options, folder, farms) {
  const gateways = [];
  for (const { path } of farms) gateways.push(await startGateway(`sqlite:${path}`, folder, options.workers));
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
  table(['requests/s', ...farms.map(({ accounts }) => `${figure(accounts)} accounts`), 'slower by'], rows);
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
