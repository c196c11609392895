import { inspect } from 'node:util';
import { exportFarm } from '../../src/files/export';
import { addressFor, parseReplicaUrl } from '../../src/mediawiki/replica-settings';
import { UserRow } from '../../src/store/entities';
import { connect } from '../../src/sync/connect/connect';
import { syncWiki } from '../../src/sync/sync';
import { basic, codes, names } from '../support/api';
import { movableClock } from '../support/clock';
import { BOUND_SECONDS, fillIn, populatedStandIn, questionsTo } from '../support/connected';
import { DAY, startFarm } from '../support/farm';
import { atEnd, eventually, needing, sleep } from '../support/services';
import { expectSameAnswers } from '../support/source-contract';
import { StandIn } from '../support/stand-in';
import { stamp } from '../support/stand-in/farm';
import { stewardOf } from '../support/stand-in/steward';
import { replicaOf } from '../support/stand-in/tables';
import { everyAnswer, RandomSteward, seeded } from '../support/stewards';

const WIKIS = ['small', 'zh_yue', 'meta'];
const PEOPLE = ['Alice', 'Bob', 'Carol', 'Dave'];
const wait = movableClock();

async function gatewayFor(standIn, env = {}) {
  const farm = await startFarm({ env });
  for (const id of WIKIS) await connect(farm.gateway, id, standIn.api(id), { central: id === 'meta' });
  const sync = (id, full = false) => syncWiki(farm.gateway, id, { reconcileAfterMs: full ? 0 : DAY });
  const syncAll = async () => {
    for (const id of [...WIKIS, ...WIKIS]) expect(await sync(id)).toMatchObject({ status: 'synced' });
    await fillIn(farm.gateway, WIKIS);
  };
  await syncAll();
  return { ...farm, sync, syncAll, ...questionsTo(() => farm.anonymous) };
}

async function start({ views = false, prepare = null, env = {} } = {}) {
  const standIn = Object.assign(await populatedStandIn(), { pageSize: 500 });
  prepare?.(standIn);
  const replica = await replicaOf(standIn, { views });
  const farm = await gatewayFor(standIn, { ...replica.env, ...env });
  standIn.requests.length = 0;
  return { ...farm, standIn, replica };
}

/** Replicates a change to the wikis' own databases, and not to the shared ones. */
async function keepingShared({ sql, prefix, replicate }, change) {
  const tables = ['globaluser', 'globalblocks'].map((table) => `${prefix}centralauth.${table}`);
  for (const table of tables)
    await sql.query(`CREATE TABLE ${prefix}small.kept_${table.split('.')[1]} SELECT * FROM ${table}`);
  change();
  await replicate();
  for (const table of tables)
    await sql.query(
      `DELETE FROM ${table}; INSERT INTO ${table} SELECT * FROM ${prefix}small.kept_${table.split('.')[1]}`,
    );
}

const setAsideOn = async (farm, id) => (await farm.operator.wiki(id, 'sync { setAside }')).sync.setAside;

