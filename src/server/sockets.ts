import type { FastifyRequest } from 'fastify';
import { GraphQLError, type ExecutionArgs, type ExecutionResult } from 'graphql';
import { CloseCode, makeServer, type Server, type SubscribePayload } from 'graphql-ws';
import type { WebSocket } from 'ws';
import type { Gateway } from '../farm/gateway';
import { socketToken } from './authentication';
import { failureOf, formatted, logUnexpected } from './errors';
import { LIMITS, overLimit } from './load/limits';
import { callerKey, type Throttle } from './load/rate-limit';
import { streamRefusal } from './load/stream-room';
import type { UnreadReplies } from './load/unread-replies';
import { shownErrors, subscribeInTurns, type Subscriptions } from './subscriptions';

interface Client {
  socket: WebSocket;
  request: FastifyRequest;
  secret: string | null;
  /** Until the client has said who it is, this is its address. */
  caller: string;
  isIdentified: boolean;
  /** graphql-ws loses track of a subscription whose id is used again, so the limit and the clean-up go by this. */
  streams: Set<AsyncGenerator<ExecutionResult>>;
}

const PING_MS = 15_000;
const GOING_AWAY = 1001;
const TOO_MANY = 4429;
const TOO_MANY_SUBSCRIPTIONS = `One socket has at most ${LIMITS.subscriptionsPerSocket} subscriptions.`;

/** Subscriptions over graphql-ws. Each stream is pulled one event at a time, as fast as its socket drains. */
export class Sockets {
  private readonly clients = new Set<Client>();
  private readonly server: Server<Client>;

  constructor(
    private readonly gateway: Gateway,
    private readonly subscriptions: Subscriptions,
    private readonly unread: UnreadReplies,
    private readonly throttle: Throttle | null,
  ) {
    this.server = makeServer<Record<string, unknown>, Client>({
      subscribe: subscribeInTurns,
      onOperation: ({ extra }, _id, _payload, _args, result) =>
        Symbol.asyncIterator in result ? this.tracked(extra, result as AsyncGenerator<ExecutionResult>) : result,
      onConnect: ({ extra, connectionParams }) => this.connect(extra, connectionParams),
      onSubscribe: ({ extra, subscriptions }, _id, payload) =>
        this.subscribe(extra, payload, Object.keys(subscriptions).length).catch((error: unknown) => {
          const { message, extensions } = formatted(failureOf(error, extra.request));
          return [new GraphQLError(message, { extensions })];
        }),
      onError: ({ extra }, _id, _payload, errors) => shownErrors(extra.request, errors),
      onNext: ({ extra }, _id, _payload, _args, { data, errors }) => ({
        data,
        errors: errors && shownErrors(extra.request, errors),
      }),
    });
  }

  get count(): number {
    return this.clients.size;
  }

  private async connect(client: Client, parameters?: object | null): Promise<boolean> {
    const { request, socket } = client;
    try {
      client.secret = socketToken(parameters ?? {}, request.headers.authorization);
      client.caller = callerKey(request, await this.gateway.context(client.secret));
    } catch (error) {
      const { status, message } = failureOf(error, request);
      socket.close(status === 401 ? CloseCode.Forbidden : CloseCode.InternalServerError, message.slice(0, 120));
      return false;
    }
    const overRate = await this.throttle?.(request, client.caller);
    const open = [...this.clients].flatMap(({ caller, isIdentified }) => (isIdentified ? caller : []));
    const refusal = overRate?.message ?? streamRefusal(open, client.caller, 'socket');
    if (refusal) socket.close(TOO_MANY, refusal);
    client.isIdentified = !refusal;
    return client.isIdentified;
  }

  /** The oldest gives way, so that sockets which never say who they are cannot keep out one with a token. */
  private limitUnidentified(address: string): void {
    const unidentified = [...this.clients].filter(({ isIdentified }) => !isIdentified);
    const own = unidentified.filter(({ caller }) => caller === address);
    const [oldest] =
      own.length > LIMITS.unidentifiedSockets ? own : unidentified.length > LIMITS.sockets ? unidentified : [];
    if (!oldest) return;
    this.clients.delete(oldest);
    oldest.socket.terminate();
  }

