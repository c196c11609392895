import { createConnection } from 'mysql2/promise';
import { findUsers } from '../../src/store/people/records';
import { addUsers, blankUser } from '../../src/store/people/writes';
import { raw } from '../../src/store/engine/sql';
import { Store } from '../../src/store/store';
import { apiClient } from '../support/api';
import { person } from '../support/farm';
import { startCluster } from '../support/galera';
import { fileWith, serve, succeed } from '../support/processes';
import { farmOn, raceOnce, range, replayLog } from '../support/racing';
import { atEnd, eventually, needing, sleep } from '../support/services';

jest.setTimeout(300_000);

needing(['TEST_GALERA'], 'three gateways, each on a node of a Galera cluster', () => {
  let nodes, farm, urls;
  beforeAll(async () => {
    nodes = await startCluster();
    farm = await farmOn(nodes[0].url);
    urls = [];
    for (const { url } of nodes) urls.push((await serve({ DATABASE_URL: url })).url);
  });
  const owner = (index) => apiClient(urls[index], farm.owner);

  test('bureaucrats who remove each other are settled, while a long import runs on one node', async () => {
    const users = range(20_000, (index) => JSON.stringify(person(`U${index}`, { w: index % 10 ? [] : ['a'] })));
    let importing = true;
    const imported = succeed(
      { DATABASE_URL: nodes[2].url },
      'import',
      fileWith('more.jsonl', users.join('\n')),
    ).finally(() => (importing = false));
    for (let round = 0; round < 15 || importing; round++) await raceOnce(farm, (index) => urls[(index + round) % 3]);
    await imported;
    expect((await replayLog(apiClient(urls[1], farm.operator))).length).toBeGreaterThan(2060);
  });

  test('a node that has not applied a removal yet does not answer by the old grant', async () => {
    const question = { wiki: 'w', user: 'Crat 0', right: 'promote' };
    expect((await owner(1).check(question)).allowed).toBe(true);
    const holdingBack = await createConnection(nodes[1].url);
    await holdingBack.query('FLUSH TABLES WITH READ LOCK');
    expect((await owner(0).revoke('w', 'Crat 0', 'bureaucrat')).changed).toBe(true);
    const answer = owner(1).check(question);
    await sleep(500);
    await holdingBack.end();
    expect((await answer).allowed).toBe(false);
    await owner(2).grant('w', 'Crat 0', 'bureaucrat');
  });

  test.each(['writeRepeatably', 'writeWithoutRevision'])(
    '%s stores nothing once its turn has been taken, and is made again',
    async (write) => {
      const store = await Store.open(nodes[0].url);
      atEnd(() => store.close());
      const steals = [
        "UPDATE farm.write_turn SET owner = 'other', heldUntil = 0",
        'UPDATE farm.farm SET writtenAt = writtenAt + 1',
      ];
      let tries = 0;
      await store[write](async (tx) => {
        await addUsers(tx, [blankUser(`${write} try ${++tries}`)]);
        if (tries > steals.length) return;
        await nodes[1].query(steals[tries - 1]);
        await sleep(200);
        // Work that ignores the cluster's rollback, and goes on writing.
        await tx.run(raw('DO 1')).catch(() => undefined);
        await addUsers(tx, [blankUser(`${write} after ${tries}`)]);
      });
      const found = await findUsers(
        store.db,
        ['try 1', 'after 1', 'try 2', 'after 2', 'try 3'].map((name) => `${write} ${name}`),
      );
      expect(found.map((user) => user?.name)).toEqual([undefined, undefined, undefined, undefined, `${write} try 3`]);
    },
  );

  test('when a node is killed in a stream of changes, races still settle, and nothing acknowledged is lost', async () => {
    const acknowledged = [];
    const flipping = (async () => {
      for (let serial = 0; ; serial++) {
        const change = serial % 2 ? { remove: ['a', 'b'] } : { add: [{ group: 'a' }, { group: 'b' }] };
        await owner(2).change('changeGroups', { wiki: 'w', user: 'Target', reason: `change ${serial}`, ...change });
        acknowledged.push(`change ${serial}`);
      }
    })().catch(({ message }) => message);
    for (let round = 0; round < 12; round++) {
      const race = raceOnce(farm, (index) => urls[index % 2]);
      if (round === 5) await nodes[2].kill();
      await race;
    }
    expect(await flipping).toContain('DATABASE_UNAVAILABLE');
    expect(
      (await owner(2).post('{ check(input: { wiki: "w", user: "Crat 0", right: "promote" }) { allowed } }')).status,
    ).toBe(503);
    const flips = (await replayLog(apiClient(urls[0], farm.operator))).filter(({ target }) => target === 'Target');
    expect(acknowledged.length).toBeGreaterThan(0);
    expect(flips.map(({ reason }) => reason)).toEqual(expect.arrayContaining(acknowledged));
    expect(flips.filter(({ added, removed }) => added.length + removed.length !== 2)).toEqual([]);
  });

  test('a node that is left without a majority answers nothing', async () => {
    await nodes[1].kill();
    await eventually(async () => {
      const { status, data } = await owner(0).post(
        '{ check(input: { wiki: "w", user: "Crat 0", right: "promote" }) { allowed } }',
      );
      expect([status, data]).toEqual([503, undefined]);
    }, 60_000);
  });
});
