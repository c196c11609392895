// A real process with a small heap gets oversized text in every position of the schema, on every transport.
import { once } from 'node:events';
import { request } from 'node:http';
import fc from 'fast-check';
import { farmSchema } from '../../src/graphql/schema';
import { LIMITS } from '../../src/server/load/limits';
import { apiClient } from '../support/api';
import { startSampleFarm } from '../support/farm';
import { positions } from '../support/positions';
import { serve } from '../support/processes';
import { SEEDED } from '../support/rules';
import { atEnd, repetitions } from '../support/services';
import { transports } from '../support/transports';

const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index));
/** The schema itself, or a permission table under a long alias, takes several hundred kilobytes. */
const SHORT_REPLY = 2_000_000;
/** The code with which a WebSocket is closed for too long a message. */
const MESSAGE_TOO_BIG = 1009;

let server, anonymous, token, start;
beforeAll(async () => {
  const farm = await startSampleFarm();
  start = (await farm.anonymous.ask('{ logCursor }')).logCursor;
  await farm.bureaucrat.grant('enwiki', 'Sample Editor', 'bot');
  await farm.stop();
  server = await serve({
    DATABASE_URL: farm.databaseUrl,
    NODE_OPTIONS: '--max-old-space-size=512',
    WIKIRIGHTS_LOG_LEVEL: 'error',
  });
  anonymous = apiClient(server.url);
  token = farm.steward.token;
});
afterEach(async () => {
  expect(await anonymous.ask('{ __typename }')).toEqual({ __typename: 'Query' });
  expect(server.stderr).not.toContain('unexpected error');
});

/** Mostly just over the limit, and now and then as long as a request can hold. */
const overLength = (limit) =>
  fc.oneof(
    { weight: 30, arbitrary: fc.integer({ min: limit + 1, max: limit * 2 }) },
    fc.constant(400_000),
    fc.constant(1_900_000),
  );
const VALUE_PARTS = ['a', 'ж', 'a _', '9', '😀', ':', '&amp;'];
const textOf = (part, bytes) => part.repeat(Math.ceil(bytes / Buffer.byteLength(part)));
const TOO_LONG = {
  name: overLength(LIMITS.nameBytes).map((bytes) => 'a'.repeat(bytes)),
  value: fc
    .tuple(fc.constantFrom(...VALUE_PARTS), overLength(LIMITS.stringBytes))
    .map(([part, bytes]) => textOf(part, bytes)),
};
const LONGEST_ALLOWED = {
  name: fc.constant('a'.repeat(LIMITS.nameBytes)),
  value: fc.constantFrom(...VALUE_PARTS).map((part) => textOf(part, LIMITS.stringBytes - 8)),
};

describe.each(['query', 'mutation', 'subscription'])('in every position of a %s', (kind) => {
  /** CI sends each position on every transport. Elsewhere one position in a few goes on one, in rotation. */
  async function forEachReply(texts, check) {
    // These would end the token that the rest are sent with.
    const all = positions(farmSchema(), kind, start).filter(
      ({ request }) => !/signOut/.test(request('a').query) || texts === TOO_LONG,
    );
    expect(all.length).toBeGreaterThan(400);
    const drawn = fc.sample(fc.record(texts), { ...SEEDED, numRuns: all.length });
    // A filter that is allowed may match no event.
    const ways = Object.entries(transports(server.url, token, texts === TOO_LONG ? 20_000 : 300)[kind]);
    const oneIn = repetitions(1, 5);
    for (const [index, { where, sort, request }] of all.entries()) {
      if (index % oneIn !== 0) continue;
      for (const [transport, sendOver] of repetitions(ways, [ways[index % ways.length]]))
        check(await sendOver(request(drawn[index][sort])), `${where}, by ${transport}`);
    }
  }

  test(
    'text over the limit gets a short refusal that names the limit',
    () =>
      forEachReply(TOO_LONG, ({ status, text }, where) => {
        const refused = status === MESSAGE_TOO_BIG || (/LIMIT_EXCEEDED/.test(text) && /\d+ bytes/.test(text));
        expect({ where, reply: refused && text.length < 1000 ? 'refusal' : text.slice(0, 300) }).toEqual({
          where,
          reply: 'refusal',
        });
      }),
    600_000,
  );

  test('the longest text that is allowed gets a short reply', async () => {
    let answered = 0;
    await forEachReply(LONGEST_ALLOWED, ({ status, text }, where) => {
      // An address has less room than one string.
      if (status === 431) return;
      if (text.includes('"data":{')) answered++;
      const isFine = text.length < SHORT_REPLY && !/INTERNAL_SERVER_ERROR|LIMIT_EXCEEDED|UNAUTHENTICATED/.test(text);
      expect({ where, reply: isFine ? 'short' : text.slice(0, 300) }).toEqual({ where, reply: 'short' });
    });
    expect(answered).toBeGreaterThan(50);
  }, 600_000);
});

describe('a request inside every limit on its input', () => {
  const echoes = (count) => repeat(count, (index) => `a${index}: right(name: $n) { name }`).join(' ');
  const long = `ж${'a'.repeat(16_000)}`;

  test('is stopped if its reply would repeat an argument too often', async () => {
    const query = `query ($n: String!, $ids: [ID!]!) { nodes(ids: $ids) { ... on Wiki { ${echoes(45)} } } }`;
    const reply = await anonymous.post(query, { n: long, ids: Array(500).fill('enwiki') });
    expect(reply.data).toBeNull();
    expect(reply.errors).toMatchObject([{ message: expect.stringContaining(`more than ${LIMITS.replyBytes} bytes`) }]);
  });

  test('cannot fill the memory with replies that it never reads', async () => {
    const query = `query ($n: String!, $ids: [ID!]!) { nodes(ids: $ids) { ... on Wiki { ${echoes(30)} } } }`;
    const body = JSON.stringify({ query, variables: { n: long, ids: Array(50).fill('enwiki') } });
    const responses = [];
    // In CI, these are together more than the heap.
    for (let count = 0; count < repetitions(24, 4); count++) {
      const sent = request(`${server.url}/graphql`, {
        method: 'POST',
        agent: false,
        headers: { 'content-type': 'application/json' },
      });
      atEnd(() => sent.destroy());
      const [response] = await once(sent.end(body), 'response');
      expect(Number(response.headers['content-length'])).toBeGreaterThan(24_000_000);
      responses.push(response);
    }
    await expect(responses[0].toArray()).rejects.toThrow('aborted');
    expect(JSON.parse(Buffer.concat(await responses.at(-1).toArray())).data.nodes).toHaveLength(50);
  });
});
