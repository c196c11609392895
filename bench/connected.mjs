// The compared MediaWiki as a connected wiki, with its database as the replica.
import { deepStrictEqual } from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BIG, userOf } from './farm.mjs';
import { ask, figure, inTurn, Load, table } from './measure.mjs';
import { GATEWAY, MEDIAWIKI } from './requests.mjs';
import { command, startGateway } from './servers.mjs';

const SETTINGS_SCRIPT = fileURLToPath(new URL('../php/wikirights-settings.php', import.meta.url));

export async function connected(options, folder, { mediawiki, managed, users }) {
  const { wiki } = mediawiki;
  const env = {
    DATABASE_URL: `sqlite:${join(folder, 'connected.db')}`,
    WIKIRIGHTS_CONTACT: 'bench@example.org',
    WIKIRIGHTS_REPLICA_URL: `${options.mariadb}/{wiki}`,
  };
  await command(env, 'connect', BIG, wiki.api);
  // Without its settings, 1.39 does not show when an account is autoconfirmed, and accounts come from the API.
  writeFileSync(join(folder, 'settings.json'), await wiki.run(SETTINGS_SCRIPT, '--id', BIG));
  await command(env, 'import', join(folder, 'settings.json'));
  await command(env, 'sync');

  const people = Array.from({ length: users }, (_, index) => userOf(index));
  const named = (holds) =>
    people.flatMap(({ name, accounts }) => (accounts[0].groups.length > 0 === holds ? name : []));
  const [holders, others] = [named(true), named(false)];
  const gateway = await startGateway(env, folder, options.workers, `${holders[0]}@${BIG}`);
  const request = (names, n) => ({ ...GATEWAY.one(0, 1), variables: { name: names[n % names.length] } });
  try {
    for (const names of [holders, others])
      for (let n = 0; n < 200; n++)
        deepStrictEqual(await ask(gateway, request(names, n)), await ask(managed, request(names, n)));
    // No other account is asked for twice within the second for which a replica's reply is kept.
    const load = (server, names) => new Load(folder, server, (n) => request(names, n), names.length);
    const loads = {
      MediaWiki: new Load(folder, mediawiki, (n) => MEDIAWIKI.one(n, users)),
      'a group holder, managed': load(managed, holders),
      'a group holder, connected': load(gateway, holders),
      'any other account, from the replica': load(gateway, others),
    };
    await inTurn(Object.values(loads), options);
    table(
      ['one account', 'requests/s', 'p99 ms', 'peak MB', 'to MediaWiki'],
      Object.entries(loads).map(([title, each]) => [
        title,
        ...[each.of('rate'), each.of('p99'), each.server.memory('VmHWM')].map(figure),
        `${figure(each.of('rate') / loads.MediaWiki.of('rate'))}×`,
      ]),
    );
  } finally {
    await gateway.stop();
  }
}