needing(['TEST_MARIADB_URL'], 'replicas of a farm with CentralAuth', () => {
  test.each([
    ['raw tables', false],
    ['redacted views', true],
  ])('%s answer as the API does, and hide whom it hides', async (_kind, views) => {
    const { gateway, standIn, anonymous } = await start({
      views,
      prepare(wikis) {
        wikis.setLocked('Steward', 'Bot 1', true);
        wikis.setStatus('meta', 'Steward', 'Bot 2', { locked: true, hidden: 'lists' });
        wikis.setStatus('meta', 'Steward', 'Bot 3', { locked: true, hidden: 'suppressed' });
        wikis.setGlobalGroups('Steward', 'Bot 2', { 'global-sysop': null });
        for (const target of ['Bot 4', 'Bot 2', '192.0.2.0/24']) wikis.globalBlock('meta', 'Steward', target);
        wikis.block('small', 'Sysop', 'Bot 5', { nocreate: true });
        wikis.hideEntry('meta', 'Steward', 1, ['comment']);
        wikis.wikis.small.edits.push({ type: 'edit', user: 'Bot 6', timestamp: stamp(Date.now()) });
      },
    });
    const subjects = { names: [...Object.keys(standIn.users), 'Nobody'], addresses: ['192.0.2.7', '192.0.2.0/24'] };
    await expectSameAnswers(gateway, 'meta', subjects);
    const { answers } = await expectSameAnswers(gateway, 'small', subjects);
    expect([answers.accounts['Bot 2'].ownerHidden, answers.accounts['Bot 3'], answers.users['Bot 2']]).toEqual([
      true,
      undefined,
      null,
    ]);
    expect(answers.globalBlocks.map(({ user, address }) => user ?? address)).toEqual(['Bot 4', '192.0.2.0/24']);
    const { globalUsers } = await anonymous.ask(
      '{ globalUsers(prefix: "Bot", first: 3) { complete totalCount nodes { name locked } } }',
    );
    expect(globalUsers).toEqual({
      complete: true,
      totalCount: 6,
      nodes: [
        { name: 'Bot 0', locked: false },
        { name: 'Bot 1', locked: true },
        { name: 'Bot 4', locked: false },
      ],
    });
  });

  const seeds = Array.from({ length: Number(process.env.TEST_SEEDS ?? 4) }, (_, index) => index + 1);
  test.each(seeds)(
    'following a replica that falls behind equals a first sync over the API, with seed %i',
    async (seed) => {
      const hiding = seed % 2 === 0;
      const standIn = Object.assign(await StandIn.start(), { pageSize: 50, batchesGlobalUsers: true });
      const everywhere = () => Object.fromEntries(WIKIS.map((id) => [id, {}]));
      standIn.addUser('Steward', everywhere(), { steward: null });
      for (const name of PEOPLE) standIn.addUser(name, everywhere());
      const replica = await replicaOf(standIn);
      const follower = await gatewayFor(standIn, replica.env);
      const steward = new RandomSteward(stewardOf(standIn, wait), WIKIS.toReversed(), PEOPLE, seed);
      const { pick, chance } = seeded(seed + 1000);
      for (let step = 0; step < 50; step++) {
        await steward.act(hiding);
        wait(pick([0, 0, 1, 5, 20]));
        if (chance(0.8)) await replica.replicate();
        if (chance(0.4)) expect(await follower.sync(pick(WIKIS))).toMatchObject({ status: 'synced', setAside: [] });
      }
      wait(40);
      await replica.replicate();
      await follower.syncAll();
      wait(20);
      await sleep(1100);
      const fresh = await gatewayFor(standIn);
      const [followed, afresh] = await Promise.all(
        [follower, fresh].map(({ anonymous }) => everyAnswer(anonymous, WIKIS, steward.everyName, !hiding)),
      );
      expect(afresh.log.length).toBeGreaterThan(10);
      // Only the replica shows the wiki set of a group that nobody holds.
      const known = ({ globalGroups, ...rest }) => ({
        ...rest,
        groups: globalGroups.map(({ name, rights, members }) => [name, rights, members]),
      });
      expect(known(followed)).toEqual(known(afresh));
      await Promise.all([follower.stop(), fresh.stop()]);
    },
  );

  test('an idle round asks the API nothing, and entries that arrive long after their time are not missed', async () => {
    const farm = await start();
    const { standIn, replica } = farm;
    standIn.setGroups('small', 'Sysop', 'Plain', { sysop: null });
    wait(300);
    for (const id of WIKIS) await farm.sync(id);
    expect([standIn.requests, names(await farm.sysops())]).toEqual([[], ['Sysop']]);
    await replica.replicate();
    await farm.sync('small');
    expect(names(await farm.sysops())).toEqual(['Plain', 'Sysop']);
  });

  test('one account that has gained a right which the replica does not show yet lends it to nobody', async () => {
    const standIn = await populatedStandIn();
    const replica = await replicaOf(standIn);
    standIn.users['Bot 0'].groups = { 'global-sysop': null };
    const farm = await gatewayFor(standIn, replica.env);
    expect([await farm.may('Bot 1'), await farm.may('Bot 7')]).toEqual([false, false]);
  });

  test('a group taken away through the gateway does not come back from a replica that is behind', async () => {
    const { anonymous, may } = await start();
    const steward = anonymous.with({ 'x-mediawiki-authorization': basic('Steward@bot', 'secret') });
    expect((await steward.revoke('small', 'Sysop', 'sysop')).changed).toBe(true);
    expect((await steward.change('lockUser', { user: 'Helper' })).changed).toBe(true);
    expect([await may('Sysop'), await may('Helper')]).toEqual([false, false]);
  });

  test('a block made through the gateway is not lifted by a replica that is behind', async () => {
    const { anonymous, standIn, replica, sync } = await start();
    wait(30);
    standIn.wikis.small.edits.push({ type: 'edit', user: 'Bot 1', timestamp: stamp(Date.now()) });
    await replica.replicate();
    const sysop = anonymous.with({ 'x-mediawiki-authorization': basic('Sysop@bot', 'secret') });
    expect((await sysop.change('block', { wiki: 'small', target: 'Bot 1' })).changed).toBe(true);
    wait(2);
    await sync('small');
    const mayEdit = async (user) => (await anonymous.check({ wiki: 'small', user, action: 'EDIT' })).allowed;
    expect([await mayEdit('Bot 1'), await mayEdit('Bot 2')]).toEqual([false, true]);
  });

  test.each([
    ['a lock', (standIn) => standIn.setLocked('Steward', 'Helper', true), "CentralAuth's database lacks"],
    [
      'a global block',
      (standIn) => standIn.globalBlock('meta', 'Steward', 'Helper'),
      "GlobalBlocking's database lacks",
    ],
  ])('a shared database that has stopped before %s is found out', async (_kind, act, cause) => {
    const farm = await start();
    await keepingShared(farm.replica, () => act(farm.standIn));
    wait(BOUND_SECONDS - 200);
    await farm.sync('meta');
    expect(await setAsideOn(farm, 'meta')).toEqual([expect.stringContaining(cause)]);
  });

  test('a global block on a hidden user, which only the API lists, does not put the replica in doubt', async () => {
    const farm = await start();
    farm.standIn.globalBlock('meta', 'Steward', 'Bot 2');
    farm.standIn.setStatus('meta', 'Steward', 'Bot 2', { locked: true, hidden: 'lists' });
    await farm.replica.replicate();
    wait(BOUND_SECONDS - 200);
    await farm.sync('meta');
    expect(await setAsideOn(farm, 'meta')).toEqual([]);
  });

  test("a lock that reaches CentralAuth's replica after its log entry is not missed", async () => {
    const farm = await start();
    const locked = async () =>
      (await farm.gateway.store.db.orm((m) => m.findOneBy(UserRow, { name: 'Helper' }))).locked;
    wait(30);
    await keepingShared(farm.replica, () => farm.standIn.setLocked('Steward', 'Helper', true));
    await farm.sync('meta');
    expect(await locked()).toBe(0);
    wait(5);
    await farm.replica.replicate();
    await farm.sync('meta');
    expect(await locked()).toBe(1);
  });

  test('while the heartbeat shows lag, the API answers and the status says so', async () => {
    const standIn = await populatedStandIn();
    const replica = await replicaOf(standIn);
    await replica.sql
      .query(`CREATE DATABASE heartbeat_p; CREATE TABLE heartbeat_p.heartbeat SELECT 0.4 + 1000 - 1000 AS lag;
      GRANT SELECT ON heartbeat_p.* TO ${replica.user}`);
    atEnd(() => replica.sql.query('DROP DATABASE heartbeat_p'));
    const farm = await gatewayFor(standIn, replica.env);
    expect(await setAsideOn(farm, 'small')).toEqual([]);
    await replica.sql.query('UPDATE heartbeat_p.heartbeat SET lag = 95');
    standIn.setGroups('small', 'Sysop', 'Plain', { sysop: null });
    await eventually(async () => {
      await farm.sync('small');
      expect(names(await farm.sysops())).toEqual(['Plain', 'Sysop']);
    });
    expect(await setAsideOn(farm, 'small')).toEqual([
      'the replica: the API answers instead, since it is more than 10 seconds behind',
    ]);
    expect(codes((await farm.anonymous.wiki('small', 'accounts { caveats { code } }')).accounts.caveats)).toEqual([
      'LIST_INCOMPLETE',
    ]);
  });

  test('a replica that has stopped without saying so is found out when the wiki is next confirmed', async () => {
    const farm = await start();
    farm.standIn.setGroups('small', 'Sysop', 'Sysop', {});
    wait(BOUND_SECONDS - 200);
    await farm.sync('small');
    expect([await farm.may('Sysop'), await setAsideOn(farm, 'small')]).toEqual([
      false,
      [expect.stringContaining('lacks what the wiki logged')],
    ]);
  });

  test('with a wrong password or database the API answers, and the secret is nowhere', async () => {
    const standIn = await populatedStandIn();
    const { url, prefix, password } = await replicaOf(standIn);
    const farm = await gatewayFor(standIn, {
      WIKIRIGHTS_REPLICA_URL: `${url}/${prefix}{wiki}`,
      WIKIRIGHTS_REPLICA_URL_SMALL: `${url.replace(/_\w+:/, '_nobody:')}/${prefix}small`,
      WIKIRIGHTS_REPLICA_URL_META: `${url}/${prefix}meta?prefix=mw_`,
      WIKIRIGHTS_REPLICA_URL_ZH_YUE: 'none',
    });
    const said = await Promise.all(WIKIS.map((id) => setAsideOn(farm, id)));
    expect(said).toEqual([
      [expect.stringContaining('ER_ACCESS_DENIED')],
      [],
      [expect.stringContaining('has no table mw_user')],
    ]);
    expect(names(await farm.sysops())).toEqual(['Sysop']);
    let exported = '';
    await exportFarm(farm.gateway.store, async (text) => void (exported += text));
    const settings = inspect(farm.gateway.wikiClients.settings, { depth: null });
    expect([exported, settings, ...farm.logLines, ...said.flat()].join()).not.toContain(password.slice('p@ss:'.length));
  });

  test('all wikis of a host share its few connections, under any of its names', async () => {
    const standIn = await populatedStandIn();
    const { url, prefix, sql, name } = await replicaOf(standIn);
    await sql.query(`ALTER USER ${name}@'127.0.0.1' WITH MAX_USER_CONNECTIONS 2`);
    const farm = await gatewayFor(standIn, {
      WIKIRIGHTS_REPLICA_URL: `${url}/${prefix}{wiki}`,
      WIKIRIGHTS_REPLICA_URL_SMALL: `${url.replace('127.0.0.1', 'localhost')}/${prefix}small`,
      WIKIRIGHTS_REPLICA_CONNECTIONS: '2',
    });
    const results = await Promise.all(WIKIS.map((id) => farm.sync(id, true)));
    expect(results).toMatchObject(WIKIS.map(() => ({ status: 'synced', setAside: [] })));
  });

  test('a serving gateway shows a change on the replica by itself', async () => {
    const { standIn, replica, sysops } = await start({
      env: { WIKIRIGHTS_SYNC_SECONDS: '60', WIKIRIGHTS_REPLICA_SYNC_SECONDS: '1' },
    });
    standIn.setGroups('small', 'Sysop', 'Plain', { sysop: null });
    await replica.replicate();
    await eventually(async () => expect(names(await sysops())).toEqual(['Plain', 'Sysop']));
  });
});

