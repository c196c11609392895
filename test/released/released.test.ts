import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSchema, findBreakingChanges, findDangerousChanges } from 'graphql';
import { createConnection } from 'mysql2/promise';
import { exportFarm, restoreFarm } from '../../src/files/export';
import { farmSchema } from '../../src/graphql/schema';
import { Store } from '../../src/store/store';
import { syncWiki } from '../../src/sync/sync';
import { apiClient, groupsOf } from '../support/api';
import { movableClock } from '../support/clock';
import { populatedStandIn } from '../support/connected';
import { DAY, startFarm } from '../support/farm';
import { emptyDatabase, needing } from '../support/services';

const RELEASES = readdirSync(__dirname).filter((name) => /^[\da-f]{7}$/.test(name));
const advance = movableClock();

function rowsOf(exported) {
  const tables = {};
  for (const { table, row } of exported
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line)))
    if (table) (tables[table] ??= []).push(row);
  return tables;
}

test('no release is missing', () => expect(RELEASES).toEqual(expect.arrayContaining(['4c5c3c5', 'fe19054'])));

describe.each(RELEASES)('release %s', (release) => {
  const path = (name) => join(__dirname, release, name);
  const read = (name) => readFileSync(path(name), 'utf8');
  const { tokens, standInActs = [], answers } = JSON.parse(read('answers.json'));
  const { writtenAt } = JSON.parse(read('export.jsonl').split('\n', 1)[0]);

  // The recorded answers hold only at the time they were given: blocks, memberships and tokens expire.
  beforeEach(() => advance((writtenAt - Date.now()) / 1000));

  test('a program written against its schema still works', () => {
    const released = buildSchema(read('schema.graphql'));
    expect(findBreakingChanges(released, farmSchema())).toEqual([]);
    const changedDefaults = findDangerousChanges(released, farmSchema()).filter(({ type }) => /DEFAULT/.test(type));
    expect(changedDefaults).toEqual([]);
  });

  async function restored(kind) {
    const url = await emptyDatabase(kind);
    const store = await Store.open(url);
    await restoreFarm(store, { path: path('export.jsonl') }).finally(() => store.close());
    return url;
  }

  async function copied() {
    const url = await emptyDatabase();
    copyFileSync(path('farm.sqlite'), url.slice('sqlite:'.length));
    return url;
  }

  async function serve(url) {
    const standIn = await populatedStandIn();
    for (const [method, ...parameters] of standInActs) standIn[method](...parameters);
    // The stored addresses are of a server that is gone, and nothing may be sent to them.
    const moved = await Store.open(url);
    for (const id of ['meta', 'small'])
      await moved.source.query('UPDATE wiki SET api = ? WHERE id = ?', [standIn.api(id), id]);
    await moved.close();
    const farm = await startFarm({ url });
    return { farm, operator: apiClient(farm.url, tokens.operator), standIn };
  }

  async function expectWritable({ farm, operator, standIn }) {
    const keeper = apiClient(farm.url, tokens.Keeper);
    expect((await keeper.change('unblock', { wiki: 'books', target: 'Vandal' })).changed).toBe(true);
    standIn.setGroups('small', 'Sysop', 'Plain', { rollbacker: null });
    expect(await syncWiki(farm.gateway, 'small', { reconcileAfterMs: 0 })).toMatchObject({ status: 'synced' });
    expect(groupsOf(await operator.account('small', 'Plain'))).toEqual(['rollbacker']);
  }

  async function expectWhole(url) {
    const store = await Store.open(url);
    let exported = '';
    await exportFarm(store, async (text) => void (exported += text)).finally(() => store.close());
    expect(rowsOf(exported)).toMatchObject(rowsOf(read('export.jsonl')));

    const { farm, operator, standIn } = await serve(url);
    for (const { as = 'operator', query, data } of answers) {
      const caller = as === 'anonymous' ? farm.anonymous : apiClient(farm.url, tokens[as]);
      // `as` and `query` are compared so that a failure shows which answer differs.
      expect({ as, query, data: await caller.ask(query) }).toEqual({ as, query, data });
    }

    const { globalUsers, wiki } = await operator.ask(
      '{ globalUsers { totalCount nodes { id } } wiki(id: "books") { accounts { totalCount nodes { id } } } }',
    );
    expect(wiki.accounts.totalCount).toBe(wiki.accounts.nodes.length);
    expect(globalUsers.totalCount).toBeGreaterThanOrEqual(Math.max(1, globalUsers.nodes.length));

    const callerOf = async (token) => (await apiClient(farm.url, token).post('{ caller { name readOnly } }')).data;
    expect([await callerOf(tokens.Trustee), await callerOf(tokens.revoked)]).toEqual([
      { caller: { name: 'Trustee', readOnly: true } },
      undefined,
    ]);
    await expectWritable({ farm, operator, standIn });
  }

  test('its SQLite database opens whole', async () => expectWhole(await copied()));

  test.each([2, 400])(
    'opened %i days later, its autoblock has ended, its block has not, and it syncs',
    async (days) => {
      advance((days * DAY) / 1000);
      const served = await serve(await copied());
      const { checks } = await served.operator.ask(`{ checks(inputs: [
      { wiki: "books", ip: "192.0.2.7", action: EDIT, page: { namespace: 10 } }
      { wiki: "books", user: "Vandal", action: EDIT, page: { namespace: 10 } }
    ]) { allowed } }`);
      expect(checks).toEqual([{ allowed: true }, { allowed: false }]);
      await expectWritable(served);
    },
  );

  test('its export restores whole into SQLite', async () => expectWhole(await restored('SQLite')));

  needing(['TEST_MARIADB_URL'], 'on MariaDB', () => {
    test('its dump opens whole', async () => {
      const url = await emptyDatabase('MariaDB');
      const connection = await createConnection({ uri: url, multipleStatements: true, charset: 'utf8mb4' });
      await connection.query(read('mariadb.sql')).finally(() => connection.end());
      await expectWhole(url);
    });

    test('its export restores whole', async () => expectWhole(await restored('MariaDB')));
  });
});
