import { LIMITS } from '../../src/server/load/limits';
import { Capacity, OperationRun } from '../../src/server/load/operation-run';
import { Places } from '../../src/server/load/places';
import { SmallWork } from '../../src/server/load/small-work';
import { streamRefusal } from '../../src/server/load/stream-room';
import { Turns } from '../../src/server/load/turns';
import { UnreadReplies } from '../../src/server/load/unread-replies';

const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const HEAVY = 100_000;

test('one caller cannot hold every place, and callers are served in rotation', async () => {
  const places = new Places(2, 1);
  const order = [];
  const visit = (caller) => places.take(caller).then((release) => (order.push(caller), release()));
  const releaseFirst = await places.take('greedy');
  const queued = repeat(3, () => visit('greedy'));
  await visit('modest');
  expect(order).toEqual(['modest']);
  releaseFirst();
  await Promise.all(queued);
  expect(order).toHaveLength(4);
});

test("a caller's first turn comes before another's second", async () => {
  const turns = new Turns();
  const order = [];
  const take = (caller) => turns.take(caller, (work) => (order.push(caller), work));
  await Promise.all([take('greedy'), take('greedy'), take('greedy'), take('modest')]);
  expect(order).toEqual(['greedy', 'modest', 'greedy', 'greedy']);
});

test("a burst of one caller's small operations lets another caller in between", async () => {
  const smallWork = new SmallWork();
  const order = [];
  const run = async (caller) => (await smallWork.wait(caller, 10_000), order.push(caller));
  const burst = repeat(20, () => run('greedy'));
  await new Promise(setImmediate);
  await Promise.all([...burst, run('modest')]);
  expect([order.indexOf('modest'), order.length]).toEqual([4, 21]);
});

test('a caller with a full queue is refused, and another is not', async () => {
  const capacity = new Capacity();
  const runs = repeat(LIMITS.waitingPerCaller + 1, () => new OperationRun(capacity, 'greedy', HEAVY));
  const done = runs.map((run) => run.start().then(() => run.finish()));
  expect(() => new OperationRun(capacity, 'greedy', HEAVY).requireRoom()).toThrow('Too many of your large queries');
  expect(new OperationRun(capacity, 'modest', HEAVY).mustQueue).toBe(false);
  await Promise.all(done);
});

test('an operation that waits for a wiki which never answers gives up its place', async () => {
  const capacity = new Capacity();
  await new OperationRun(capacity, 'caller', HEAVY).start();
  const next = new OperationRun(capacity, 'caller', HEAVY);
  expect(next.mustQueue).toBe(true);
  await next.start();
  next.finish();
});

describe('unread replies', () => {
  beforeEach(() => jest.useFakeTimers());
  afterEach(() => jest.useRealTimers());

  test('are cut off after a time, unless they were read', () => {
    const unread = new UnreadReplies();
    const cut = [];
    unread.hold('a', 10, () => cut.push('slow'));
    unread.hold('a', 10, () => cut.push('read'))();
    jest.advanceTimersByTime(LIMITS.unreadMs - 1);
    expect(cut).toEqual([]);
    jest.advanceTimersByTime(1);
    expect(cut).toEqual(['slow']);
  });

  test('of the caller who holds the most give way when the memory is full', () => {
    const unread = new UnreadReplies({ unreadBytes: 100, unreadMs: 1000 });
    const cut = [];
    unread.hold('modest', 30, () => cut.push('modest'));
    for (const name of ['first', 'second', 'third']) unread.hold('greedy', 25, () => cut.push(name));
    expect(cut).toEqual(['first']);
  });
});

test('callers without a token leave sockets for those with one', () => {
  const open = repeat(LIMITS.anonymousSockets, (index) => `address ${index}`);
  expect(streamRefusal(open, 'address new', 'socket')).toBe(
    'The gateway has no room for another socket without a token.',
  );
  expect(streamRefusal(open, 'user 1', 'socket')).toBeNull();
});
