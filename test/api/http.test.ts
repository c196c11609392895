import { getIntrospectionQuery } from 'graphql';
import { auditServer } from 'graphql-http';
import { revokeTokens } from '../../src/changes/tokens/mint';
import { readSettings } from '../../src/server/settings';
import { apiClient, basic } from '../support/api';
import { startFarm, startSampleFarm } from '../support/farm';

let farm;
beforeAll(
  async () => (farm = await startSampleFarm({ env: { WIKIRIGHTS_CORS_ORIGINS: 'https://tools.example.org' } })),
);

const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const get = (path, headers = {}) => fetch(farm.url + path, { headers });

describe('limits', () => {
  const bomb = repeat(30, (index) => `fragment f${index} on Query { ...f${index + 1} ...f${index + 1} }`).join(' ');
  test.each(
    [
      ['body', 413, 'larger than 2097152 bytes', '{ __typename }', { padding: 'x'.repeat(2_200_000) }],
      ['tokens', 400, 'more than 12000 tokens', `{ users(names: [${'"a" '.repeat(13_000)}]) { name } }`],
      ['fields', 400, 'more than 500 fields', `{ ${'__typename '.repeat(501)} }`],
      ['fragments', 400, 'more than 500 fields', `{ ...f0 } ${bomb} fragment f30 on Query { __typename }`],
      [
        'depth',
        400,
        'more than 12 levels',
        `{ wiki(id: "enwiki") ${'{ group(name: "a") { wiki '.repeat(6)}{ id }${' } }'.repeat(6)} }`,
      ],
      ['aliases', 400, 'more than 50 aliases', `{ ${repeat(51, (index) => `a${index}: __typename`).join(' ')} }`],
      [
        'cost',
        400,
        'Page sizes multiply',
        '{ wikis(first: 500) { nodes { accounts(first: 500) { nodes { name } } } } }',
      ],
      [
        'cost, by a default',
        400,
        'Page sizes multiply',
        'query ($n: Int! = 500) { wikis(first: $n) { nodes { accounts(first: $n) { nodes { name } } } } }',
      ],
      [
        'page size, by an odd name',
        400,
        'at most 500 items',
        'query ($toString: Int! = 501) { wikis(first: $toString) { totalCount } }',
      ],
      ['page size', 400, 'at most 500 items', 'query ($n: Int!) { wikis(first: $n) { totalCount } }', { n: 501 }],
      [
        'batch size',
        400,
        'at most 500 items',
        'query ($names: [String!]!) { users(names: $names) { name } }',
        { names: repeat(501, String) },
      ],
      ['alias', 400, 'at most 255 bytes', `{ ${'a'.repeat(256)}: __typename }`],
      ['text', 400, 'at most 16384 bytes', 'query ($n: String!) { user(name: $n) { name } }', { n: 'ж'.repeat(8193) }],
      ['document', 400, 'more than 524288 bytes', `{ __typename } #${' '.repeat(530_000)}`],
      ['repetition', 400, 'repeats the field user', `{ ${'user(name: "A") { name } '.repeat(200)} }`],
      ['variables', 400, 'at most 200000 values', '{ __typename }', { v: repeat(500, () => repeat(401, () => 0)) }],
      ['nesting', 400, 'nested', `{ users(names: ${'['.repeat(5000)}${']'.repeat(5000)}) { name } }`],
    ].map(([limit, status, cause, query, variables]) => ({ limit, status, cause, query, variables })),
  )('too much $limit is refused before any work', async ({ status, cause, query, variables }) => {
    const reply = await farm.anonymous.post(query, variables);
    expect(reply).toMatchObject({
      status,
      errors: [{ message: expect.stringContaining(cause), extensions: { code: 'LIMIT_EXCEEDED' } }],
    });
    expect(reply.data).toBeUndefined();
  });

  test('apihighlimits raises lists to 5,000', async () => {
    const status = async (who, first) => (await who.post(`{ wikis(first: ${first}) { totalCount } }`)).status;
    expect([
      await status(farm.editor, 500),
      await status(farm.editor, 501),
      await status(farm.sysop, 5000),
      await status(farm.operator, 5001),
    ]).toEqual([200, 400, 200, 400]);
  });

  test('introspection fits', async () => {
    expect(
      (await farm.anonymous.ask(getIntrospectionQuery({ inputValueDeprecation: true }))).__schema.types.length,
    ).toBeGreaterThan(80);
  });

  test('the request rate is limited for each caller, and neither a made-up token nor a forwarded address resets it', async () => {
    const limited = await startFarm({ env: { WIKIRIGHTS_RATE_LIMIT: '3' } });
    const replies = [];
    for (let index = 0; index < 4; index++)
      replies.push(
        await apiClient(limited.url, `wr_${index}`, { 'x-forwarded-for': `192.0.2.${index}` }).post('{ __typename }'),
      );
    expect(replies.map(({ status }) => status)).toEqual([401, 401, 401, 429]);
    expect(Number(replies[3].headers.get('retry-after'))).toBeGreaterThan(0);
    expect((await limited.operator.post('{ __typename }')).status).toBe(200);
  });

  test('behind a configured proxy, the address that it forwards is the caller', async () => {
    const proxied = await startFarm({ env: { WIKIRIGHTS_RATE_LIMIT: '1', WIKIRIGHTS_TRUSTED_PROXIES: '127.0.0.0/8' } });
    const from = async (chain) =>
      (await proxied.anonymous.with({ 'x-forwarded-for': chain }).post('{ __typename }')).status;
    expect([await from('192.0.2.1'), await from('192.0.2.2'), await from('192.0.2.9, 192.0.2.1')]).toEqual([
      200, 200, 429,
    ]);
  });
});

