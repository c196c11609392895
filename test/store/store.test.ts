import { MIGRATIONS } from '../../src/store/migrations';
import { findUsers } from '../../src/store/people/records';
import { addUsers, blankUser } from '../../src/store/people/writes';
import { forLongRead, raw, sql } from '../../src/store/engine/sql';
import { Store } from '../../src/store/store';
import { readRevision } from '../../src/store/engine/transaction';
import { atEnd, emptyDatabase, eventually, onEachDatabase, sleep } from '../support/services';

async function tableNames(source) {
  const statement =
    source.options.type === 'mysql' ? 'SHOW TABLES' : "SELECT name FROM sqlite_master WHERE type = 'table'";
  const names = (await source.query(statement)).map((row) => Object.values(row)[0]);
  return names.filter((name) => name !== 'migrations' && name !== 'sqlite_sequence');
}

onEachDatabase('the store', (kind) => {
  async function open(url = null) {
    const store = await Store.open(url ?? (await emptyDatabase(kind)));
    atEnd(() => store.close());
    return store;
  }
  const found = async (store, ...names) => (await findUsers(store.db, names)).map((user) => user?.name ?? null);

  test('the migrations make the columns and indexes that the entities describe', async () => {
    const { source } = await open();
    const runner = source.createQueryRunner();
    // SQLite's driver has no MEDIUMTEXT, so the entities say `text` for both sizes.
    const typeOf = ({ type, length }) =>
      type === 'varchar' ? `varchar(${length})` : type.replace(/^medium|eger$/, '');
    const tables = await runner.getTables(await tableNames(source));
    expect(tables.map(({ name }) => name).sort()).toEqual(
      source.entityMetadatas.map(({ tableName }) => tableName).sort(),
    );
    for (const { tableName, columns, indices } of source.entityMetadatas) {
      const table = tables.find(({ name }) => name === tableName);
      const described = (column) => [
        column.databaseName ?? column.name,
        typeOf(column),
        column.isPrimary,
        !column.isPrimary && column.isNullable,
      ];
      expect(table.columns.map(described)).toEqual(columns.map(described));
      expect(table.indices.map(({ name, isUnique, columnNames }) => [name, isUnique, columnNames]).sort()).toEqual(
        indices
          .map(({ name, isUnique, columns: on }) => [name, isUnique, on.map(({ databaseName }) => databaseName)])
          .sort(),
      );
    }
    await runner.release();
  });

  test('a long read holds up no other, and a failed one spoils none that follow', async () => {
    const { db } = await open();
    const count = raw(`WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 200)
      SELECT COUNT(*) AS count FROM n a, n b, n c WHERE a.i + b.i + c.i > 3`);
    const long = forLongRead(db).all(count);
    expect(await Promise.race([long, db.all(raw('SELECT 1 AS short'))])).toEqual([{ short: 1 }]);
    const failed = expect(forLongRead(db).all(raw('SELECT * FROM nothing'))).rejects.toMatchObject({
      code: 'DATABASE_FAILED',
    });
    const next = forLongRead(db).all(sql`SELECT ${'next'} AS word`);
    expect(await Promise.all([long, next])).toEqual([[{ count: 200 ** 3 - 1 }], [{ word: 'next' }]]);
    await failed;
  });

  test('a read that passes its time limit is stopped, those that waited as long are turned away, and the next one runs', async () => {
    const store = await Store.open(await emptyDatabase(kind), 1);
    atEnd(() => store.close());
    const endless = raw(`WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 900)
      SELECT COUNT(*) AS count FROM n a, n b, n c, n d WHERE a.i + b.i + c.i + d.i > 3`);
    const outcomes = await Promise.allSettled(
      [endless, endless, endless].map((query) => forLongRead(store.db).all(query)),
    );
    expect([outcomes[0].reason.code, outcomes[2].reason.code]).toEqual(['DATABASE_TIMEOUT', 'DATABASE_BUSY']);
    // On a busy machine, SQLite's process can take longer than this limit to start again.
    await eventually(
      async () => expect(await forLongRead(store.db).all(raw('SELECT 1 AS one'))).toEqual([{ one: 1 }]),
      30_000,
    );
  });

  test('two gateways can start on one empty database at once', async () => {
    const url = await emptyDatabase(kind);
    const [first] = await Promise.all([open(url), open(url), open(url)]);
    expect(await first.db.all(raw('SELECT name FROM migrations'))).toHaveLength(MIGRATIONS.length);
  });

  test('a database from a newer version is refused, and left as it is', async () => {
    const url = await emptyDatabase(kind);
    const store = await open(url);
    await store.write((tx) =>
      tx.run(sql`INSERT INTO migrations (timestamp, name) VALUES (${1}, ${'Later9999999999999'})`),
    );
    const before = await readRevision(store.db);
    await expect(Store.open(url)).rejects.toMatchObject({
      code: 'DATABASE_TOO_NEW',
      message: expect.stringContaining('newer version'),
    });
    expect(await readRevision(store.db)).toEqual(before);
  });

  test('names are bytes, and text stays text', async () => {
    const store = await open();
    const names = ['Tester 1', 'TESTER 1', 'Tëster 1', '😀', '😁', `O'Brien\\"; DROP TABLE farm; --`, '?', '123'];
    await store.write((tx) => addUsers(tx, names.map(blankUser)));
    expect(await found(store, ...names, 'tester 1')).toEqual([...names, null]);
  });

  test('a write that throws or discards leaves nothing, and does not take another with it', async () => {
    const store = await open();
    const results = await Promise.allSettled([
      store.write(async (tx) => {
        await addUsers(tx, [blankUser('Thrown')]);
        await sleep(30);
        throw new Error('no');
      }),
      store.write((tx) => addUsers(tx, [blankUser('Kept')])),
      store.write(async (tx) => (await addUsers(tx, [blankUser('Discarded')]), tx.discard())),
    ]);
    expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled', 'fulfilled']);
    expect(await found(store, 'Thrown', 'Kept', 'Discarded')).toEqual([null, 'Kept', null]);
    expect((await readRevision(store.db)).revision).toBe(1);
  });

  test('a read does not see a write that is not committed', async () => {
    const store = await open();
    await store.write(async (tx) => {
      await addUsers(tx, [blankUser('Pending')]);
      expect(await found(store, 'Pending')).toEqual([null]);
    });
    expect(await found(store, 'Pending')).toEqual(['Pending']);
  });

  test('writes from two stores take turns', async () => {
    const url = await emptyDatabase(kind);
    const stores = [await open(url), await open(url)];
    const seen = await Promise.all(
      Array.from({ length: 20 }, (_, index) =>
        stores[index % 2].write(async (tx) => (await sleep(2), tx.head.revision)),
      ),
    );
    expect(seen.sort((a, b) => a - b)).toEqual([...Array(20).keys()]);
  });

  test('a failed statement is reported without its SQL', async () => {
    const store = await open();
    const twice = store.write((tx) => addUsers(tx, [blankUser('Twin'), blankUser('Twin')]));
    await expect(twice).rejects.toMatchObject({
      code: 'DATABASE_FAILED',
      message: expect.not.stringMatching(/INSERT|Twin/),
    });
  });
});
