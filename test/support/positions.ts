// Walks the schema, and builds an operation for each place where a caller can put text.
import {
  getNamedType,
  getNullableType,
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isRequiredArgument,
} from 'graphql';

/** Ordinary values for the sample farm, by the name of the argument or field, so that resolvers do their work. */
const USUAL = [
  [/^(?:wiki|wikis|id|to)$/, 'enwiki'],
  [/^(?:user|names|target|performer)$/, 'Sample Editor'],
  [/^(?:for|within)$/, '1 day'],
  [/./, 'sysop'],
];
const USUAL_SCALARS = { Boolean: false, Int: 1, DateTime: '2024-01-01', JSON: {}, _Any: {} };

/** Stands for the text in a value until the operation is written. */
const HERE = Symbol('here');
class EnumValue {
  constructor(readonly name) {}
  toJSON() {
    return this.name;
  }
}

function usualFields(fields) {
  return Object.fromEntries(fields.filter(isRequiredArgument).map(({ name, type }) => [name, usualValue(type, name)]));
}

function usualValue(outer, name) {
  const type = getNullableType(outer);
  if (isListType(type)) return [usualValue(type.ofType, name)];
  if (isInputObjectType(type)) return usualFields(Object.values(type.getFields()));
  if (isEnumType(type)) return new EnumValue(type.getValues()[0].name);
  return USUAL_SCALARS[type.name] ?? USUAL.find(([pattern]) => pattern.test(name))[1];
}

/** One value for each scalar inside the type, with HERE in its place. Numbers and enums count: their errors quote the text. */
function markedValues(outer, within = []) {
  const type = getNullableType(outer);
  if (isListType(type)) return markedValues(type.ofType, within).map((item) => [item]);
  if (type.name === 'JSON' || type.name === '_Any') return [HERE, { __typename: 'User', name: HERE }];
  if (!isInputObjectType(type)) return [HERE];
  if (within.includes(type)) return [];
  const fields = Object.values(type.getFields());
  return fields.flatMap(({ name, type: inner }) =>
    markedValues(inner, [...within, type]).map((value) => ({ ...usualFields(fields), [name]: value })),
  );
}

function filled(value, text) {
  if (value === HERE) return text;
  if (Array.isArray(value)) return value.map((item) => filled(item, text));
  if (typeof value !== 'object' || value instanceof EnumValue) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, filled(inner, text)]));
}

function literal(value) {
  if (value instanceof EnumValue) return value.name;
  if (Array.isArray(value)) return `[${value.map(literal)}]`;
  if (typeof value !== 'object') return JSON.stringify(value);
  return `{${Object.entries(value).map(([key, inner]) => `${key}: ${literal(inner)}`)}}`;
}

/** `written` has the arguments that replace or join the usual ones, as GraphQL text. */
function fieldText(field, selection = '__typename', written = {}) {
  const usual = Object.entries(usualFields(field.args)).map(([name, value]) => [name, literal(value)]);
  // A stream from the start of the log has events at once.
  const more = field.args.some(({ name }) => name === 'first')
    ? { first: 2 }
    : field.name === 'logEvents'
      ? { after: '$start' }
      : {};
  const args = Object.entries({ ...Object.fromEntries(usual), ...more, ...written }).map((pair) => pair.join(': '));
  const inner = isLeafType(getNamedType(field.type)) ? '' : `{ ${selection} }`;
  return `${field.name}${args.length > 0 ? `(${args})` : ''} ${inner}`;
}

/** For each object type that a root leads to, a function that puts a selection of it at the end of a shortest path. */
function pathsFrom(schema, root) {
  const paths = new Map([[root, (selection) => selection]]);
  for (const [type, around] of paths) {
    for (const field of Object.values(type.getFields())) {
      const inner = getNamedType(field.type);
      if (isLeafType(inner)) continue;
      for (const object of isAbstractType(inner) ? schema.getPossibleTypes(inner) : [inner])
        if (!paths.has(object))
          paths.set(object, (selection) => around(fieldText(field, `... on ${object} { ${selection} }`)));
    }
  }
  return paths;
}

/**
 * Every place for text in operations of one kind. `sort` is `name` or `value`, and `request(text)` builds the operation.
 * `start` is the log's cursor from which a subscription begins.
 */
export function positions(schema, kind, start) {
  function request(selection, declared = [], variables = {}, operationName = undefined, fragments = '') {
    const usesStart = selection.includes('$start') || fragments.includes('$start');
    const all = usesStart ? [...declared, '$start: String'] : declared;
    return {
      query: `${kind} ${operationName ?? ''} ${all.length > 0 ? `(${all})` : ''} { ${selection} } ${fragments}`,
      variables: usesStart ? { ...variables, start } : variables,
      operationName,
    };
  }

  const root = schema.getRootType(kind);
  const first = fieldText(Object.values(root.getFields())[0]);
  const found = [
    ["the operation's name", (text) => request(first, [], {}, text)],
    [
      "a fragment's name",
      (text) => request(`...${text}`, [], {}, undefined, `fragment ${text} on ${root} { ${first} }`),
    ],
    ["a variable's name", (text) => request(first, [`$${text}: Int`], { [text]: 1 })],
    ["an unknown field's name", (text) => request(text)],
    ["an unknown type's name", (text) => request(`... on ${text} { ${first} }`)],
    ["an unknown directive's name", (text) => request(`... @${text} { ${first} }`)],
  ].map(([where, build]) => ({ where, sort: 'name', request: build }));
  found.push(
    {
      where: "a variable's default",
      sort: 'value',
      request: (text) => request(first, [`$v: String = ${literal(text)}`]),
    },
    { where: 'an unused variable', sort: 'value', request: (text) => request(first, [], { v: text }) },
    { where: 'a key in a variable', sort: 'value', request: (text) => request(first, [], { v: { [text]: 1 } }) },
    { where: 'an extension', sort: 'value', request: (text) => ({ ...request(first), extensions: { note: text } }) },
  );

  for (const [type, around] of pathsFrom(schema, root)) {
    for (const field of Object.values(type.getFields())) {
      const where = `${type}.${field.name}`;
      found.push({
        where: `an alias of ${where}`,
        sort: 'name',
        request: (text) => request(around(`${text}: ${fieldText(field)}`)),
      });
      for (const { name, type: argumentType } of field.args) {
        for (const [index, value] of markedValues(argumentType).entries()) {
          const withArgument = (written) => around(fieldText(field, undefined, { [name]: written }));
          found.push(
            {
              where: `${where}(${name}:), scalar ${index}, as a literal`,
              sort: 'value',
              request: (text) => request(withArgument(literal(filled(value, text)))),
            },
            {
              where: `${where}(${name}:), scalar ${index}, as a variable`,
              sort: 'value',
              request: (text) =>
                request(withArgument('$v'), [`$v: ${getNullableType(argumentType)}!`], { v: filled(value, text) }),
            },
          );
        }
      }
    }
  }
  return found;
}
