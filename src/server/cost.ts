import {
  getNamedType,
  getNullableType,
  isInterfaceType,
  isListType,
  isObjectType,
  Kind,
  valueFromASTUntyped,
  type FieldNode,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import { InputError } from '../policy/input-error';
import { BATCH_SIZE, HIGH_BATCH_SIZE } from '../policy/rates';
import type { ParsedDocument } from './document-size';
import { LIMITS, overLimit } from './limits';

/** A list of objects that has no `first` and states no size. */
const ASSUMED_SIZE = 10;
const COUNT_ARGUMENTS = ['first', 'points'];
const BATCH_ARGUMENTS = ['names', 'keys', 'ids', 'inputs', 'representations'];
/** A router decides how many entities it asks for at once, so only their cost limits them. */
const UNBOUNDED_ARGUMENT = 'representations';
const VALUE_DEPTH = 40;

export interface QueryCost {
  cost: number;
  /** The longest page or list in the request. */
  longest: number;
}

function longestList(value: unknown, room: number): number {
  if (typeof value !== 'object' || value === null) return 0;
  if (room === 0) throw overLimit(`A value is nested more than ${VALUE_DEPTH} levels deep.`);
  let longest = Array.isArray(value) ? value.length : 0;
  for (const key in value) longest = Math.max(longest, longestList((value as Record<string, unknown>)[key], room - 1));
  return longest;
}

/** What an operation would cost at most: each field its weight, times the size of every list that it is in. */
export function costOf(
  schema: GraphQLSchema,
  { fragments }: ParsedDocument,
  operation: OperationDefinitionNode,
  given: Record<string, unknown>,
): QueryCost {
  // With no prototype, a variable named like `toString` is not mistaken for one that was given.
  const variables = Object.assign(Object.create(null) as Record<string, unknown>, given);
  for (const { variable, defaultValue } of operation.variableDefinitions ?? []) {
    if (defaultValue && variables[variable.name.value] === undefined)
      variables[variable.name.value] = valueFromASTUntyped(defaultValue);
  }
  const lengths = new Map(
    Object.entries(variables).map(([name, value]) => [name, longestList(value, VALUE_DEPTH - 1)]),
  );
  let longest = 0;

  /** How many items a field's arguments ask for, and what they add to its own cost. */
  const asked = (node: FieldNode, field: GraphQLField<unknown, unknown>): { count: number; extra: number } => {
    let extra = 0;
    const costWith = field.extensions.costWith as { arguments: string[]; cost: number } | undefined;
    let count: number | undefined;
    for (const { name, defaultValue } of field.args) {
      const written = node.arguments?.find((argument) => argument.name.value === name)?.value;
      const value = (written && valueFromASTUntyped(written, variables)) ?? defaultValue;
      const length = written && written.kind !== Kind.VARIABLE ? longestList(value, VALUE_DEPTH) : 0;
      if (name !== UNBOUNDED_ARGUMENT) longest = Math.max(longest, length);
      else if (written?.kind === Kind.VARIABLE) lengths.delete(written.name.value);
      if (costWith?.arguments.includes(name) && value !== undefined && value !== null) extra = costWith.cost;
      if (BATCH_ARGUMENTS.includes(name)) count = Array.isArray(value) ? value.length : 1;
      if (!COUNT_ARGUMENTS.includes(name) || typeof value !== 'number') continue;
      if (value < 0) throw new InputError(`\`${name}\` cannot be negative.`);
      longest = Math.max(longest, (count = value));
    }
    count ??= isListType(getNullableType(field.type)) ? Number(field.extensions.size ?? ASSUMED_SIZE) : 1;
    return { count, extra };
  };

  /** `page` is the size of the page that these fields describe: it multiplies `nodes` and `edges` alone. */
  const cost = (type: GraphQLNamedType | null | undefined, { selections }: SelectionSetNode, page: number): number => {
    let total = 0;
    for (const node of selections) {
      if (node.kind !== Kind.FIELD) {
        const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments.get(node.name.value);
        if (fragment)
          total += cost(
            fragment.typeCondition ? schema.getType(fragment.typeCondition.name.value) : type,
            fragment.selectionSet,
            page,
          );
        continue;
      }
      const field = isObjectType(type) || isInterfaceType(type) ? type.getFields()[node.name.value] : undefined;
      total += node.name.value === '__schema' ? 20_000 : Number(field?.extensions.cost ?? 1);
      if (!field) continue;
      const isPage = type?.name.endsWith('Connection') && /^(?:nodes|edges)$/.test(field.name);
      const { count, extra } = isPage ? { count: page, extra: 0 } : asked(node, field);
      total += extra + count * Number(field.extensions.itemCost ?? 0);
      const inner = getNamedType(field.type);
      if (node.selectionSet)
        total += inner.name.endsWith('Connection')
          ? count + cost(inner, node.selectionSet, count)
          : count * cost(inner, node.selectionSet, 1);
    }
    return total;
  };
  const total = cost(schema.getRootType(operation.operation), operation.selectionSet, 1);
  return { cost: total, longest: [...lengths.values()].reduce((most, length) => Math.max(most, length), longest) };
}

/** `batchLimit` is asked for only if the request is beyond what anyone may ask. */
export function checkCost({ cost, longest }: QueryCost, batchLimit: () => number): void {
  if (longest <= BATCH_SIZE && cost <= BATCH_SIZE * LIMITS.costPerBatchItem) return;
  const limit = batchLimit();
  const hint = limit < HIGH_BATCH_SIZE ? ' With apihighlimits the limit is ten times that.' : '';
  if (longest > limit)
    throw overLimit(`A list or batch has at most ${limit} items, and this asks for ${longest}.${hint}`);
  const most = limit * LIMITS.costPerBatchItem;
  if (cost > most)
    throw overLimit(
      `The query could cost ${cost}, and the limit is ${most}. Page sizes multiply: lower \`first\`.${hint}`,
    );
}

/** How many requests to connected wikis a query of this cost may make. */
export function lookupsAllowed({ cost }: QueryCost, batchLimit: number): number {
  return Math.max(
    LIMITS.leastLookups,
    Math.floor((batchLimit * LIMITS.costPerBatchItem - cost) / LIMITS.costPerLookup),
  );
}
