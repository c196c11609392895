import { connect } from '../../src/sync/connect/connect';
import { fillInUsers } from '../../src/sync/fill-in';
import { syncWiki } from '../../src/sync/sync';
import { movableClock } from '../support/clock';
import { DAY, startFarm } from '../support/farm';
import { onEachDatabase, repetitions } from '../support/services';
import { StandIn } from '../support/stand-in';
import { stewardOf } from '../support/stand-in/steward';
import { everyAnswer, RandomSteward, seeded } from '../support/stewards';

const WIKIS = ['meta', 'small', 'zh_yue'];
const PEOPLE = ['Alice', 'Bob', 'Carol', 'Dave'];
const wait = movableClock();

async function gatewayFor(standIn, database) {
  const env = Object.fromEntries(
    WIKIS.map((id) => [`WIKIRIGHTS_BOT_PASSWORD_${id.toUpperCase()}`, 'Steward@bot:secret']),
  );
  const farm = await startFarm({ database, env });
  for (const id of WIKIS) await connect(farm.gateway, id, standIn.api(id), { central: id === 'meta' });
  const sync = async (ids) => {
    for (const id of ids)
      expect(await syncWiki(farm.gateway, id, { reconcileAfterMs: DAY })).toMatchObject({
        status: 'synced',
        setAside: [],
      });
    await fillInUsers(farm.gateway);
  };
  await sync(WIKIS.toReversed());
  return { ...farm, sync };
}

onEachDatabase('following equals starting afresh', (database) => {
  const runs = Number(process.env.TEST_SEEDS ?? (database === 'SQLite' ? repetitions(6, 1) : 2));
  const seeds = Array.from({ length: runs }, (_, index) => index + 1);

  describe.each([
    ['in public', false],
    ['hiding users and log entries too', true],
  ])('when stewards act %s', (_how, hiding) => {
    test.each(seeds)('with seed %i', async (seed) => {
      const standIn = Object.assign(await StandIn.start(), { pageSize: 50, batchesGlobalUsers: seed % 3 === 0 });
      const everywhere = () => Object.fromEntries(WIKIS.map((id) => [id, {}]));
      standIn.addUser('Steward', everywhere(), { steward: null });
      for (const name of PEOPLE) standIn.addUser(name, everywhere());
      const follower = await gatewayFor(standIn, database);
      const steward = new RandomSteward(stewardOf(standIn, wait), WIKIS, PEOPLE, seed);
      const { pick, chance } = seeded(seed + 1000);

      for (let step = 0; step < 60; step++) {
        await steward.act(hiding);
        wait(pick([0, 0, 1, 5, 20]));
        if (chance(0.4)) await follower.sync([pick(WIKIS)]);
      }
      wait(40);
      await follower.sync([...WIKIS, ...WIKIS]);
      const fresh = await gatewayFor(standIn, database);
      await fresh.sync(WIKIS);

      const [followed, afresh] = await Promise.all(
        [follower, fresh].map(({ anonymous }) => everyAnswer(anonymous, WIKIS, steward.everyName, !hiding)),
      );
      expect(afresh.log.length).toBeGreaterThan(10);
      expect(followed).toEqual(afresh);
      await Promise.all([follower.stop(), fresh.stop()]);
    });
  });
});
