// The store's raw SQL beside TypeORM's query builder doing the same work. Raw SQL stays only where this shows a gain.
import { deepStrictEqual } from 'node:assert/strict';
import { createRequire } from 'node:module';
import { BIG, nameOf, WIKIS } from './farm.mjs';
import { figure, table } from './measure.mjs';

const require = createRequire(import.meta.url);
const { In, IsNull } = require('typeorm');
const from = (path) => require(`../dist/src/store/${path}.js`);
const { AccountRow, BlockRow, FarmRow, MembershipRow, UserRow } = from('entities');
const { findAccountBlocks } = from('blocks');
const { countListings } = from('lists/counts');
const { findAccounts } = from('people/records');
const { blankUser } = from('people/writes');
const { Store } = from('store');
const { readRevision } = from('engine/transaction');

const range = (count, make) => Array.from({ length: count }, (_, index) => make(index));

function builtAccounts(manager, names) {
  return manager
    .createQueryBuilder(AccountRow, 'a')
    .leftJoinAndSelect('a.user', 'u')
    .leftJoinAndMapMany('a.local', MembershipRow, 'm', 'm.holderId = a.id AND m.wiki = a.wiki AND m.isOpen = 1')
    .leftJoinAndMapMany('a.global', MembershipRow, 'g', "g.holderId = u.id AND g.wiki = '' AND g.isOpen = 1")
    .where({ wiki: BIG, name: In(names) })
    .getMany();
}

/** Each kind of work, raw and built. Both give the same number, which shows that they did the same. */
function works(store) {
  const { db } = store;
  const length = ({ length: count }) => count;
  const accounts = (count) => {
    const names = (run) => range(count, (index) => nameOf((run * count + index) % 10_000));
    return [
      (run) =>
        findAccounts(
          db,
          names(run).map((name) => ({ wiki: BIG, name })),
        ).then((found) => found.filter(Boolean).length),
      (run) => db.orm((manager) => builtAccounts(manager, names(run))).then(length),
    ];
  };
  const ids = range(50, (index) => index + 1);
  const wikis = range(WIKIS, (index) => `w${index}`);
  const listings = wikis.map((wiki) => ({ wiki, withHidden: true, selection: { kind: 'assigned', group: 'sysop' } }));
  const sum = (counts) => counts.reduce((total, count) => total + count);
  const rows = range(2000, (index) => ({ ...blankUser(`Inserted ${index}`), id: 2 ** 30 + index }));
  const discarded = (work) => () => store.write(async (tx) => (tx.discard(), await work(tx), rows.length));
  return {
    "the farm's revision": [
      () => readRevision(db).then(({ revision }) => revision),
      () => db.orm((manager) => manager.findOneBy(FarmRow, { id: 1 })).then(({ revision }) => revision),
    ],
    'one account': accounts(1),
    '50 accounts': accounts(50),
    'the blocks on 50 accounts': [
      () => findAccountBlocks(db, ids, Date.now()).then((blocks) => blocks.flat().length),
      () =>
        db
          .orm((manager) =>
            manager.find(BlockRow, {
              where: { accountId: In(ids), endedAt: IsNull() },
              relations: { account: true, blocker: true },
            }),
          )
          .then(length),
    ],
    "a group's size on each of 1,000 wikis": [
      () => countListings(db, listings, Date.now()).then(sum),
      () =>
        db
          .orm((manager) =>
            manager
              .createQueryBuilder(MembershipRow, 'm')
              .select('COUNT(*)', 'count')
              .where({ wiki: In(wikis), groupName: 'sysop', isOpen: 1 })
              .andWhere('(m.expiresAt IS NULL OR m.expiresAt > :now)', { now: Date.now() })
              .groupBy('m.wiki')
              .getRawMany(),
          )
          .then((counts) => sum(counts.map(({ count }) => count))),
    ],
    'inserting 2,000 rows': [
      discarded((tx) => tx.insert(UserRow, rows)),
      discarded((tx) =>
        tx.manager.createQueryBuilder().insert().into(UserRow).values(rows).updateEntity(false).execute(),
      ),
    ],
  };
}

async function microseconds(work, milliseconds) {
  let runs = 0;
  const began = performance.now();
  while (performance.now() - began < milliseconds) await work(runs++);
  return ((performance.now() - began) * 1000) / runs;
}

/** `urls` are databases that hold the benchmark's farm, by name. */
export async function statements(urls) {
  const rows = [];
  for (const [database, url] of Object.entries(urls)) {
    const store = await Store.open(url);
    for (const [title, [raw, built]] of Object.entries(works(store))) {
      deepStrictEqual(await raw(0), await built(0));
      const times = [Infinity, Infinity];
      for (let round = 0; round < 3; round++)
        for (const [index, work] of [raw, built].entries())
          times[index] = Math.min(times[index], await microseconds(work, 200));
      rows.push([title, database, figure(times[0]), figure(times[1]), `${figure(times[1] / times[0])}×`]);
    }
    await store.close();
  }
  table(['work', 'database', 'raw µs', 'query builder µs', 'raw is faster by'], rows);
}
