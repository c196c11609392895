import type { FastifyRequest } from 'fastify';
import { GraphQLError, type ExecutionArgs } from 'graphql';
import { CloseCode, makeServer, type Server, type SubscribePayload } from 'graphql-ws';
import type { WebSocket } from 'ws';
import type { Gateway } from '../farm/gateway';
import { socketToken } from './authentication';
import { failureOf, formatted, logUnexpected } from './errors';
import { LIMITS, overLimit } from './limits';
import { callerKey } from './rate-limit';
import { shownErrors, type Subscriptions } from './subscriptions';

interface Client {
  socket: WebSocket;
  request: FastifyRequest;
  secret: string | null;
  caller: string;
}

const PING_MS = 15_000;
const GOING_AWAY = 1001;
const TOO_MANY = 4429;

/** Subscriptions over graphql-ws. Each stream is pulled one event at a time, as fast as its socket drains. */
export class Sockets {
  private readonly clients = new Set<Client>();
  private readonly server: Server<Client>;

  constructor(
    private readonly gateway: Gateway,
    private readonly subscriptions: Subscriptions,
  ) {
    this.server = makeServer<Record<string, unknown>, Client>({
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
    return this.hasRoom(client);
  }

  private hasRoom(client: Client): boolean {
    const own = [...this.clients].filter(({ caller }) => caller === client.caller).length;
    if (own <= LIMITS.socketsPerCaller && this.clients.size <= LIMITS.sockets) return true;
    client.socket.close(
      TOO_MANY,
      own > LIMITS.socketsPerCaller
        ? `One caller has at most ${LIMITS.socketsPerCaller} sockets.`
        : 'The gateway has no room for another socket.',
    );
    return false;
  }

  private async subscribe(
    { secret, caller }: Client,
    payload: SubscribePayload,
    open: number,
  ): Promise<ExecutionArgs | readonly GraphQLError[]> {
    if (open > LIMITS.subscriptionsPerSocket)
      throw overLimit(`One socket has at most ${LIMITS.subscriptionsPerSocket} subscriptions.`);
    return this.subscriptions.prepare(payload, await this.gateway.context(secret), caller);
  }

  accept(socket: WebSocket, request: FastifyRequest): void {
    const client: Client = { socket, request, secret: null, caller: `unidentified ${callerKey(request, null)}` };
    this.clients.add(client);
    let answered = true;
    let messages = 0;
    const ping = setInterval(() => {
      if (!answered) return socket.terminate();
      [answered, messages] = [false, Math.max(0, messages - (LIMITS.socketMessagesPerMinute * PING_MS) / 60_000)];
      socket.ping();
    }, PING_MS);
    const tooChatty = (): boolean =>
      ++messages > LIMITS.socketMessagesPerMinute || socket.bufferedAmount > LIMITS.socketBufferBytes;
    socket.on('pong', () => (answered = true));
    socket.on('ping', () => tooChatty() && socket.terminate());

    const closed = this.server.opened(
      {
        protocol: socket.protocol,
        send: (data) => new Promise((resolve) => socket.send(data, () => resolve())),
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
      closed(code, '').catch((error: unknown) => logUnexpected(request.log, error));
    });
    this.hasRoom(client);
  }

  /** Tells every client to resume elsewhere. */
  close(): void {
    for (const { socket } of this.clients) {
      socket.close(GOING_AWAY, 'The gateway is stopping.');
      setTimeout(() => socket.terminate(), 1000).unref();
    }
  }
}
