import { getOperationAST, type GraphQLSchema, type OperationDefinitionNode } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { RequestContext } from '../farm/request-context';
import { checkCost, costOf, lookupsAllowed, type QueryCost } from './cost';
import { parseWithinLimits, type ParsedDocument } from './document-size';
import { LIMITS } from './limits';

export interface Operation {
  query?: unknown;
  operationName?: unknown;
  variables?: unknown;
  extensions?: unknown;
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

  private measure({
    query,
    operationName,
    variables,
  }: Operation): { operation: OperationDefinitionNode; cost: QueryCost } | null {
    if (typeof query !== 'string') return null;
    let parsed = this.documents.get(query) ?? null;
    if (!parsed && (parsed = parseWithinLimits(query))) this.documents.set(query, parsed);
    const name = typeof operationName === 'string' && operationName !== '' ? operationName : null;
    const operation = parsed && getOperationAST(parsed.document, name);
    if (!parsed || !operation) return null;
    const given = typeof variables === 'object' && variables !== null ? (variables as Record<string, unknown>) : {};
    return { operation, cost: costOf(this.schema, parsed, operation, given) };
  }

  /**
   * Throws if a limit is passed, and limits the context's look-ups to what the request and the caller may spend.
   * A batch has one limit for all its operations. What is merely malformed is let through, for the executor to explain.
   */
  check(
    operations: readonly Operation[],
    context: RequestContext,
    caller: string,
  ): QueryCost & { definitions: (OperationDefinitionNode | null)[] } {
    const { access, farm } = context;
    const measured = operations.map((operation) => this.measure(operation));
    const total = { cost: 0, longest: 0 };
    for (const { cost, longest } of measured.flatMap((each) => each?.cost ?? []))
      Object.assign(total, { cost: total.cost + cost, longest: Math.max(total.longest, longest) });
    checkCost(total, () => access.batchLimit);
    if (!access.caller.operator)
      context.rows.terms = { cost: total.cost, limit: () => access.batchLimit * LIMITS.costPerBatchItem };
    if (farm.connected.length > 0)
      context.lookupTerms = {
        payer: access.caller.operator ? null : caller,
        requests: lookupsAllowed(total, access.batchLimit),
      };
    return { ...total, definitions: measured.map((each) => each?.operation ?? null) };
  }
}
