import fc from 'fast-check';
import {
  getNamedType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isNonNullType,
  isUnionType,
} from 'graphql';

const ODD_TEXT = [
  '',
  ' ',
  'x ',
  '\0',
  '\n',
  '\ud800',
  '😀',
  '\'\\"%_',
  '|',
  'constructor',
  '__proto__',
  'é'.repeat(300),
];
const NAMES = ['Sample Editor', 'sample_Sysop', 'Sample Steward', 'Nobody', '~2026-1', '192.0.2.1', '2001:db8::/32'];
const GROUPS = ['sysop', 'steward', 'autoconfirmed', '*', 'user', 'temp', 'global-sysop', 'sysops', '(blocked)'];
const WIKIS = ['enwiki', 'metawiki', 'boardwiki', 'smallwiki', 'nowiki'];
const TIMES = ['1 day', '0 seconds', '999999999 years', '200000 years', 'infinite', '1970-01-01', '9999-12-31'];
const cursor = (position) => Buffer.from(JSON.stringify(position)).toString('base64url');
const CURSORS = [null, 'A', '\ud800', [0, 0], [2 ** 53 - 1, 1], -1, ['', ''], [1e308, '', '', '']].map(cursor);

/** Values that mean something, by the name of the argument or field that takes them. */
const LIKELY = [
  [/^(?:wiki|wikis|to)$/, WIKIS],
  // The numbers of the sample farm's requests.
  [/^id$/, [...WIKIS, '1', '2', '3']],
  [/^(?:group|groups|remove|add|columns)$/, GROUPS],
  [/^(?:user|names|target|performer|newName|ip|prefix)$/, NAMES],
  [/^(?:expiry|for|within|activeWithin)$/, TIMES],
  [/^after$/, CURSORS],
  [/^title$/, ['Sun', 'MediaWiki:Common.js', ':', 'Talk:', '&#0;', 'Special:Log']],
  [/^(?:right|rights)$|[pP]rotection/, ['delete', 'userrights', 'sysop', 'delte']],
  [/./, [...GROUPS, ...NAMES, 'delete', 'Small wikis', 'mediawiki', 'enwiki-2016']],
];
const JSON_VALUES = [
  {},
  [],
  0,
  'text',
  { groups: { rollbacker: null } },
  { groups: { user: null, sysop: { inherits: 'sysop', add: ['nothing'] } } },
  { groups: { sysop: { autopromote: { none: [] }, revokes: ['read'] } } },
  { extends: 'mediawiki' },
  { __typename: 'User', name: 'Sample Editor' },
  { __typename: 'Account', name: '', wiki: { id: 'enwiki' } },
  { __typename: 'Wiki', id: null },
];

