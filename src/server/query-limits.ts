import { getOperationAST, type GraphQLSchema, type OperationDefinitionNode } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Access } from '../farm/access';
import { checkDemand, demandOf } from './cost';
import { checkShape, type Shape } from './document-size';

export interface Operation {
  query?: unknown;
  operationName?: unknown;
  variables?: unknown;
}

/** A parsed document takes some tens of times the room of its text. */
const CACHED_CHARACTERS = 500_000;

/** Applies the limits on size and cost before any work starts, over HTTP and WebSocket alike. */
export class Admission {
  private readonly shapes = new LRUCache<string, Shape>({
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: (_, source) => source.length + 200,
  });

  constructor(private readonly schema: GraphQLSchema) {}

  /** Throws if a limit is passed. What is merely malformed is let through, for the executor to explain. */
  admit({ query, operationName, variables }: Operation, access: Access): OperationDefinitionNode | null {
    if (typeof query !== 'string') return null;
    let shape = this.shapes.get(query) ?? null;
    if (!shape && (shape = checkShape(query))) this.shapes.set(query, shape);
    const operation =
      shape &&
      getOperationAST(shape.document, typeof operationName === 'string' && operationName !== '' ? operationName : null);
    if (!shape || !operation) return null;
    const given = typeof variables === 'object' && variables !== null ? (variables as Record<string, unknown>) : {};
    checkDemand(demandOf(this.schema, shape, operation, given), () => access.batchLimit);
    return operation;
  }
}
