// What subscriptions over a WebSocket and over server-sent events have in common.
import {
  OperationTypeNode,
  parse,
  subscribe,
  validate,
  type DocumentNode,
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLError,
  type GraphQLFormattedError,
  type GraphQLSchema,
} from 'graphql';
import type { RequestContext } from '../farm/request-context';
import type { RevisionPoller } from '../farm/revision-poller';
import type { GraphqlContext } from '../graphql/context';
import { InputError } from '../policy/input-error';
import { detachLocations } from './document-locations';
import { executionError, requestError, type LoggedRequest } from './errors';
import type { Admission } from './load/admission';
import { EventPacing } from './load/event-pacing';
import { LIMITS } from './load/limits';
import type { OperationRun } from './load/operation-run';
import { isShortReply, longReplyChunks } from './load/reply-text';

interface StreamContext extends GraphqlContext {
  streamPacing: EventPacing;
}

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
  return errors.map((error) =>
    error.extensions.code ? requestError(error.toJSON(), error) : executionError(error, request),
  );
}

/** The event, or in its place the reason why it was stopped. */
async function withinLimits(event: ExecutionResult, run: OperationRun | undefined): Promise<ExecutionResult> {
  if (run && !isShortReply(event)) await longReplyChunks(event, run, LIMITS.eventBytes);
  return run?.stoppedBy ? { data: null, errors: [run.stoppedBy] } : event;
}

/** As graphql-js's `subscribe`, for what `prepare` returned, but each event is a run with limits of its own. */
export async function subscribeInTurns(
  args: ExecutionArgs,
): Promise<AsyncGenerator<ExecutionResult> | ExecutionResult> {
  const { streamPacing } = args.contextValue as StreamContext;
  const events = await subscribe(args);
  if (!(Symbol.asyncIterator in events)) return events;
  const nextEvent = events.next.bind(events);
  events.next = async () => {
    try {
      const next = await nextEvent();
      return next.done ? next : { done: false, value: await withinLimits(next.value, streamPacing.run) };
    } finally {
      streamPacing.afterEvent();
    }
  };
  return events;
}

export class Subscriptions {
  constructor(
    private readonly schema: GraphQLSchema,
    private readonly admission: Admission,
    private readonly poller: RevisionPoller,
  ) {}

  /** What to execute, or the faults of the document. It throws if a limit is passed. */
  async prepare(
    request: SubscriptionRequest,
    context: RequestContext,
    caller: string,
  ): Promise<ExecutionArgs | readonly GraphQLError[]> {
    await this.admission.turnToParse(caller, request.query);
    const measured = this.admission.measure([request]);
    this.admission.admit(measured, context, caller);
    const [operation] = measured.definitions;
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
    detachLocations(document);
    const faults = validate(this.schema, document);
    if (faults.length > 0) return withCode(faults, 'GRAPHQL_VALIDATION_FAILED');
    const streamPacing = new EventPacing(this.admission, caller, measured.work);
    const contextValue: StreamContext = {
      context,
      credential: null,
      callerKey: caller,
      poller: this.poller,
      streamPacing,
      get pacing() {
        return streamPacing.run;
      },
    };
    return {
      schema: this.schema,
      document,
      operationName: request.operationName,
      variableValues: request.variables,
      contextValue,
      options: { maxCoercionErrors: LIMITS.variableErrors },
    };
  }
}
