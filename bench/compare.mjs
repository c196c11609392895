// The gateway beside MediaWiki and the floor, with the same accounts.
import { deepStrictEqual, equal } from 'node:assert/strict';
import { connected } from './connected.mjs';
import { WIKIS } from './farm.mjs';
import { ask, figure, inTurn, Load, table } from './measure.mjs';
import { GATEWAY, MEDIAWIKI, VARIETY } from './requests.mjs';
import { startFloor, startGateway, startMediaWiki } from './servers.mjs';

import { statements } from './statements.mjs';

const BATCHES_COMPARED = 40;

async function checkSameAnswers(mediawiki, gateways, floor, users) {
  for (let n = 0; n < BATCHES_COMPARED; n++) {
    const theirs = new Map(
      JSON.parse(await ask(mediawiki, MEDIAWIKI.fifty(n, users))).query.users.map((user) => [user.name, user]),
    );
    for (const gateway of gateways) {
      for (const { name, memberships, rights } of JSON.parse(await ask(gateway, GATEWAY.fifty(n, users))).data
        .accounts) {
        const { groupmemberships, rights: granted } = theirs.get(name);
        deepStrictEqual(
          [memberships.map(({ group, expiresAt }) => ({ group, expiry: expiresAt ?? 'infinity' })), rights],
          [groupmemberships, granted.toSorted()],
        );
      }
      for (const request of [GATEWAY.one(n, users), GATEWAY.fifty(n, users)])
        equal(await ask(floor, request), await ask(gateway, request));
    }
  }
  console.log(`MediaWiki, the gateways and the floor agree on ${BATCHES_COMPARED * 50} accounts.\n`);
}

export async function compare(options, folder, { path, urls, accounts }) {
  const users = accounts / 2;
  const stops = [];
  const started = (server) => (stops.push(server.stop), server);
  try {
    const mediawiki = started(await startMediaWiki(options, folder, users));
    const gateways = {};
    for (const [store, url] of Object.entries(urls))
      gateways[store] = started(await startGateway(url, folder, options.workers));
    const floor = started(await startFloor(path));
    await checkSameAnswers(mediawiki, Object.values(gateways), floor, users);

    const load = (server, requests, work) => new Load(folder, server, (n) => requests[work](n, users), VARIETY[work]);
    const rows = [];
    let single;
    for (const [work, title] of Object.entries({
      one: 'one account',
      fifty: '50 accounts',
      noBureaucrat: 'wikis with no bureaucrat',
      checks: '500 checks',
    })) {
      const peers = MEDIAWIKI[work]
        ? { MediaWiki: load(mediawiki, MEDIAWIKI, work), floor: load(floor, GATEWAY, work) }
        : {};
      const ours = Object.fromEntries(
        Object.entries(gateways).map(([name, gateway]) => [name, load(gateway, GATEWAY, work)]),
      );
      await inTurn(Object.values({ ...peers, ...ours }), options);
      single ??= peers.MediaWiki.of('rate');
      // Where MediaWiki has no such request, it needs one for each wiki, or for each decision.
      const theirs = peers.MediaWiki?.of('rate') ?? single / (work === 'checks' ? 500 : WIKIS);
      for (const [name, each] of Object.entries({ ...peers, ...ours })) {
        const ratios = ours[name]
          ? [
              `${figure(each.of('rate') / theirs)}×`,
              peers.floor ? `${figure(each.of('rate') / peers.floor.of('rate'))}×` : '',
            ]
          : ['', ''];
        rows.push([
          title,
          name,
          ...['rate', 'p50', 'p99'].map((key) => figure(each.of(key))),
          figure(each.server.memory('VmHWM')),
          ...ratios,
        ]);
      }
    }
    table(['work', 'server', 'requests/s', 'p50 ms', 'p99 ms', 'peak MB', 'to MediaWiki', 'to the floor'], rows);
    await connected(options, folder, { mediawiki, managed: gateways.SQLite, users });
    await statements(urls);
  } finally {
    for (const stop of stops.reverse()) await stop();
  }
}
