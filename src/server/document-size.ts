import { Kind, parse, type DocumentNode, type FragmentDefinitionNode, type SelectionSetNode } from 'graphql';
import { LIMITS, overLimit } from './limits';

export interface ParsedDocument {
  document: DocumentNode;
  fragments: Map<string, FragmentDefinitionNode>;
}

/** Introspection nests `ofType` deeply. Validation has its own rule against its abuse. */
const INTROSPECTION_DEPTH = 24;

function parseWithin(source: string): DocumentNode | null {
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
  const fragments = new Map(
    document.definitions.flatMap((node) =>
      node.kind === Kind.FRAGMENT_DEFINITION ? [[node.name.value, node] as const] : [],
    ),
  );
  const used = new Set<FragmentDefinitionNode>();
  let fields = 0;
  let aliases = 0;

  const walk = ({ selections }: SelectionSetNode, room: number, within: readonly FragmentDefinitionNode[]): void => {
    for (const node of selections) {
      if (++fields > LIMITS.fields)
        throw overLimit(`The document has more than ${LIMITS.fields} fields, with its fragments spread.`);
      if (node.kind === Kind.FIELD) {
        if (room === 0) throw overLimit(`The query is more than ${LIMITS.depth} levels deep.`);
        if (node.alias && ++aliases > LIMITS.aliases)
          throw overLimit(
            `The document has more than ${LIMITS.aliases} aliases. Use users, accounts or checks for a batch.`,
          );
        // `edges { node }` goes no deeper than `nodes`.
        const levels = node.name.value === 'edges' ? 0 : 1;
        if (node.selectionSet)
          walk(
            node.selectionSet,
            /^__(?:schema|type)$/.test(node.name.value) ? INTROSPECTION_DEPTH : room - levels,
            within,
          );
      } else if (node.kind === Kind.INLINE_FRAGMENT) walk(node.selectionSet, room, within);
      else {
        const fragment = fragments.get(node.name.value);
        if (fragment && within.includes(fragment))
          throw overLimit(`The fragment ${fragment.name.value} spreads itself.`);
        if (fragment) walk(fragment.selectionSet, room, [...within, fragment]);
        if (fragment) used.add(fragment);
      }
    }
  };
  for (const node of document.definitions)
    if (node.kind === Kind.OPERATION_DEFINITION) walk(node.selectionSet, LIMITS.depth, []);
  for (const node of document.definitions)
    if (node.kind === Kind.FRAGMENT_DEFINITION && !used.has(node)) walk(node.selectionSet, LIMITS.depth, [node]);
  return { document, fragments };
}
