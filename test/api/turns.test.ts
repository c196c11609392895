// Large operations take turns with small ones. These tests go by the order of events, and never by time.
import { revokeTokens } from '../../src/changes/tokens/mint';
import { readSettings } from '../../src/server/settings';
import { person, startSampleFarm } from '../support/farm';
import { eventually } from '../support/services';

const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const aliased = (count, field) => repeat(count, (index) => `a${index}: ${field(index)}`).join(' ');
/** Few fields, so that it is the execution that takes many turns, and not the writing of the reply. */
const pages = (count) => aliased(count, (index) => `accounts(first: ${500 - index}) { nodes { name } }`);

let farm;
beforeAll(async () => {
  farm = await startSampleFarm();
  await farm.load({ users: repeat(600, (index) => person(`U${index}`, { enwiki: ['bot'] })) });
});

/** Without turns, the work runs in one go, and only the few look-ups before and after it are counted. */
const MANY = 25;

/** How many look-ups, sent one after another, are answered before `work` is done. It stops at MANY. */
async function lookUpsDuring(work) {
  let isDone = false;
  const result = work.finally(() => (isDone = true));
  let lookUps = 0;
  for (; !isDone && lookUps < MANY; lookUps++) await farm.editor.account('enwiki', 'Sample Bot');
  return { lookUps, result: await result };
}

describe('look-ups are answered during', () => {
  test('a query for more than 10,000 accounts', async () => {
    const { lookUps, result } = await lookUpsDuring(farm.anonymous.wiki('enwiki', pages(25)));
    expect(Object.values(result).map(({ nodes }) => nodes.length)).toEqual(repeat(25, (index) => 500 - index));
    expect(lookUps).toBe(MANY);
  });

  test('more than 3,000 checks, which get the answers that they get one by one', async () => {
    const inputs = repeat(500, (index) => ({
      wiki: 'enwiki',
      user: index % 2 ? `U${index}` : 'Sample Sysop',
      action: 'DELETE',
      page: { title: 'Sun' },
    }));
    const query = `query ($inputs: [CheckInput!]!) { ${aliased(14, () => 'checks(inputs: $inputs) { allowed }')} }`;
    const { lookUps, result } = await lookUpsDuring(farm.anonymous.ask(query, { inputs }));
    expect(Object.values(result)).toEqual(Array(14).fill(repeat(500, (index) => ({ allowed: index % 2 === 0 }))));
    expect(lookUps).toBe(MANY);
  });

  test('the payload of a refused change', async () => {
    const change = 'changeGroups(input: { wiki: "enwiki", user: "U1", add: [{ group: "sysop" }] })';
    const { lookUps, result } = await lookUpsDuring(
      farm.anonymous.ask(`mutation { ${change} { changed wiki { ${pages(25)} } } }`),
    );
    expect([result.changeGroups.changed, result.changeGroups.wiki.a24.nodes.length]).toEqual([false, 476]);
    expect(lookUps).toBe(MANY);
  });

  test('a bulk change', async () => {
    const changes = repeat(500, (index) => ({ wiki: 'enwiki', user: `U${index}`, add: [{ group: 'sysop' }] }));
    const query = 'mutation ($input: ChangeGroupsInBulkInput!) { changeGroupsInBulk(input: $input) { wouldChange } }';
    const { lookUps, result } = await lookUpsDuring(farm.bureaucrat.ask(query, { input: { changes, dryRun: true } }));
    expect(result.changeGroupsInBulk.wouldChange).toBe(true);
    expect(lookUps).toBe(MANY);
  });

  test('one event of a subscription', async () => {
    const { logCursor: after } = await farm.anonymous.ask('{ logCursor }');
    await farm.bureaucrat.grant('enwiki', 'U599', 'sysop');
    const stream = farm.anonymous.subscribe(
      `subscription ($after: String) { logEvents(after: $after) { wiki { ${pages(25)} } } }`,
      { after },
    );
    const { lookUps } = await lookUpsDuring(
      eventually(() => expect([stream.errors, stream.events.length]).toEqual([[], 1])),
    );
    expect(stream.events[0].wiki.a24.nodes).toHaveLength(476);
    expect(lookUps).toBe(MANY);
  });
});

test('a query that has queued runs on the rights that its caller has then', async () => {
  const { gateway } = farm;
  const doomed = await farm.as('Sample Bot');
  const other = await farm.as('Sample Bot');
  const query = '{ wikis(first: 500) { nodes { accounts(first: 100, minEditCount: 1) { nodes { name } } } } }';
  const context = gateway.context.bind(gateway);
  const sizes = await gateway.store.sizes.get(0);
  let ahead, release;
  // Once the request has arrived, its token is revoked, and a slow query of the same person takes their place.
  jest.spyOn(gateway, 'context').mockImplementationOnce(async (token) => {
    const arrived = await context(token);
    await revokeTokens(gateway, [token]);
    await new Promise((running) => {
      jest
        .spyOn(gateway.store.sizes, 'get')
        .mockImplementationOnce(() => new Promise((resolve) => running((release = resolve))));
      ahead = other.post(query);
    });
    return arrived;
  });
  const { status } = await doomed.post(query);
  release(sizes);
  expect([status, (await ahead).status]).toEqual([401, 200]);
});

test('a field that fails over and over stops the operation, with one error', async () => {
  const query = `{ wiki(id: "enwiki") { accounts(first: 500) { nodes { ${aliased(12, () => 'wiki { group(name: "sysop") { memberCount(activeWithin: "soon") } }')} } } } }`;
  expect(await farm.anonymous.post(query)).toMatchObject({
    data: null,
    errors: [
      {
        message: expect.stringMatching(/^More than 5000 fields have failed.*`activeWithin` takes/),
        extensions: { code: 'LIMIT_EXCEEDED' },
      },
    ],
  });
});

test('the operator sets the cost limit', async () => {
  const query = (first) => `{ wikis(first: 500) { nodes { accounts(first: ${first}) { nodes { name } } } } }`;
  const statuses = async (limit) => {
    const { anonymous } = await startSampleFarm({ env: limit ? { WIKIRIGHTS_COST_LIMIT: limit } : {} });
    return [(await anonymous.post(query(100))).status, (await anonymous.post(query(300))).status];
  };
  expect([await statuses('60000'), await statuses(null), await statuses('400000')]).toEqual([
    [400, 400],
    [200, 400],
    [200, 200],
  ]);
  expect(() => readSettings({ WIKIRIGHTS_COST_LIMIT: '10' })).toThrow(/WIKIRIGHTS_COST_LIMIT.*60000/);
});
