// What subscriptions over a WebSocket and over server-sent events have in common.
import {
  OperationTypeNode,
  parse,
  validate,
  type DocumentNode,
  type ExecutionArgs,
  type GraphQLError,
  type GraphQLFormattedError,
  type GraphQLSchema,
} from 'graphql';
import type { RequestContext } from '../farm/request-context';
import type { RevisionPoller } from '../farm/revision-poller';
import type { GraphqlContext } from '../graphql/context';
import { InputError } from '../policy/input-error';
import { executionError, type LoggedRequest } from './errors';
import { LIMITS } from './limits';
import type { QueryLimits } from './query-limits';

export interface SubscriptionRequest {
  query: string;
  operationName?: string | null;
  variables?: Record<string, unknown> | null;
}

/** The codes that Apollo Server gives the same faults over HTTP. */
function withCode(errors: readonly GraphQLError[], code: string): readonly GraphQLError[] {
  for (const error of errors) error.extensions.code = code;
  return errors;
}

export function shownErrors(request: LoggedRequest, errors: readonly GraphQLError[]): GraphQLFormattedError[] {
  return errors.map((error) => (error.extensions.code ? error.toJSON() : executionError(error, request)));
}

export class Subscriptions {
  constructor(
    private readonly schema: GraphQLSchema,
    private readonly queryLimits: QueryLimits,
    private readonly poller: RevisionPoller,
  ) {}

  /** What to execute, or the faults of the document. It throws if a limit is passed. */
  prepare(
    request: SubscriptionRequest,
    context: RequestContext,
    caller: string,
  ): ExecutionArgs | readonly GraphQLError[] {
    const [operation] = this.queryLimits.check([request], context, caller).definitions;
    let document: DocumentNode;
    try {
      document = parse(request.query, { maxTokens: LIMITS.documentTokens });
    } catch (error) {
      return withCode([error as GraphQLError], 'GRAPHQL_PARSE_FAILED');
    }
    if (operation?.operation !== OperationTypeNode.SUBSCRIPTION)
      throw new InputError(
        'A socket or an event stream takes only subscriptions. Send queries and mutations as ordinary requests.',
      );
    const faults = validate(this.schema, document);
    if (faults.length > 0) return withCode(faults, 'GRAPHQL_VALIDATION_FAILED');
    const contextValue: GraphqlContext = { context, credential: null, callerKey: '', poller: this.poller };
    return {
      schema: this.schema,
      document,
      operationName: request.operationName,
      variableValues: request.variables,
      contextValue,
    };
  }
}
