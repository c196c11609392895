import { getOperationAST, type GraphQLSchema, type OperationDefinitionNode } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { RequestContext } from '../farm/request-context';
import { checkCost, costOf, lookupsAllowed } from './cost';
import { parseWithinLimits, type ParsedDocument } from './document-size';

export interface Operation {
  query?: unknown;
  operationName?: unknown;
  variables?: unknown;
}

/** A parsed document takes tens of times the memory of its text. */
const CACHED_CHARACTERS = 500_000;

/** Applies the limits on size and cost before any work starts, over HTTP and WebSocket alike. */
export class QueryLimits {
  private readonly documents = new LRUCache<string, ParsedDocument>({
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: (_, source) => source.length + 200,
  });

  constructor(private readonly schema: GraphQLSchema) {}

  /**
   * Throws if a limit is passed, and limits the context's look-ups to what the query and the caller may spend.
   * What is merely malformed is let through, for the executor to explain.
   */
  check(
    { query, operationName, variables }: Operation,
    context: RequestContext,
    caller: string,
  ): OperationDefinitionNode | null {
    const { access, farm } = context;
    if (typeof query !== 'string') return null;
    let parsed = this.documents.get(query) ?? null;
    if (!parsed && (parsed = parseWithinLimits(query))) this.documents.set(query, parsed);
    const operation =
      parsed &&
      getOperationAST(
        parsed.document,
        typeof operationName === 'string' && operationName !== '' ? operationName : null,
      );
    if (!parsed || !operation) return null;
    const given = typeof variables === 'object' && variables !== null ? (variables as Record<string, unknown>) : {};
    const cost = costOf(this.schema, parsed, operation, given);
    checkCost(cost, () => access.batchLimit);
    if (farm.connected.length > 0)
      context.lookupTerms = {
        payer: access.caller.operator ? null : caller,
        requests: lookupsAllowed(cost, access.batchLimit),
      };
    return operation;
  }
}
