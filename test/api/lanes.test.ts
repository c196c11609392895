import { Lanes } from '../../src/server/lanes';

const HEAVY = { cost: 100_000, longest: 500 };

test('a heavy query waits for the one before it, and neither a small one nor a large batch does', async () => {
  const lanes = new Lanes();
  const order = [];
  const leave = await lanes.enter(HEAVY);
  const second = lanes.enter(HEAVY).then((leaveToo) => (order.push('second'), leaveToo()));
  expect(lanes.enter({ cost: 10, longest: 1 })).toBeNull();
  await lanes.enter({ cost: 30_000, longest: 500 }).then((leaveBatch) => (order.push('batch'), leaveBatch()));
  order.push('first');
  leave();
  await second;
  expect(order).toEqual(['batch', 'first', 'second']);
});

test('a query that is never answered does not hold its lane, and too long a queue is refused', async () => {
  const lanes = new Lanes();
  const waiting = Array.from({ length: 201 }, () => lanes.enter(HEAVY));
  expect(() => lanes.enter(HEAVY)).toThrow('Too many large queries');
  for (const turn of waiting.slice(1)) (await turn)();
});
