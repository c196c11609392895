import fc from 'fast-check';
import { parse, validate } from 'graphql';
import { farmSchema } from '../../src/graphql/schema';
import { startSampleFarm } from '../support/farm';
import { operations } from '../support/operations';
import { SEEDED } from '../support/rules';
import { onEachDatabase, repetitions } from '../support/services';

const schema = farmSchema();
const CLIENT_MISTAKES = ['BAD_USER_INPUT', 'LIMIT_EXCEEDED', 'FORBIDDEN', 'UNAUTHENTICATED'];

describe('the same question gets the same answer', () => {
  let api;
  beforeAll(async () => ({ anonymous: api } = await startSampleFarm()));

  test.each([
    [
      'an omitted variable leaves the default',
      'query ($e: Boolean) { check(input: { wiki: "enwiki", action: EDIT, page: { title: "X", exists: $e } }) { allowed } }',
      {},
      { check: { allowed: true } },
    ],
    [
      'a skipped spread leaves the other spreads of its fragment',
      '{ user(name: "Sample Bot") { name ...f @include(if: false) ...f } } fragment f on User { locked }',
      {},
      { user: { name: 'Sample Bot', locked: false } },
    ],
    [
      'a variable counts inside a JSON literal',
      'query ($r: String) { wiki(id: "enwiki") { policyImpact(changes: { groups: { bot: { addRights: [$r] } } }) { differences { added } } } }',
      { r: 'delete' },
      { wiki: { policyImpact: { differences: [{ added: ['delete'] }] } } },
    ],
    [
      'a variable counts inside an _Any literal',
      'query ($n: String) { _entities(representations: [{ __typename: "User", name: $n }]) { ... on User { name } } }',
      { n: 'Sample Bot' },
      { _entities: [{ name: 'Sample Bot' }] },
    ],
  ])('%s, however often it is asked', async (_rule, query, variables, answer) => {
    for (let run = 0; run < 8; run++) expect(await api.ask(query, variables)).toEqual(answer);
  });

  test.each([
    ['query ($n: Int) { wikis(first: $n) { totalCount } }', { n: null }, '"first" of non-null type'],
    ['query ($b: Boolean = true) { logCursor @include(if: $b) }', { b: null }, '"if" of non-null type'],
    [
      '{ wiki(id: "enwiki") { policyImpact(changes: { groups: { rollbacker: null } }) { visitors { lost } } } }',
      {},
      'unknown group "rollbacker"',
    ],
  ])('%s is the mistake of the client, and says which', async (query, variables, cause) => {
    expect((await api.post(query, variables)).errors).toMatchObject([
      { message: expect.stringContaining(cause), extensions: { code: 'BAD_USER_INPUT' } },
    ]);
  });
});

onEachDatabase('generated operations', (database) => {
  test.each([
    ['query', repetitions(1500, 300)],
    ['mutation', repetitions(600, 150)],
  ])(
    'no valid %s is an internal error',
    async (kind, numRuns) => {
      const farm = await startSampleFarm({ database });
      const callers = [farm.anonymous, farm.operator, farm.steward];
      let answered = 0;
      await fc.assert(
        fc.asyncProperty(operations(schema, kind), fc.constantFrom(0, 1, 2), async ({ query, variables }, caller) => {
          expect(validate(schema, parse(query))).toEqual([]);
          const { errors = [] } = await callers[caller].post(query, variables);
          expect(errors.filter(({ extensions }) => !CLIENT_MISTAKES.includes(extensions.code))).toEqual([]);
          if (errors.length === 0) answered++;
          if (caller > 0 && /signOut|revokeToken/.test(query))
            callers[caller] = await farm.as(caller === 1 ? 'operator' : 'Sample Steward');
        }),
        { ...SEEDED, numRuns },
      );
      expect(answered).toBeGreaterThan(numRuns / 3);
      expect(farm.logLines.filter((line) => line.includes('unexpected error'))).toEqual([]);
    },
    300_000,
  );
});
