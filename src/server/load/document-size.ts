import {
  Kind,
  parse,
  print,
  visit,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import { checkName, checkString, LIMITS, overLimit } from './limits';

export interface ParsedDocument {
  document: DocumentNode;
  fragments: Map<string, FragmentDefinitionNode>;
}

/** Introspection nests `ofType` deeply. Validation has its own rule against its abuse. */
const INTROSPECTION_DEPTH = 24;

/** Enough for one field to stand in 140 fragments of the same object. */
const MAX_COMPARISONS = 10_000;
const ARGUMENT_CHARACTERS_PER_COMPARISON = 16;

/** Validation compares each field, with its arguments, to every other that has the same place in the reply. */
class RepeatedFields {
  private readonly byPath = new Map<string, { count: number; size: number }>();
  private readonly sizes = new Map<FieldNode, number>();
  private comparisons = 0;

  /** A fragment's field comes here once for each spread, and is printed only the first time. */
  private sizeOf(node: FieldNode): number {
    const size =
      this.sizes.get(node) ??
      (node.arguments ?? []).reduce((sum, argument) => sum + print(argument).length, 0) /
        ARGUMENT_CHARACTERS_PER_COMPARISON;
    this.sizes.set(node, size);
    return size;
  }

  add(path: string, node: FieldNode): void {
    const size = this.sizeOf(node);
    const earlier = this.byPath.get(path) ?? { count: 0, size: 0 };
    this.comparisons += earlier.count * (1 + size) + earlier.size;
    if (this.comparisons > MAX_COMPARISONS)
      throw overLimit(`The document repeats the field ${node.name.value} too often. Select it once.`);
    this.byPath.set(path, { count: earlier.count + 1, size: earlier.size + size });
  }
}

function checkNamesAndStrings(document: DocumentNode): void {
  visit(document, {
    Name: ({ value }) => checkName(value),
    EnumValue: ({ value }) => checkName(value),
    StringValue: ({ value }) => checkString(value),
    IntValue: ({ value }) => checkString(value),
    FloatValue: ({ value }) => checkString(value),
  });
}

function parseWithin(source: string): DocumentNode | null {
  if (Buffer.byteLength(source) > LIMITS.documentBytes)
    throw overLimit(`The document has more than ${LIMITS.documentBytes} bytes. Send long lists as variables.`);
  try {
    return parse(source, { maxTokens: LIMITS.documentTokens, noLocation: true });
  } catch (error) {
    const { name, message } = error as Error;
    if (name === 'RangeError') throw overLimit('The document is nested too deeply to be read.');
    if (message.includes(`${LIMITS.documentTokens} tokens`))
      throw overLimit(`The document has more than ${LIMITS.documentTokens} tokens. Send long lists as variables.`);
    return null;
  }
}

/**
 * Refuses a document that is too large, before validation, whose work grows with the square of its fields.
 * Returns null for a syntax error, which is left for the executor to report.
 */
export function parseWithinLimits(source: string): ParsedDocument | null {
  const document = parseWithin(source);
  if (!document) return null;
  checkNamesAndStrings(document);
  const fragments = new Map(
    document.definitions.flatMap((node) =>
      node.kind === Kind.FRAGMENT_DEFINITION ? [[node.name.value, node] as const] : [],
    ),
  );
  const used = new Set<FragmentDefinitionNode>();
  let fields = 0;
  let aliases = 0;
  const selected: { path: string; node: FieldNode }[] = [];

  const walk = (
    { selections }: SelectionSetNode,
    path: string,
    room: number,
    within: readonly FragmentDefinitionNode[],
  ): void => {
    for (const node of selections) {
      if (++fields > LIMITS.fields)
        throw overLimit(`The document has more than ${LIMITS.fields} fields, with its fragments spread.`);
      if (node.kind === Kind.FIELD) {
        if (room === 0) throw overLimit(`The query is more than ${LIMITS.depth} levels deep.`);
        if (node.alias && ++aliases > LIMITS.aliases)
          throw overLimit(
            `The document has more than ${LIMITS.aliases} aliases. Use users, accounts or checks for a batch.`,
          );
        const fieldPath = `${path}.${(node.alias ?? node.name).value}`;
        selected.push({ path: fieldPath, node });
        // `edges { node }` goes no deeper than `nodes`.
        const levels = node.name.value === 'edges' ? 0 : 1;
        if (node.selectionSet)
          walk(
            node.selectionSet,
            fieldPath,
            /^__(?:schema|type)$/.test(node.name.value) ? INTROSPECTION_DEPTH : room - levels,
            within,
          );
      } else if (node.kind === Kind.INLINE_FRAGMENT) walk(node.selectionSet, path, room, within);
      else {
        const fragment = fragments.get(node.name.value);
        if (fragment && within.includes(fragment))
          throw overLimit(`The fragment ${fragment.name.value} spreads itself.`);
        if (fragment) walk(fragment.selectionSet, path, room, [...within, fragment]);
        if (fragment) used.add(fragment);
      }
    }
  };
  for (const [index, node] of document.definitions.entries())
    if (node.kind === Kind.OPERATION_DEFINITION) walk(node.selectionSet, String(index), LIMITS.depth, []);
  for (const [index, node] of document.definitions.entries())
    if (node.kind === Kind.FRAGMENT_DEFINITION && !used.has(node))
      walk(node.selectionSet, String(index), LIMITS.depth, [node]);
  const repeated = new RepeatedFields();
  for (const { path, node } of selected) repeated.add(path, node);
  return { document, fragments };
}