describe('safety', () => {
  test('a GET makes no mutation, and a plain form post is refused', async () => {
    const query = 'mutation { lockUser(input: { user: "Sample Bot" }) { changed } }';
    const authorization = `Bearer ${farm.steward.token}`;
    expect(
      (await get(`/graphql?${new URLSearchParams({ query })}`, { authorization, 'apollo-require-preflight': '1' }))
        .status,
    ).toBe(405);
    expect(
      (
        await fetch(`${farm.url}/graphql`, {
          method: 'POST',
          headers: { authorization },
          body: JSON.stringify({ query }),
        })
      ).status,
    ).toBe(400);
    expect((await get('/graphql?query={__typename}')).status).toBe(400);
    expect(await farm.anonymous.user('Sample Bot', 'locked')).toEqual({ locked: false });
  });

  test('the limits hold for a GET too', async () => {
    const search = new URLSearchParams({
      query: 'query ($n: Int!) { wikis(first: $n) { totalCount } }',
      variables: '{"n":9999}',
    });
    expect(await (await get(`/graphql?${search}`, { 'apollo-require-preflight': '1' })).text()).toContain(
      'LIMIT_EXCEEDED',
    );
  });

  test('CORS is only for the configured origins', async () => {
    const allowed = async (origin) =>
      (await farm.anonymous.with({ origin }).post('{ __typename }')).headers.get('access-control-allow-origin');
    expect([await allowed('https://tools.example.org'), await allowed('https://elsewhere.example')]).toEqual([
      'https://tools.example.org',
      null,
    ]);
  });

  test('a token that is revoked or malformed is refused, not taken for a visitor', async () => {
    const doomed = await farm.as('Sample Bot');
    expect((await doomed.post('{ viewer { name } }')).status).toBe(200);
    await revokeTokens(farm.gateway, [doomed.token]);
    for (const who of [doomed, farm.anonymous.with({ authorization: 'Basic abc' })]) {
      expect(await who.post('{ __typename }')).toMatchObject({
        status: 401,
        errors: [{ extensions: { code: 'UNAUTHENTICATED' } }],
      });
    }
  });

  test('the log is JSON with request ids, and holds no credential, name or injected line', async () => {
    farm.logLines.length = 0;
    const credential = basic('Sample Sysop@bot', 'hunter2');
    await farm.steward
      .with({ 'x-request-id': 'trace-1', 'x-mediawiki-authorization': credential })
      .ask('{ user(name: "Sample Bot") { name } }');
    const { headers } = await get('/user/Sample%20Bot?x=%0A', { 'x-request-id': '"}{ bad' });
    expect(farm.logLines.map((line) => JSON.parse(line))).toMatchObject([
      { requestId: 'trace-1', route: '/graphql', status: 200 },
      { requestId: headers.get('x-request-id') },
    ]);
    expect(farm.logLines.join()).not.toMatch(new RegExp(`wr_|Sample|bad|${credential.slice(6, 20)}`));
  });

  test('an unexpected fault is logged with its stack and the request id, and shows neither stack nor SQL', async () => {
    const broken = await startSampleFarm();
    await broken.gateway.store.source.query("UPDATE block SET options = 'not JSON'");
    await broken.gateway.store.source.query('DROP TABLE log_entry');
    const replies = [
      await broken.anonymous.post('{ wiki(id: "enwiki") { blocks { nodes { by } } } }'),
      await broken.anonymous.post('{ log { nodes { at } } }'),
    ];
    const errors = replies.flatMap((reply) => reply.errors);
    const ids = replies.map(({ headers }) => headers.get('x-request-id'));
    expect(errors.map(({ extensions }) => extensions)).toEqual([
      { code: 'INTERNAL_SERVER_ERROR' },
      { code: 'DATABASE_FAILED' },
    ]);
    expect(errors[0].message).toContain(ids[0]);
    expect(broken.logLines.map((line) => JSON.parse(line)).filter(({ level }) => level === 'error')).toMatchObject([
      { requestId: ids[0], error: 'SyntaxError', stack: expect.stringMatching(/at .*store.blocks\.ts:\d/) },
      { requestId: ids[1], stack: expect.stringMatching(/\.ts:\d/) },
    ]);
    expect(JSON.stringify(errors)).not.toMatch(/\.[jt]s:\d/);
    expect(JSON.stringify([errors, broken.logLines])).not.toMatch(/SELECT|log_entry/);
  });

  test('the GraphQL over HTTP audit finds no MUST broken, and misses only what docs/api.md explains', async () => {
    const results = await auditServer({ url: `${farm.url}/graphql`, fetchFn: fetch });
    const missed = results.filter(({ status }) => status !== 'ok').map(({ name }) => name);
    expect(results.length).toBeGreaterThan(50);
    expect(missed.filter((name) => name.startsWith('MUST'))).toEqual([]);
    expect(missed.filter((name) => !/GET|200 .* accepting application\/json$/.test(name))).toEqual([]);
  });
});

