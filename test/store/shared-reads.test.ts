import { parseAddress } from '../../src/policy/address';
import { findAddressBlocks } from '../../src/store/blocks';
import { DAY, inDays, person, startFarm } from '../support/farm';
import { onEachDatabase } from '../support/services';

onEachDatabase('reads that arrive together', (database) => {
  let farm, store, blocked, free;
  beforeAll(async () => {
    farm = await startFarm({ database });
    store = farm.gateway.store;
    await farm.load({
      policies: { p: { groups: { '*': { rights: ['read', 'edit'] } } } },
      wikis: ['w', 'other'].map((id) => ({ id, policy: 'p' })),
      users: [person('Blocked', { w: [] }), person('Free', { w: [] })],
      blocks: [
        { wiki: 'w', user: 'Blocked', expiresAt: inDays(2) },
        { wiki: 'w', ip: '192.0.2.0/25', expiresAt: inDays(2) },
        { wiki: 'w', ip: '192.0.2.64/26' },
      ],
    });
    [blocked, free] = await store.shared.accounts(['Blocked', 'Free'].map((name) => ({ wiki: 'w', name })));
  });

  /** What each read gave, and how many statements on blocks they took. */
  async function together(reads) {
    const counted = jest.spyOn(store.counter, 'logQuery');
    try {
      const found = await Promise.all(reads());
      return { found, statements: counted.mock.calls.filter(([text]) => text.includes(' block b ')).length };
    } finally {
      counted.mockRestore();
    }
  }

  test("take one statement, and each gets its own accounts' blocks as of its own instant", async () => {
    const [now, later] = [Date.now(), Date.now() + 3 * DAY];
    const { found, statements } = await together(() => [
      store.shared.accountBlocks([blocked.id], later),
      store.shared.accountBlocks([free.id, blocked.id], now),
      store.shared.accountBlocks([free.id], now),
    ]);
    expect(found.map((read) => read.map((own) => own.map(({ user }) => user)))).toEqual([
      [[]],
      [[], ['Blocked']],
      [[]],
    ]);
    expect(statements).toBe(1);
  });

  test('a few addresses fetch no block that lies between them, and many get the same answers together', async () => {
    const keys = (lasts) => lasts.map((last) => ({ wiki: 'w', range: parseAddress(`192.0.${last}`) }));
    const fetched = [];
    const db = { ...store.db, all: async (query) => (fetched[0] = await store.db.all(query)) };
    expect(await findAddressBlocks(db, keys(['1.1', '3.1']), Date.now())).toEqual([[], []]);
    expect(JSON.stringify(fetched)).not.toContain('192.0.2');

    const many = keys(Array.from({ length: 64 }, (_, index) => `2.${4 * index}`));
    expect((await findAddressBlocks(db, many, Date.now())).map(({ length }) => length)).toEqual([
      ...Array(16).fill(1),
      ...Array(16).fill(2),
      ...Array(32).fill(0),
    ]);
  });

  test("take one statement for addresses too, and each gets its own wiki's blocks", async () => {
    const covering = (wiki, address, days = 0) =>
      store.shared.addressBlocks([{ wiki, range: parseAddress(address) }], Date.now() + days * DAY);
    const { found, statements } = await together(() => [
      covering('w', '192.0.2.70', 3),
      covering('w', '192.0.2.70'),
      covering('w', '192.0.2.7'),
      covering('w', '192.0.2.200'),
      covering('other', '192.0.2.70'),
    ]);
    expect(found.map(([own]) => own.map(({ address }) => address).sort())).toEqual([
      ['192.0.2.64/26'],
      ['192.0.2.0/25', '192.0.2.64/26'],
      ['192.0.2.0/25'],
      [],
      [],
    ]);
    expect(statements).toBe(1);
  });
});