describe('the address of a replica', () => {
  const parse = (text) => parseReplicaUrl('X', text);

  test('takes the wiki in its host and its database, unless the name could lead elsewhere', () => {
    const template = parse('mysql://u%401:p%3Aw@{wiki}.db.example.org:3307/{wiki}_p?ssl=true&prefix=mw_');
    const address = addressFor(template, 'zh_yuewiki');
    expect(address).toMatchObject({
      host: 'zh_yuewiki.db.example.org',
      port: 3307,
      database: 'zh_yuewiki_p',
      ssl: true,
      prefix: 'mw_',
    });
    expect([address.credential.login, address.credential.reveal()]).toEqual(['u@1', 'p:w']);
    expect(['example.net#', 'a.b', "a'b", 'a`b', ''].map((name) => addressFor(template, name))).toEqual(
      Array(5).fill(null),
    );
  });

  test.each([
    'postgres://u:secret@h/d',
    'mysql://u:secret@h',
    'mysql://u:secret%@h/d',
    "mysql://u:secret@h/d'",
    'mysql://u:secret@h/d?prefix=a.b',
    'mysql://u:secret@h/d?tls=1',
  ])('%s is refused without repeating it', (text) => expect(() => parse(text)).toThrow(/^X: it (?!.*secret)/));
});
