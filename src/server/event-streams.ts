import type { FastifyReply, FastifyRequest } from 'fastify';
import type { ExecutionResult, GraphQLError } from 'graphql';
import { createHandler, print, type Handler, type OperationArgs } from 'graphql-sse';
import type { RequestContext } from '../farm/request-context';
import { InputError } from '../policy/input-error';
import { failureOf, formatted } from './errors';
import type { Operation } from './load/admission';
import { LIMITS, overLimit } from './load/limits';
import { streamRefusal } from './load/stream-room';
import type { UnreadReplies } from './load/unread-replies';
import { shownErrors, subscribeInTurns, type Subscriptions } from './subscriptions';
import { whenClosed } from './when-closed';

interface Stream {
  request: FastifyRequest;
  context: RequestContext;
  caller: string;
  /** The write that the client has not taken yet. */
  writing: Promise<void>;
  end(): void;
}

const EVENT_STREAM = 'text/event-stream';

export function acceptsEventStream({ headers }: FastifyRequest): boolean {
  return headers.accept?.includes(EVENT_STREAM) ?? false;
}

/** Subscriptions over graphql-sse, one to a connection. They have the same limits as sockets. */
export class EventStreams {
  private readonly open = new Set<Stream>();
  private readonly handler: Handler<FastifyRequest, Stream>;

  constructor(
    subscriptions: Subscriptions,
    private readonly unread: UnreadReplies,
  ) {
    this.handler = createHandler<FastifyRequest, Stream>({
      // A stream that several operations share would tie the client to one process.
      authenticate: () => null,
      subscribe: subscribeInTurns,
      onSubscribe: async ({ context: { context, caller } }, parameters) => {
        const prepared = await subscriptions.prepare(parameters, context, caller);
        return 'schema' in prepared ? (prepared as OperationArgs) : { errors: prepared };
      },
      // The library queues without a bound, so each event waits here until the last one has been taken.
      onNext: async (_context, { context: { request, writing } }, result) => {
        const { data, errors } = result as ExecutionResult;
        await writing;
        return { data, errors: errors && (shownErrors(request, errors) as GraphQLError[]) };
      },
    });
  }

  get count(): number {
    return this.open.size;
  }

  private requireRoom(caller: string): void {
    const refusal = streamRefusal(
      [...this.open].map((stream) => stream.caller),
      caller,
      'event stream',
    );
    if (refusal) throw new InputError(refusal, 'RATE_LIMITED');
  }

  async serve(
    request: FastifyRequest,
    reply: FastifyReply,
    operation: Operation,
    context: RequestContext,
    caller: string,
  ): Promise<void> {
    this.requireRoom(caller);
    // The request stays in memory for as long as its stream.
    if (Buffer.byteLength(JSON.stringify(operation)) > LIMITS.socketMessageBytes)
      throw overLimit(`A subscription has at most ${LIMITS.socketMessageBytes} bytes, with its variables.`);
    const { raw } = reply;
    const stream: Stream = { request, context, caller, writing: Promise.resolve(), end: () => void raw.destroy() };
    this.open.add(stream);
    const closed = new Promise<void>((resolve) => whenClosed(reply, resolve));
    void closed.then(() => this.open.delete(stream));
    const headers = new Headers({ accept: EVENT_STREAM, 'content-type': 'application/json' });
    const body = operation as Record<string, unknown>;
    const [events, init] = await this.handler({
      method: 'POST',
      url: request.url,
      headers,
      body,
      raw: request,
      context: stream,
    });
    if (events === null || typeof events === 'string')
      return void reply
        .code(init.status)
        .headers(init.headers ?? {})
        .send(events);

    // Proxies that buffer replies would hold the events back.
    void reply.headers({ 'content-type': `${EVENT_STREAM}; charset=utf-8`, 'x-accel-buffering': 'no' }).hijack();
    raw.writeHead(init.status, reply.getHeaders() as Record<string, string>);
    void closed.then(() => events.return(undefined));
    const write = (text: string): Promise<void> => {
      const release = this.unread.hold(caller, Buffer.byteLength(text), () => request.socket.destroy());
      stream.writing = new Promise<void>((resolve) => raw.write(text, () => resolve())).then(release);
      return stream.writing;
    };
    try {
      for await (const text of events) await write(text);
    } catch (error) {
      const errors = [formatted(failureOf(error, request))] as GraphQLError[];
      await write(print({ event: 'next', data: { errors } }) + print({ event: 'complete', data: null }));
    }
    raw.end();
  }

  /** A stream that is cut off, and not completed, tells its client to resume elsewhere. */
  close(): void {
    for (const stream of this.open) stream.end();
  }
}
