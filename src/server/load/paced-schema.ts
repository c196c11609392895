// graphql-js cannot be interrupted, but it waits for a promise. So resolvers return one where their operation must wait.
import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  isLeafType,
  isListType,
  isObjectType,
  Kind,
  type FieldNode,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  type SelectionSetNode,
} from 'graphql';
import { BATCH_ARGUMENTS } from './cost';
import { VALUES_PER_OBJECT } from './limits';
import type { OperationRun } from './operation-run';
import { measureValue } from './value-size';

type Context = { pacing?: OperationRun } | undefined;
type Arguments = Record<string, unknown>;
type Field = GraphQLField<unknown, Context, Arguments>;
type Resolver = GraphQLFieldResolver<unknown, Context, Arguments>;

/** A field with arguments nearly always looks something up. */
const WORK_OF_ARGUMENTS = 20;

const fieldCounts = new WeakMap<FieldNode, number>();
const textWorks = new WeakMap<object, number>();
const pacedFields = new WeakSet<Field>();

function countFields(selectionSet: SelectionSetNode | undefined, info: GraphQLResolveInfo): number {
  let count = 0;
  for (const node of selectionSet?.selections ?? []) {
    if (node.kind === Kind.FIELD) count++;
    else
      count += countFields(
        (node.kind === Kind.INLINE_FRAGMENT ? node : info.fragments[node.name.value])?.selectionSet,
        info,
      );
  }
  return count;
}

/** How many values one object of this field adds to the reply, apart from what its own fields then add. */
function valuesOfObject(info: GraphQLResolveInfo): number {
  let values = VALUES_PER_OBJECT;
  for (const node of info.fieldNodes) {
    let count = fieldCounts.get(node);
    if (count === undefined) fieldCounts.set(node, (count = countFields(node.selectionSet, info)));
    values += count;
  }
  return values;
}

/** Many fields can share one variable, and a list of 500 inputs is measured only for the first. */
function textWorkOf(value: unknown): number {
  if (typeof value !== 'object' || value === null) return measureValue(value).textWork;
  let work = textWorks.get(value);
  if (work === undefined) textWorks.set(value, (work = measureValue(value).textWork));
  return work;
}

/** The work that the resolver itself starts. */
function workOf({ extensions, args: declared }: Field, args: Arguments): number {
  const cost = Number(extensions.cost ?? 1);
  if (declared.length === 0) return cost;
  const batch = BATCH_ARGUMENTS.map((name) => args[name]).find(Array.isArray);
  const itemsWork = (batch?.length ?? 0) * Number(extensions.itemWork ?? WORK_OF_ARGUMENTS);
  return (
    cost +
    WORK_OF_ARGUMENTS +
    itemsWork +
    Object.values(args).reduce((sum: number, value) => sum + textWorkOf(value), 0)
  );
}

/** Counts a list, and holds back the objects that the present turn has no room for. */
function paceList(items: unknown, ofObjects: boolean, run: OperationRun, info: GraphQLResolveInfo): unknown {
  if (!Array.isArray(items)) return items;
  const values = ofObjects ? valuesOfObject(info) : 1;
  run.addValues(items.length * values);
  if (!run.takesTurns) return items;
  if (!ofObjects) return run.inTurn(items.length / VALUES_PER_OBJECT, items);
  if (!items.some((item) => item instanceof Promise) && run.spend(items.length * values)) return items;
  return items.map((item: unknown) =>
    item instanceof Promise ? item.then((ready: unknown) => run.inTurn(values, ready)) : run.inTurn(values, item),
  );
}

function pacedResolver(field: Field): Resolver {
  const resolve = field.resolve ?? defaultFieldResolver;
  const isList = isListType(getNullableType(field.type));
  const ofObjects = !isLeafType(getNamedType(field.type));

  async function resolveInTurn(run: OperationRun, work: number, ...parameters: Parameters<Resolver>): Promise<unknown> {
    await run.inTurn(work, null);
    if (run.stoppedBy) throw run.stoppedBy;
    try {
      return await resolve(...parameters);
    } catch (error) {
      run.addFailedField(error);
      throw error;
    }
  }

  return (source, args, context, info) => {
    const run = context?.pacing;
    if (!run) return resolve(source, args, context, info);
    if (run.stoppedBy) return Promise.reject(run.stoppedBy);
    const values = ofObjects && !isList ? valuesOfObject(info) : 0;
    run.addValues(values);
    const work = run.takesTurns ? values + workOf(field, args) : 0;
    // Arguments are what a caller can make a field fail with, over and over.
    const resolved =
      run.takesTurns && (field.args.length > 0 || !run.spend(work))
        ? resolveInTurn(run, work, source, args, context, info)
        : resolve(source, args, context, info);
    if (!isList) return resolved;
    return resolved instanceof Promise
      ? resolved.then((items: unknown) => paceList(items, ofObjects, run, info))
      : paceList(resolved, ofObjects, run, info);
  };
}

/**
 * Makes every field but plain scalars count towards its operation's reply, and wait for its turn. Introspection's fields are
 * among them. A mutation itself is left alone, so that a change is never cut short, but its payload is not.
 */
export function paceSchema(schema: GraphQLSchema): void {
  const roots = [schema.getMutationType(), schema.getSubscriptionType()];
  const types = Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .filter((type) => !roots.includes(type));
  for (const field of types.flatMap((type): Field[] => Object.values(type.getFields()))) {
    const isPlain = isLeafType(getNullableType(field.type)) && field.args.length === 0 && !field.extensions.cost;
    if (isPlain || pacedFields.has(field)) continue;
    pacedFields.add(field);
    field.resolve = pacedResolver(field);
  }
}
