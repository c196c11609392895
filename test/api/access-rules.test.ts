import { getNamedType, isEnumType, isInputObjectType, isListType, isNonNullType } from 'graphql';
import { farmSchema } from '../../src/graphql/schema';
import { codes } from '../support/api';
import { startSampleFarm } from '../support/farm';

const mutations = Object.values(farmSchema().getMutationType().getFields()).filter(({ name }) => name !== 'signOut');

/** The least that the type accepts. */
function least(type) {
  const inner = getNamedType(type);
  if (isListType(type.ofType)) return [];
  if (isEnumType(inner)) return inner.getValues()[0].name;
  if (!isInputObjectType(inner)) return 'enwiki';
  const required = Object.values(inner.getFields()).filter(
    (field) => isNonNullType(field.type) && field.defaultValue === undefined,
  );
  return Object.fromEntries(required.map((field) => [field.name, least(field.type)]));
}

let farm, readOnly;
beforeAll(async () => {
  farm = await startSampleFarm();
  readOnly = await farm.as('operator', { readOnly: true });
});

test.each(mutations.map((field) => [field.name, field.extensions.access, field.args[0].type]))(
  '%s is held to its rule, %s',
  async (name, rule, type) => {
    const query = `mutation ($input: ${type}) { ${name}(input: $input) { changed refusals { code } } }`;
    const refusals = async (api) => codes((await api.ask(query, { input: least(type) }))[name].refusals);
    expect(await refusals(farm.anonymous)).toEqual(['NOT_SIGNED_IN']);
    const unmet = { signIn: 'CREDENTIAL_NEEDED', approveRequest: 'UNKNOWN_REQUEST' };
    expect(await refusals(readOnly)).toEqual([rule === 'identified' ? unmet[name] : 'TOKEN_TOO_NARROW']);
    expect((await refusals(farm.steward)).includes('OPERATOR_ONLY')).toBe(rule === 'operator');
  },
);

test("the operator's query is null to anyone else, and to an operator's token for one wiki", async () => {
  const callers = [farm.operator, farm.steward, await farm.as('operator', { wikis: ['enwiki'] })];
  const answers = await Promise.all(callers.map((api) => api.ask('{ policy(name: "enwiki-2016") }')));
  expect(answers.map(({ policy }) => policy !== null)).toEqual([true, false, false]);
});