describe('operations', () => {
  test('liveness, readiness and metrics answer', async () => {
    expect([(await get('/healthz')).status, (await get('/readyz')).status, (await get('/nothing')).status]).toEqual([
      200, 200, 404,
    ]);
    expect(await (await get('/metrics')).text()).toMatch(
      /^wikirights_request_duration_seconds_count\{route="\/healthz",status="200"\} 1$/m,
    );
  });

  test.each([
    [{ WIKIRIGHTS_RATE_LIMIT: 'many' }, 'WIKIRIGHTS_RATE_LIMIT: it must be a whole number'],
    [{ WIKIRIGHTS_RATELIMIT: '1' }, 'WIKIRIGHTS_RATELIMIT: there is no such setting'],
    [{ WIKIRIGHTS_CORS_ORIGINS: '*' }, 'must be origins'],
    [{ WIKIRIGHTS_TRUSTED_PROXIES: 'true' }, 'addresses or CIDR ranges'],
    [{ WIKIRIGHTS_BOT_PASSWORD_X: 'hunter2' }, /^(?!.*hunter2).*must be a bot password/],
    [{ DATABASE_URL: 'postgres://u:hunter2@h/d' }, /^(?!.*hunter2)DATABASE_URL must be/],
  ])('the setting %j stops the start', (env, message) => expect(() => readSettings(env)).toThrow(message));
});
