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
  type ValueNode,
} from 'graphql';
import { WORK_OF_PERSON } from '../../farm/reads/pacing';
import { InputError } from '../../policy/input-error';
import type { ParsedDocument } from './document-size';
import { checkName } from './limits';
import { measureValue, type ValueSize } from './value-size';

/** A list of objects that has no `first` and states no size. */
const ASSUMED_SIZE = 10;
const COST_OF_SCHEMA = 20_000;
const COUNT_ARGUMENTS = ['first', 'points'];
export const BATCH_ARGUMENTS = ['names', 'keys', 'ids', 'inputs', 'representations'];
/** A router decides how many entities it asks for at once, so only their cost limits them. */
const UNBOUNDED_ARGUMENT = 'representations';

export interface OperationCost {
  /** What the cost limit is applied to. To raise any part of it would refuse operations that a release has answered. */
  cost: number;
  /** The time that it may take, in fields. That decides only how it takes turns. */
  work: number;
  /** The longest page or list in the operation. */
  longest: number;
  /** Scalars, lists and objects in its variables. */
  values: number;
}

/** What an operation would cost at most: each field its weight, times the size of every list that it is in. */
export function costOf(
  schema: GraphQLSchema,
  { fragments }: ParsedDocument,
  operation: OperationDefinitionNode,
  given: Record<string, unknown>,
): OperationCost {
  // With no prototype, a variable named like `toString` is not mistaken for one that was given.
  const variables = Object.assign(Object.create(null) as Record<string, unknown>, given);
  for (const { variable, defaultValue } of operation.variableDefinitions ?? []) {
    if (defaultValue && variables[variable.name.value] === undefined)
      variables[variable.name.value] = valueFromASTUntyped(defaultValue);
  }
  const total = { cost: 0, work: 0, longest: 0, values: 0 };
  const sizes = new Map<string, ValueSize>();
  for (const name in variables) {
    checkName(name);
    sizes.set(name, measureValue(variables[name]));
  }
  const unbounded = new Set<string>();

  /** A literal's size, with each variable in it looked up rather than measured again. */
  const sizeOf = (node: ValueNode): Pick<ValueSize, 'longestList' | 'textWork'> => {
    if (node.kind === Kind.VARIABLE) return sizes.get(node.name.value) ?? measureValue(null);
    if (node.kind === Kind.STRING) return measureValue(node.value);
    const parts = node.kind === Kind.OBJECT ? node.fields.map(({ value }) => value) : [];
    const size = { longestList: node.kind === Kind.LIST ? node.values.length : 0, textWork: 0 };
    for (const { longestList, textWork } of (node.kind === Kind.LIST ? node.values : parts).map(sizeOf)) {
      size.longestList = Math.max(size.longestList, longestList);
      size.textWork += textWork;
    }
    return size;
  };

  /** Adds what a field's arguments cost, and returns how many items they ask for. */
  const addArguments = (node: FieldNode, field: GraphQLField<unknown, unknown>, times: number): number => {
    const costWith = field.extensions.costWith as { arguments: string[]; cost: number } | undefined;
    let extraCost = 0;
    let count: number | undefined;
    for (const { name, defaultValue } of field.args) {
      const written = node.arguments?.find((argument) => argument.name.value === name)?.value;
      const value = (written && valueFromASTUntyped(written, variables)) ?? defaultValue;
      if (written) {
        const { longestList, textWork } = sizeOf(written);
        total.work += times * textWork;
        if (name !== UNBOUNDED_ARGUMENT) total.longest = Math.max(total.longest, longestList);
        else if (written.kind === Kind.VARIABLE) unbounded.add(written.name.value);
      }
      if (costWith?.arguments.includes(name) && value !== undefined && value !== null) extraCost = costWith.cost;
      if (BATCH_ARGUMENTS.includes(name)) count = Array.isArray(value) ? value.length : 1;
      if (!COUNT_ARGUMENTS.includes(name) || typeof value !== 'number') continue;
      if (value < 0) throw new InputError(`\`${name}\` cannot be negative.`);
      count = value;
      total.longest = Math.max(total.longest, count);
    }
    total.cost += times * extraCost;
    return count ?? (isListType(getNullableType(field.type)) ? Number(field.extensions.size ?? ASSUMED_SIZE) : 1);
  };

  /** `page` is the size of the page that these fields describe: it multiplies `nodes` and `edges` alone. */
  const addFields = (
    type: GraphQLNamedType | null | undefined,
    { selections }: SelectionSetNode,
    times: number,
    page: number,
  ): void => {
    for (const node of selections) {
      if (node.kind !== Kind.FIELD) {
        const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments.get(node.name.value);
        const condition = fragment?.typeCondition?.name.value;
        if (fragment) addFields(condition ? schema.getType(condition) : type, fragment.selectionSet, times, page);
        continue;
      }
      const field = isObjectType(type) || isInterfaceType(type) ? type.getFields()[node.name.value] : undefined;
      const cost = node.name.value === '__schema' ? COST_OF_SCHEMA : Number(field?.extensions.cost ?? 1);
      total.cost += times * cost;
      // A mutation's own cost limits how many stand in one request. Its time is spent waiting for the database or a wiki.
      if (type === schema.getMutationType()) total.work -= times * cost;
      if (!field) continue;
      const isPage = type?.name.endsWith('Connection') && /^(?:nodes|edges)$/.test(field.name);
      const count = isPage ? page : addArguments(node, field, times);
      total.work += times * count * Number(field.extensions.itemWork ?? 0);
      const inner = getNamedType(field.type);
      if (!node.selectionSet) continue;
      if (inner.name.endsWith('Connection')) {
        total.cost += times * count;
        total.work += times * count * WORK_OF_PERSON;
        addFields(inner, node.selectionSet, times, count);
      } else addFields(inner, node.selectionSet, times * count, 1);
    }
  };

  addFields(schema.getRootType(operation.operation), operation.selectionSet, 1, 1);
  for (const [name, { values, longestList }] of sizes) {
    total.values += values;
    if (!unbounded.has(name)) total.longest = Math.max(total.longest, longestList);
  }
  return { ...total, work: total.work + total.cost + total.values };
}
