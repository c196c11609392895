import { revokeTokens } from '../../src/changes/tokens';
import { Lanes } from '../../src/server/lanes';
import { startSampleFarm } from '../support/farm';

const HEAVY = { cost: 100_000, longest: 500 };

test('a heavy query waits for the one before it, and neither a small one nor a large batch does', async () => {
  const lanes = new Lanes();
  const order = [];
  const { leave } = await lanes.enter(HEAVY, 'a');
  const second = lanes.enter(HEAVY, 'a').then((turn) => (order.push('second'), turn.leave()));
  expect(lanes.enter({ cost: 10, longest: 1 }, 'a')).toBeNull();
  await lanes.enter({ cost: 30_000, longest: 500 }, 'a').then((turn) => (order.push('batch'), turn.leave()));
  order.push('first');
  leave();
  await second;
  expect(order).toEqual(['batch', 'first', 'second']);
});

test('a caller who fills a lane is refused, and neither shuts out nor holds up another', async () => {
  const lanes = new Lanes();
  const order = [];
  const enter = (caller) => lanes.enter(HEAVY, caller).then(({ leave }) => (order.push(caller), leave()));
  const waiting = Array.from({ length: 201 }, () => enter('greedy'));
  expect(() => enter('greedy')).toThrow('Too many large queries');
  await Promise.all([...waiting, enter('modest')]);
  expect(order.indexOf('modest')).toBe(1);
});

test('a query that is never answered does not hold its lane', async () => {
  const lanes = new Lanes();
  await lanes.enter(HEAVY, 'a');
  expect(await lanes.enter(HEAVY, 'b')).toMatchObject({ waited: true });
});

test('a query that has waited runs on the rights that its caller has then', async () => {
  const { gateway, editor, anonymous } = await startSampleFarm();
  const query = '{ wikis(first: 500) { nodes { accounts(first: 100) { nodes { name } } } } }';
  const [context, sizes] = [gateway.context.bind(gateway), await gateway.store.sizes.get(0)];
  let ahead, release;
  // Once the editor's request has arrived, their token is revoked, and a slow query takes the lane.
  jest.spyOn(gateway, 'context').mockImplementationOnce(async (token) => {
    const arrived = await context(token);
    await revokeTokens(gateway, [token]);
    await new Promise((running) => {
      jest
        .spyOn(gateway.store.sizes, 'get')
        .mockImplementationOnce(() => new Promise((resolve) => running((release = resolve))));
      ahead = anonymous.post(query);
    });
    return arrived;
  });
  const { status } = await editor.post(query);
  release(sizes);
  expect([status, (await ahead).status]).toEqual([401, 200]);
});
