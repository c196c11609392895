import { getOperationAST, type GraphQLSchema, type OperationDefinitionNode } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { RequestContext } from '../../farm/request-context';
import { BATCH_SIZE, HIGH_BATCH_SIZE } from '../../policy/rates';
import { costOf, type OperationCost } from './cost';
import { parseWithinLimits, type ParsedDocument } from './document-size';
import { checkName, LIMITS, overLimit } from './limits';
import { Capacity, OperationRun } from './operation-run';
import { paceSchema } from './paced-schema';
import { UnreadReplies } from './unread-replies';
import { measureValue } from './value-size';

export interface Operation {
  query?: unknown;
  operationName?: unknown;
  variables?: unknown;
  extensions?: unknown;
}

/** What a request's operations come to together. A definition is null for an operation that is malformed. */
export interface Measured extends OperationCost {
  definitions: (OperationDefinitionNode | null)[];
}

/** A parsed document takes tens of times the memory of its text. */
export const CACHED_DOCUMENT_CHARACTERS = 500_000;

/** Parsing and validating this many characters of a document takes about as long as a field. */
const CHARACTERS_PER_FIELD = 2;

/** The one way in for every operation, whatever its kind and transport: its limits, and then its turns. */
export class Admission {
  readonly capacity = new Capacity();
  readonly unread = new UnreadReplies();
  private readonly documents = new LRUCache<string, ParsedDocument>({
    maxSize: CACHED_DOCUMENT_CHARACTERS,
    sizeCalculation: (_, source) => source.length + 200,
  });

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly usualCostLimit: number,
  ) {
    paceSchema(schema);
  }

  private parsed(query: unknown): ParsedDocument | null {
    if (typeof query !== 'string') return null;
    let parsed = this.documents.get(query) ?? null;
    if (!parsed && (parsed = parseWithinLimits(query))) this.documents.set(query, parsed);
    return parsed;
  }

  /** Throws if anything is too long for any caller. What is merely malformed is let through, for the executor to explain. */
  measure(operations: readonly Operation[]): Measured {
    const total: Measured = { cost: 0, work: 0, longest: 0, values: 0, definitions: [] };
    for (const { query, operationName, variables, ...others } of operations) {
      const name = typeof operationName === 'string' && operationName !== '' ? operationName : null;
      if (name !== null) checkName(name);
      // Extensions, and even keys that mean nothing, stay in memory for as long as the request.
      total.values += measureValue(others).values - 1;
      const parsed = this.parsed(query);
      const definition = (parsed && getOperationAST(parsed.document, name)) ?? null;
      total.definitions.push(definition);
      if (!parsed || !definition) {
        total.values += measureValue(variables).values;
        continue;
      }
      const given = typeof variables === 'object' && variables !== null ? (variables as Record<string, unknown>) : {};
      const { cost, work, longest, values } = costOf(this.schema, parsed, definition, given);
      total.cost += cost;
      total.work += work + String(query).length / CHARACTERS_PER_FIELD;
      total.values += values;
      total.longest = Math.max(total.longest, longest);
    }
    if (total.values > LIMITS.values)
      throw overLimit(`A request has at most ${LIMITS.values} values. Send smaller batches.`);
    return total;
  }

  /**
   * Throws if the request is more than this caller may ask, and limits the context's rows and look-ups to what is left.
   * `payer` is whose share of the wikis' budget the look-ups come out of.
   */
  admit({ cost, longest }: OperationCost, context: RequestContext, payer: string): void {
    const { access, farm } = context;
    // A caller's batch limit takes some work to find, so it is asked for only where it matters.
    const costLimit = (): number => (this.usualCostLimit * access.batchLimit) / BATCH_SIZE;
    if (longest > BATCH_SIZE || cost > this.usualCostLimit) {
      const hint = access.batchLimit < HIGH_BATCH_SIZE ? ' With apihighlimits the limit is ten times that.' : '';
      if (longest > access.batchLimit)
        throw overLimit(`A list or batch has at most ${access.batchLimit} items, and this asks for ${longest}.${hint}`);
      if (cost > costLimit())
        throw overLimit(
          `The query could cost ${cost}, and the limit is ${costLimit()}. Page sizes multiply: lower \`first\`.${hint}`,
        );
    }
    if (!access.caller.operator) context.rows.terms = { cost, limit: costLimit };
    if (farm.connected.length > 0)
      context.lookupTerms = {
        payer: access.caller.operator ? null : payer,
        requests: Math.max(LIMITS.leastLookups, Math.floor((costLimit() - cost) / LIMITS.costPerLookup)),
      };
  }

  /** For a subscription's document, which is parsed and validated outside any run. */
  turnToParse(caller: string, query: string): Promise<void> {
    return this.capacity.turns.take(caller, () => query.length / CHARACTERS_PER_FIELD);
  }

  newRun(caller: string, work: number): OperationRun {
    return new OperationRun(this.capacity, caller, work);
  }
}
