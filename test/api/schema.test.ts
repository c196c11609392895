import { readFileSync } from 'node:fs';
import { getNamedType, isEnumType, isInputObjectType, isObjectType, isSpecifiedScalarType, printSchema } from 'graphql';
import { farmSchema } from '../../src/graphql/schema';
import { subgraphSdl } from '../../src/graphql/subgraph';
import { REASON_CODES } from '../../src/policy/reasons';
import { ROOT } from '../support/processes';

const schema = farmSchema();
const types = Object.values(schema.getTypeMap()).filter(
  (type) => !type.name.startsWith('__') && !isSpecifiedScalarType(type),
);
const fields = types
  .filter(isObjectType)
  .flatMap((type) =>
    Object.values(type.getFields()).map((field) => ({ type, field, id: `${type.name}.${field.name}` })),
  );

test('the committed SDL is current (npm run schema)', () => {
  expect(readFileSync(`${ROOT}/schema/schema.graphql`, 'utf8').replaceAll('\r\n', '\n')).toBe(
    `${printSchema(schema)}\n`,
  );
});

test('every type, field, argument and enum value has a description', () => {
  const parts = types.flatMap((type) => {
    const inner = isEnumType(type)
      ? type.getValues()
      : isObjectType(type) || isInputObjectType(type)
        ? Object.values(type.getFields())
        : [];
    return [type, ...inner, ...inner.flatMap((field) => field.args ?? [])].map((part) => ({
      id: `${type.name} ${part.name}`,
      part,
    }));
  });
  expect(parts.length).toBeGreaterThan(500);
  expect(parts.filter(({ part }) => !part.description).map(({ id }) => id)).toEqual([]);
});

test('every field and mutation states its access rule', () => {
  const allowed = ({ name }) =>
    name === 'Mutation'
      ? ['signedIn', 'signedInOrCredential', 'identified', 'operator']
      : ['open', 'filtered', 'confidential', 'operator'];
  expect(
    fields.filter(({ type, field }) => !allowed(type).includes(field.extensions.access)).map(({ id }) => id),
  ).toEqual([]);
});

test('a field that looks people or wikis up is never open', () => {
  const finds = ({ type, field }) => {
    const { name } = getNamedType(field.type);
    return (
      name.endsWith('Connection') ||
      (['Account', 'User', 'Wiki', 'LogEntry'].includes(name) && (field.args.length > 0 || type.name === 'Query'))
    );
  };
  expect(
    fields.filter((each) => finds(each) && each.field.extensions.access !== 'filtered').map(({ id }) => id),
  ).toEqual([]);
});

test('introspection lists every reason code', () => {
  expect(
    schema
      .getType('ReasonCode')
      .getValues()
      .map(({ name }) => name)
      .sort(),
  ).toEqual(REASON_CODES.toSorted());
});

test('the committed subgraph SDL is current (npm run schema)', () => {
  expect(readFileSync(`${ROOT}/schema/subgraph.graphql`, 'utf8').replaceAll('\r\n', '\n')).toBe(
    `${subgraphSdl(schema)}\n`,
  );
});

test('every connection has edges, and everything with an id is a Node', () => {
  const objects = types.filter(isObjectType);
  expect(objects.filter((type) => type.name.endsWith('Connection') && !type.getFields().edges)).toEqual([]);
  expect(schema.getPossibleTypes(schema.getType('Node')).map(String).sort()).toEqual(
    objects
      .filter((type) => type.getFields().id)
      .map(String)
      .sort(),
  );
});
