import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { get } from 'node:http';
import { json } from 'node:stream/consumers';
import { createClient } from 'graphql-sse';
import { startSampleFarm } from '../support/farm';

let farm;
beforeAll(async () => (farm = await startSampleFarm()));

async function send(body, url = farm.url) {
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(`${url}/graphql`, { method: 'POST', headers, body: JSON.stringify(body) });
  return response.json();
}
const codeOf = ({ errors }) => errors[0].extensions.code;
const hashed = (query) => ({
  persistedQuery: { version: 1, sha256Hash: createHash('sha256').update(query).digest('hex') },
});
const COSTLY = 'query ($n: Int!) { wikis(first: $n) { nodes { accounts(first: $n) { nodes { name } } } } }';

test('a persisted query is asked for once, and then meets the same limits as its text', async () => {
  const extensions = hashed(COSTLY);
  expect(codeOf(await send({ extensions, variables: { n: 1 } }))).toBe('PERSISTED_QUERY_NOT_FOUND');
  const answer = await send({ query: COSTLY, extensions, variables: { n: 1 } });
  expect(answer.data.wikis.nodes).toHaveLength(1);
  expect(await send({ extensions, variables: { n: 1 } })).toEqual(answer);
  expect(codeOf(await send({ extensions, variables: { n: 500 } }))).toBe('LIMIT_EXCEEDED');
});

test.each([
  [hashed('{ other }'), 'provided sha does not match query'],
  [
    { persistedQuery: { ...hashed('{ __typename }').persistedQuery, version: 2 } },
    'Unsupported persisted query version',
  ],
])('a faulty persisted query is a bad request that names its cause', async (extensions, message) => {
  expect((await send({ query: '{ __typename }', extensions })).errors).toEqual([
    { message, extensions: { code: 'BAD_REQUEST' } },
  ]);
});

test.each(['%23%ZZ', '#%0A%7B'])('a GET whose query ends in %s meets the limits', async (ending) => {
  const query = encodeURIComponent(COSTLY.replace('query ($n: Int!)', '').replaceAll('$n', '500'));
  const options = { path: `/graphql?query=${query}${ending}`, headers: { 'apollo-require-preflight': '1' } };
  const [response] = await once(get(farm.url, options), 'response');
  expect(codeOf(await json(response))).toBe('LIMIT_EXCEEDED');
});

test.each([{}, 'text', { query: '{ __typename }', variables: '{}' }, { query: 1 }])(
  'a batch with the member %j is refused before its change is made',
  async (member) => {
    const response = await fetch(`${farm.url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', authorization: `Bearer ${farm.steward.token}` },
      body: JSON.stringify([{ query: 'mutation { lockUser(input: { user: "Sample Bot" }) { changed } }' }, member]),
    });
    expect((await response.json()).errors[0].message).toMatch(
      'Operation 2 of the batch is malformed, so none was run.',
    );
    expect(await farm.anonymous.user('Sample Bot', 'locked')).toEqual({ locked: false });
  },
);

test('keys that mean nothing count among the values of a request', async () => {
  const { errors } = await send({ query: '{ __typename }', padding: Array(200_001).fill({}) });
  expect(errors[0].message).toMatch('at most 200000 values');
});

test('large bodies give their places back, whether they are answered, refused or malformed', async () => {
  const padding = ' '.repeat(20_000);
  for (const body of ['{"query":"{ __typename }"}', '{"query":"{ nothing }"}', '{"query":']) {
    const statuses = new Set();
    for (let count = 0; count < 10; count++) {
      const response = await fetch(`${farm.url}/graphql`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: padding + body,
      });
      await response.text();
      statuses.add(response.status);
    }
    expect([...statuses]).toEqual([body.includes('__typename') ? 200 : 400]);
  }
});

test('a batch is answered in order, under one cost limit and a most of 20', async () => {
  const wiki = (id) => ({ query: `{ wiki(id: "${id}") { id } }` });
  expect(await send([wiki('enwiki'), wiki('dewiki')])).toEqual(
    ['enwiki', 'dewiki'].map((id) => ({ data: { wiki: { id } } })),
  );
  const half = { query: COSTLY, variables: { n: 230 } };
  expect((await send(half)).errors).toBeUndefined();
  expect(codeOf(await send([half, half]))).toBe('LIMIT_EXCEEDED');
  expect(codeOf(await send(Array(21).fill(wiki('enwiki'))))).toBe('LIMIT_EXCEEDED');
});

test('each operation of a batch counts towards the rate', async () => {
  const limited = await startSampleFarm({ env: { WIKIRIGHTS_RATE_LIMIT: '5' } });
  const batch = Array(4).fill({ query: '{ __typename }' });
  expect(await send(batch, limited.url)).toHaveLength(4);
  expect(codeOf(await send(batch, limited.url))).toBe('RATE_LIMITED');
});

test('an event stream gives what its caller may see', async () => {
  const { logCursor } = await farm.anonymous.ask('{ logCursor }');
  const firstWiki = async (headers) => {
    const client = createClient({ url: `${farm.url}/graphql`, headers, retryAttempts: 0 });
    const query = `subscription { logEvents(after: "${logCursor}", filter: { kinds: [NEW_ACCOUNT] }) { wiki { id } } }`;
    for await (const { data } of client.iterate({ query })) return data.logEvents.wiki.id;
  };
  const seen = Promise.all([firstWiki({}), firstWiki({ authorization: `Bearer ${farm.operator.token}` })]);
  const changes = [
    ['createAccount', { wiki: 'boardwiki', name: 'Newcomer' }],
    ['createUser', { wiki: 'enwiki', name: 'Other newcomer' }],
  ];
  for (const [field, input] of changes) expect((await farm.operator.change(field, input)).refusals).toEqual([]);
  expect(await seen).toEqual(['enwiki', 'boardwiki']);
});
