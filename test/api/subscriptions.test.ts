import { once } from 'node:events';
import WebSocket from 'ws';
import { revokeTokens } from '../../src/changes/tokens/mint';
import { apiClient } from '../support/api';
import { person, startFarm, startSampleFarm } from '../support/farm';
import { atEnd, eventually, onEachDatabase, sleep } from '../support/services';

const EVENTS =
  'subscription ($after: String, $filter: LogFilter) { logEvents(after: $after, filter: $filter) { sequence cursor kind target wiki { id } } }';
const head = async (api) => (await api.ask('{ logCursor }')).logCursor;
const follow = async (api, filter = null) => api.subscribe(EVENTS, { after: await head(api), filter });
const targets = ({ events }) => events.map(({ target }) => target);

async function rawSocket(url, parameters = undefined) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws');
  const messages = [];
  const closed = once(socket, 'close');
  atEnd(() => socket.terminate());
  socket.on('message', (data) => messages.push(JSON.parse(data)));
  await once(socket, 'open');
  socket.send(JSON.stringify({ type: 'connection_init', payload: parameters }));
  await Promise.race([once(socket, 'message'), closed]);
  return {
    socket,
    messages,
    closed,
    subscribe: (id, query, variables = {}) =>
      socket.send(JSON.stringify({ type: 'subscribe', id, payload: { query, variables } })),
  };
}

onEachDatabase('subscriptions', (database) => {
  let farm;
  beforeEach(async () => (farm = await startSampleFarm({ database })));
  afterEach(() => farm.stop());

  test('a client resumes on another gateway with no gap and no repeat, while changes go on', async () => {
    const other = apiClient((await startFarm({ url: farm.databaseUrl })).url);
    const filter = { kinds: ['GROUPS'], target: 'Sample Editor' };
    const first = await follow(other, filter);
    const grant = (day) =>
      farm.sysop.grant('enwiki', day % 4 === 0 ? 'Sample Bot' : 'Sample Editor', 'rollbacker', `${day} days`);
    for (let day = 1; day <= 8; day++) await grant(day);
    await eventually(() => expect(first.events.length).toBeGreaterThan(2));
    await first.stop();
    const received = [...first.events];
    for (let day = 9; day <= 16; day++) await grant(day);
    const second = farm.anonymous.subscribe(EVENTS, { after: received.at(-1).cursor, filter });
    for (let day = 17; day <= 24; day++) await grant(day);

    const logged = (await other.log({ ...filter, performer: 'Sample Sysop' }, 'sequence'))
      .map(({ sequence }) => sequence)
      .reverse();
    expect(logged).toHaveLength(18);
    await eventually(() => expect([...received, ...second.events].map(({ sequence }) => sequence)).toEqual(logged));
  });

  test('a membership that expires is an event', async () => {
    const { events } = await follow(farm.anonymous, { group: 'rollbacker' });
    await farm.sysop.grant('enwiki', 'Sample Editor', 'rollbacker', '2 seconds');
    await eventually(() => expect(events.map(({ kind }) => kind)).toEqual(['GROUPS', 'EXPIRY']));
  });

  test('private and hidden events reach only those entitled', async () => {
    const secretary = await farm.as('Board Secretary@boardwiki');
    const [outsider, insider, steward] = [
      await follow(farm.anonymous),
      await follow(secretary),
      await follow(farm.steward),
    ];
    await secretary.grant('boardwiki', 'Board Member', 'bot');
    await farm.steward.change('hideUser', { user: 'Sample Bot' });
    await farm.steward.change('changeAttestations', { user: 'Sample Sysop', add: ['adult'] });
    await farm.sysop.grant('enwiki', 'Sample Editor', 'rollbacker');
    await eventually(() =>
      expect([outsider, insider, steward].map(targets)).toEqual([
        ['Sample Editor'],
        ['Board Member', 'Sample Editor'],
        ['Sample Bot', 'Sample Sysop', 'Sample Editor'],
      ]),
    );
  });

  test('a token that is revoked or expires stops its stream', async () => {
    const streams = [
      await follow(farm.steward),
      await follow(await farm.as('Sample Steward', { expires: '3 seconds' })),
    ];
    await farm.sysop.grant('enwiki', 'Sample Editor', 'rollbacker');
    await eventually(() => expect(streams.map(({ events }) => events.length)).toEqual([1, 1]));
    await revokeTokens(farm.gateway, [farm.steward.token]);
    await eventually(() =>
      expect(streams.map(({ errors }) => errors[0]?.extensions.code)).toEqual(['UNAUTHENTICATED', 'UNAUTHENTICATED']),
    );
  });
});

