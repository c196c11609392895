import { SizeCache } from '../../src/store/lists/sizes';
import { forLongRead, forUsuallyShortRead, sql } from '../../src/store/engine/sql';
import { person, startFarm } from '../support/farm';
import { eventually, onEachDatabase } from '../support/services';

onEachDatabase('the slow lane', (database) => {
  let farm, store;
  beforeAll(async () => {
    farm = await startFarm({ database });
    store = farm.gateway.store;
    await farm.load({
      policies: { p: { groups: { sysop: {} } } },
      wikis: [{ id: 'w', policy: 'p' }],
      users: [person('First', { w: ['sysop'] })],
    });
  });
  afterEach(() => jest.restoreAllMocks());

  test('a read that is usually short goes ahead of the long ones that wait', async () => {
    const answered = [];
    const read = async (db, word) => answered.push(...(await db.all(sql`SELECT ${word} AS word`)));
    await Promise.all([
      read(forLongRead(store.db), 'running'),
      read(forLongRead(store.db), 'waiting'),
      read(forUsuallyShortRead(store.db), 'short'),
    ]);
    expect(answered.map(({ word }) => word)).toEqual(['running', 'short', 'waiting']);
  });

  test('sizes that could not be read are not tried again at once, and then are', async () => {
    let clock = performance.now();
    jest.spyOn(performance, 'now').mockImplementation(() => clock);
    const sizes = new SizeCache(store.db);
    const sysops = async () => (await sizes.get(1)).memberships('open', ['w']);

    await store.source.query('ALTER TABLE membership RENAME TO away');
    const failing = sysops();
    clock += 1000;
    await expect(failing).rejects.toMatchObject({ code: 'DATABASE_FAILED' });
    await store.source.query('ALTER TABLE away RENAME TO membership');

    // The try took a second, and tries get a quarter of the time.
    clock += 2900;
    await expect(sysops()).rejects.toMatchObject({ code: 'DATABASE_FAILED' });
    clock += 200;
    expect(await sysops()).toBe(1);
  });

  test('sizes follow the farm, a few seconds behind', async () => {
    let clock = performance.now();
    jest.spyOn(performance, 'now').mockImplementation(() => clock);
    const sizes = new SizeCache(store.db);
    const sysops = async (revision) => (await sizes.get(revision)).memberships('open', ['w']);
    expect(await sysops(1)).toBe(1);
    await farm.load({ users: [person('Second', { w: ['sysop'] })] });
    await sysops(2);
    await forLongRead(store.db).all(sql`SELECT 1`);
    expect(await sysops(2)).toBe(1);
    clock += 5001;
    await eventually(async () => expect(await sysops(2)).toBe(2));
  });
});