  private send({ socket, caller }: Client, data: string): Promise<void> {
    const release = this.unread.hold(caller, Buffer.byteLength(data), () => socket.terminate());
    return new Promise<void>((resolve) => socket.send(data, () => resolve())).then(release);
  }

  private async subscribe(
    { secret, caller }: Client,
    payload: SubscribePayload,
    open: number,
  ): Promise<ExecutionArgs | readonly GraphQLError[]> {
    if (open > LIMITS.subscriptionsPerSocket) throw overLimit(TOO_MANY_SUBSCRIPTIONS);
    return this.subscriptions.prepare(payload, await this.gateway.context(secret), caller);
  }

  /** The same stream, counted among its client's until it ends. With no room for it, a refusal. */
  private async tracked(
    client: Client,
    stream: AsyncGenerator<ExecutionResult>,
  ): Promise<AsyncGenerator<ExecutionResult> | ExecutionResult> {
    const { streams } = client;
    const next = stream.next.bind(stream);
    const end = stream.return.bind(stream);
    if (!this.clients.has(client) || streams.size >= LIMITS.subscriptionsPerSocket) {
      await end(undefined);
      return { errors: [new GraphQLError(TOO_MANY_SUBSCRIPTIONS, { extensions: { code: 'LIMIT_EXCEEDED' } })] };
    }
    streams.add(stream);
    stream.return = (value) => (streams.delete(stream), end(value));
    stream.next = async () => {
      let result: IteratorResult<ExecutionResult> | undefined;
      try {
        return (result = await next());
      } finally {
        if (!result || result.done) streams.delete(stream);
      }
    };
    return stream;
  }

  accept(socket: WebSocket, request: FastifyRequest): void {
    const client: Client = {
      socket,
      request,
      secret: null,
      caller: callerKey(request, null),
      isIdentified: false,
      streams: new Set(),
    };
    this.clients.add(client);
    let answered = true;
    let messages = 0;
    const ping = setInterval(() => {
      if (!answered) return socket.terminate();
      answered = false;
      messages = Math.max(0, messages - (LIMITS.socketMessagesPerMinute * PING_MS) / 60_000);
      socket.ping();
    }, PING_MS);
    const tooChatty = (): boolean =>
      ++messages > LIMITS.socketMessagesPerMinute || socket.bufferedAmount > LIMITS.socketBufferBytes;
    socket.on('pong', () => (answered = true));
    socket.on('ping', () => tooChatty() && socket.terminate());

    const closed = this.server.opened(
      {
        protocol: socket.protocol,
        send: (data) => this.send(client, data),
        close: (code, why) => socket.close(code, why?.slice(0, 120)),
        onMessage: (handle) =>
          socket.on('message', (data: Buffer) => {
            if (tooChatty())
              return socket.close(
                TOO_MANY,
                `A socket takes at most ${LIMITS.socketMessagesPerMinute} messages a minute.`,
              );
            handle(data.toString()).catch((error: unknown) => {
              logUnexpected(request.log, error);
              socket.terminate();
            });
          }),
      },
      client,
    );
    socket.once('close', (code) => {
      clearInterval(ping);
      this.clients.delete(client);
      const endings = [...client.streams].map((stream) => stream.return(undefined));
      Promise.all([closed(code, ''), ...endings]).catch((error: unknown) => logUnexpected(request.log, error));
    });
    this.limitUnidentified(client.caller);
  }

  /** Tells every client to resume elsewhere. */
  close(): void {
    for (const { socket } of this.clients) {
      socket.close(GOING_AWAY, 'The gateway is stopping.');
      setTimeout(() => socket.terminate(), 1000).unref();
    }
  }
}