describe('sockets', () => {
  let farm;
  beforeEach(async () => (farm = await startSampleFarm()));
  afterEach(() => farm.stop());

  test('a client that does not read stalls its stream instead of filling memory, and misses nothing', async () => {
    const after = await head(farm.anonymous);
    const count = 1500;
    await farm.load({ users: Array.from({ length: count }, (_, index) => person(`U${index}`, { enwiki: ['bot'] })) });
    const { socket, messages, subscribe } = await rawSocket(farm.url);
    socket.pause();
    const bulky = 'wiki { a: right(name: $long) { name } b: right(name: $long) { name } }';
    const { counter } = farm.gateway.store;
    const start = counter.statements;
    subscribe('1', `subscription ($after: String, $long: String!) { logEvents(after: $after) { ${bulky} } }`, {
      after,
      long: 'x'.repeat(15_000),
    });
    // The stream asks for the farm's revision before each event, so the statements show how far it got.
    await eventually(async () => {
      const before = counter.statements;
      await sleep(300);
      expect([before > start + 5, counter.statements - before < 3]).toEqual([true, true]);
    });
    expect(counter.statements - start).toBeLessThan(count / 2);
    socket.resume();
    await eventually(() => expect(messages.filter(({ type }) => type === 'next')).toHaveLength(count));
  });

  test('subscriptions on one socket are limited, and queries are sent to HTTP', async () => {
    const { messages, subscribe } = await rawSocket(farm.url);
    const refusals = () => messages.filter(({ type }) => type === 'error').map(({ payload }) => payload[0].message);
    subscribe('query', '{ __typename }');
    await eventually(() => expect(refusals()).toEqual([expect.stringContaining('as ordinary requests')]));
    for (let id = 0; id <= 10; id++) subscribe(String(id), EVENTS);
    await eventually(() => expect(refusals().slice(1)).toEqual(['One socket has at most 10 subscriptions.']));
  });

  test('subscriptions that reuse one id are limited too, and end with their socket', async () => {
    const { socket, messages, subscribe, closed } = await rawSocket(farm.url);
    const after = await head(farm.anonymous);
    await farm.bureaucrat.grant('enwiki', 'Sample Editor', 'bot');
    for (let count = 0; count < 30; count++) {
      if (count > 0) socket.send(JSON.stringify({ type: 'complete', id: '1' }));
      subscribe('1', EVENTS, { after });
    }
    const events = () => messages.filter(({ payload }) => payload?.data).length;
    await eventually(() => expect(events()).toBeGreaterThan(0));
    await sleep(300);
    expect(events()).toBeLessThanOrEqual(10);
    socket.close();
    await closed;
    const { counter } = farm.gateway.store;
    const logQuery = jest.spyOn(counter, 'logQuery');
    await farm.bureaucrat.revoke('enwiki', 'Sample Editor', 'bot');
    logQuery.mockClear();
    await sleep(600);
    expect(logQuery.mock.calls.filter(([text]) => text.includes('log_entry'))).toEqual([]);
  });

  test('sockets for one caller, and messages on one socket, are limited', async () => {
    const sockets = [];
    for (let count = 0; count <= 20; count++) sockets.push(await rawSocket(farm.url));
    expect((await sockets[20].closed)[0]).toBe(4429);
    for (let count = 0; count <= 240; count++) sockets[0].socket.send('{"type":"ping"}');
    expect((await sockets[0].closed)[0]).toBe(4429);
  });

  test('a token counts under `headers` too, and one anywhere else is refused rather than ignored', async () => {
    const { token } = await farm.as('Board Secretary@boardwiki');
    const after = await head(farm.anonymous);
    await apiClient(farm.url, token).grant('boardwiki', 'Board Member', 'bot');
    const { messages, subscribe } = await rawSocket(farm.url, { headers: { Authorization: `Bearer ${token}` } });
    subscribe('1', EVENTS, { after });
    await eventually(() => expect(messages[1].payload.data.logEvents.target).toBe('Board Member'));
    for (const parameters of [{ authToken: token }, { extra: { key: token } }]) {
      const [code, why] = await (await rawSocket(farm.url, parameters)).closed;
      expect([code, String(why)]).toEqual([4403, expect.stringContaining('"authorization"')]);
    }
  });

  test("a client's mistake has the code that it has over HTTP", async () => {
    const { messages, subscribe } = await rawSocket(farm.url);
    subscribe('0', 'subscription {');
    subscribe('1', 'subscription { nothing }');
    subscribe('2', EVENTS, { filter: 3 });
    subscribe('3', EVENTS, { after: 'x' });
    const code = (id) => {
      const { payload } = messages.find((message) => message.id === id);
      return (payload.errors ?? payload)[0].extensions.code;
    };
    await eventually(() =>
      expect([...'0123'].map(code)).toEqual([
        'GRAPHQL_PARSE_FAILED',
        'GRAPHQL_VALIDATION_FAILED',
        'BAD_USER_INPUT',
        'BAD_USER_INPUT',
      ]),
    );
  });

  test('a page on another origin cannot open one', async () => {
    const socket = new WebSocket(`${farm.url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws', {
      origin: 'https://elsewhere.example',
    });
    expect((await once(socket, 'error'))[0].message).toContain('403');
  });
});