/** Builds one valid operation. `pick` chooses from a list. */
function operation(schema, kind, pick) {
  const chance = (oneIn) => pick([...Array(oneIn).keys()]) === oneIn - 1;
  const [definitions, fragments, variables] = [[], [], {}];
  let aliases = 0;

  function scalar(type, name) {
    if (isEnumType(type)) return pick(type.getValues()).name;
    if (type.name === 'Boolean') return pick([false, true]);
    if (type.name === 'Int') return chance(12) ? pick([-1, 2 ** 31 - 1, -(2 ** 31)]) : pick([2, 0, 1, 3, 8]);
    if (type.name === 'DateTime') return pick(['2024-01-01', '1970-01-01T00:00:00Z', '9999-12-31T23:59:59Z']);
    if (type.name === 'JSON' || type.name === '_Any') return pick(JSON_VALUES);
    return pick(chance(6) ? ODD_TEXT : LIKELY.find(([pattern]) => pattern.test(name))[1]);
  }

  const given = (fields) =>
    fields.filter(({ type, defaultValue }) => (isNonNullType(type) && defaultValue === undefined) || chance(3));
  const several = (make) => Array.from({ length: pick([1, 0, 2]) }, make);

  function value(type, name) {
    if (!isNonNullType(type) && chance(5)) return null;
    const inner = isNonNullType(type) ? type.ofType : type;
    if (isListType(inner)) return several(() => value(inner.ofType, name));
    if (!isInputObjectType(inner)) return scalar(inner, name);
    return Object.fromEntries(
      given(Object.values(inner.getFields())).map((field) => [field.name, value(field.type, field.name)]),
    );
  }

  const written = (item) =>
    Array.isArray(item)
      ? `[${item.map(written)}]`
      : item && typeof item === 'object'
        ? `{${Object.entries(item).map(([key, inner]) => `${key}: ${written(inner)}`)}}`
        : JSON.stringify(typeof item === 'string' ? item.toWellFormed() : item);

  /** A nullable variable may stand where there is a default, and may then be null or left out. */
  function variable(type, name, hasDefault) {
    const declared = hasDefault && isNonNullType(type) && chance(2) ? type.ofType : type;
    const key = `v${definitions.length}`;
    definitions.push(`$${key}: ${declared}`);
    if (isNonNullType(declared) || !chance(3)) variables[key] = value(declared, name);
    return `$${key}`;
  }

  function literal(type, name, hasDefault = false) {
    if (chance(4)) return variable(type, name, hasDefault);
    if (!isNonNullType(type) && chance(5)) return 'null';
    const inner = isNonNullType(type) ? type.ofType : type;
    if (isListType(inner)) return `[${several(() => literal(inner.ofType, name))}]`;
    if (isInputObjectType(inner)) return `{${pairs(Object.values(inner.getFields()))}}`;
    return isEnumType(inner) ? scalar(inner, name) : written(scalar(inner, name));
  }

  const pairs = (fields) =>
    given(fields)
      .map(({ name, type, defaultValue }) => `${name}: ${literal(type, name, defaultValue !== undefined)}`)
      .join(', ');

  function directive() {
    if (!chance(10)) return '';
    const key = `v${definitions.length}`;
    definitions.push(`$${key}: Boolean = ${pick([true, false])}`);
    if (chance(2)) variables[key] = pick([true, false, null]);
    return `@${pick(['include', 'skip'])}(if: $${key})`;
  }

  function field(type, depth) {
    const fields = Object.values(type.getFields()).filter((each) => depth > 0 || isLeafType(getNamedType(each.type)));
    if (fields.length === 0) return '__typename';
    const chosen = pick(fields);
    const inner = getNamedType(chosen.type);
    const args = pairs(chosen.args);
    const nested = isLeafType(inner) ? '' : selection(inner, depth - 1);
    return `a${aliases++}: ${chosen.name}${args && `(${args})`} ${directive()} ${nested}`;
  }

  function selection(type, depth) {
    if (isUnionType(type))
      return `{ ${type
        .getTypes()
        .map((member) => `... on ${member} ${selection(member, 0)}`)
        .join(' ')} }`;
    const parts = Array.from({ length: aliases < 25 ? pick([1, 2, 3]) : 1 }, () => {
      if (!chance(6)) return field(type, depth);
      const body = field(type, depth);
      fragments.push(`fragment f${fragments.length} on ${type} { ${body} }`);
      return `...f${fragments.length - 1} ${directive()}`;
    });
    return `{ ${parts.join(' ')} }`;
  }

  const body = selection(schema.getRootType(kind), 4);
  const head = definitions.length > 0 ? `(${definitions.join(', ')})` : '';
  return { query: `${kind} ${head} ${body} ${fragments.join(' ')}`, variables };
}

/** Valid operations of the schema, with nulls, omitted variables, directives, fragments and edge values. */
export function operations(schema, kind) {
  return fc.noShrink(
    fc
      .infiniteStream(fc.noBias(fc.nat()))
      .map((numbers) => operation(schema, kind, (items) => items[numbers.next().value % items.length])),
  );
}
