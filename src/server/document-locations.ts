// graphql-js finds an error's line by reading the document from its start, for each node of each error. A long document with
// many errors would hold the process for seconds. So the lines are noted once, and the nodes no longer point to the text.
import { visit, type ASTNode, type DocumentNode, type GraphQLError, type SourceLocation } from 'graphql';

const MAX_LOCATIONS = 10;

const locations = new WeakMap<ASTNode, SourceLocation>();

export function detachLocations(document: DocumentNode): void {
  visit(document, {
    enter(node) {
      if (node.loc) locations.set(node, { line: node.loc.startToken.line, column: node.loc.startToken.column });
      Object.assign(node, { loc: undefined });
    },
  });
}

export function locationsOf({ nodes, locations: own }: GraphQLError): readonly SourceLocation[] | undefined {
  return own ?? nodes?.slice(0, MAX_LOCATIONS).flatMap((node) => locations.get(node) ?? []);
}
