import { encodeCursor } from '../../src/queries/paging';
import { SCAN_WINDOW } from '../../src/store/engine/sql';
import { person, startFarm } from '../support/farm';
import { startCluster } from '../support/galera';
import { needing } from '../support/services';

const MEMBERS = 4 * SCAN_WINDOW;

// A server of its own has a pool of a known size, and counts only this suite's reads.
needing(['TEST_GALERA'], 'a MariaDB with a small pool', () => {
  let node, farm;
  beforeAll(async () => {
    [node] = await startCluster({ names: ['a'], pool: '16M' });
    farm = await startFarm({ url: node.url });
    await farm.load({
      policies: { p: { groups: { '*': { rights: ['read'] }, common: {}, rare: {} } } },
      wikis: [{ id: 'w', policy: 'p' }],
      users: Array.from({ length: MEMBERS }, (_, index) => person(`U${index}`, { w: ['common'] })),
    });
    await node.query('ANALYZE TABLE farm.log_entry');
  }, 240_000);

  async function rowsWalkedBy(args) {
    const walked = async () => Number((await node.query("SHOW GLOBAL STATUS LIKE 'Handler_read_prev'"))[0].Value);
    const before = await walked();
    await farm.anonymous.ask(`{ log(${args}) { nodes { target } } }`);
    return (await walked()) - before;
  }

  test('a page of the log walks only its own part of the entries of one instant', async () => {
    const [{ at }] = await node.query('SELECT MAX(at) AS at FROM farm.log_entry');
    expect(await rowsWalkedBy(`first: 10, after: "${encodeCursor([at, 100])}"`)).toBeLessThan(20);
    // Once to find where the window ends, and once to filter it.
    expect(await rowsWalkedBy('filter: { group: "rare" }')).toBeLessThan(2 * SCAN_WINDOW + 20);
  });

  test('sorting a group costs more once the accounts outgrow the pool, and a plain page does not', async () => {
    const members = (args) => `{ wiki(id: "w") { accounts(group: "common" ${args}) { nodes { name } } } }`;
    const sorted = members('orderBy: { field: EDIT_COUNT }');
    expect((await farm.anonymous.ask(sorted)).wiki.accounts.nodes).toHaveLength(50);

    await node.query("UPDATE farm.account SET automaticGroups = REPEAT('|', 1500)");
    await node.query('ANALYZE TABLE farm.account');
    const { anonymous } = await startFarm({ url: node.url });
    expect((await anonymous.post(sorted)).errors[0].extensions.code).toBe('LIMIT_EXCEEDED');
    expect((await anonymous.ask(members(''))).wiki.accounts.nodes).toHaveLength(50);
  }, 120_000);
});
