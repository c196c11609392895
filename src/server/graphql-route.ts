import { fastifyApolloHandler } from '@as-integrations/fastify';
import type { FastifyInstance, FastifyReply, FastifyRequest, onSendHookHandler } from 'fastify';
import { OperationTypeNode } from 'graphql';
import type { Gateway } from '../farm/gateway';
import type { RequestContext } from '../farm/request-context';
import { RevisionPoller } from '../farm/revision-poller';
import { farmSchema } from '../graphql/schema';
import { InputError } from '../policy/input-error';
import { startApollo, type HttpContext } from './apollo';
import { bearerToken, CREDENTIAL_HEADER, wikiCredential } from './authentication';
import { acceptsEventStream, EventStreams } from './event-streams';
import type { HeavyProcess } from './heavy-process';
import { clientLeft, isSmall, Lanes } from './lanes';
import { LIMITS, overLimit } from './limits';
import { PersistedQueries, unresolvedHash } from './persisted-queries';
import { QueryLimits, type Operation } from './query-limits';
import { callerKey, createThrottle } from './rate-limit';
import { searchOf } from './search-parameters';
import type { Settings } from './settings';
import { Sockets } from './sockets';
import { Subscriptions } from './subscriptions';

function jsonIn(parameter: unknown): unknown {
  try {
    return typeof parameter === 'string' ? JSON.parse(parameter) : undefined;
  } catch {
    return undefined;
  }
}

/** One, unless the request is a batch. */
function operationsOf({ method, body, url }: FastifyRequest): Operation[] {
  if (method !== 'POST') {
    const given = Object.fromEntries(searchOf(url));
    return [{ ...given, variables: jsonIn(given.variables), extensions: jsonIn(given.extensions) }];
  }
  const operations: unknown[] = Array.isArray(body) ? body : [body];
  return operations.map((each) => (typeof each === 'object' && each !== null ? each : {}));
}

/** The connections that stay open. */
export interface Streams {
  count(): number;
  close(): void;
}

/** Browsers apply no CORS to WebSockets, so the same list is checked here. */
function checkOrigin({ headers, host }: FastifyRequest, allowed: readonly string[]): void {
  const { origin } = headers;
  if (origin === undefined || allowed.includes(origin) || (URL.canParse(origin) && new URL(origin).host === host))
    return;
  throw new InputError('This origin is not in WIKIRIGHTS_CORS_ORIGINS.', 'FORBIDDEN');
}

/** `/graphql`: who is asking, whether they may ask so much, and then the answer. */
export async function serveGraphql(
  app: FastifyInstance,
  gateway: Gateway,
  settings: Settings,
  heavyProcess?: HeavyProcess,
): Promise<Streams> {
  const schema = farmSchema();
  const queryLimits = new QueryLimits(schema);
  const poller = new RevisionPoller(gateway);
  const subscriptions = new Subscriptions(schema, queryLimits, poller);
  const [sockets, eventStreams] = [new Sockets(gateway, subscriptions), new EventStreams(subscriptions)];
  const persisted = new PersistedQueries();
  const lanes = new Lanes();
  const turns = new WeakMap<FastifyRequest, () => void>();
  const apollo = await startApollo(schema, persisted, app.log);
  const throttle = await createThrottle(app, settings.rateLimit);
  const contexts = new WeakMap<FastifyRequest, HttpContext>();
  app.addHook('onClose', () => apollo.stop());

  async function preHandler(request: FastifyRequest, reply: FastifyReply): Promise<void> {
    void reply.header('cache-control', 'no-store');
    let context: RequestContext | null = null;
    try {
      context = await gateway.context(bearerToken(request.headers.authorization));
    } finally {
      if (throttle) await throttle(request, reply, callerKey(request, context));
    }
    if (request.ws) return checkOrigin(request, settings.corsOrigins);
    const caller = callerKey(request, context);
    const given = operationsOf(request);
    if (given.length > LIMITS.operationsPerBatch)
      throw overLimit(`A batch has at most ${LIMITS.operationsPerBatch} operations, and this has ${given.length}.`);
    // Each operation of a batch counts as a request.
    for (let counted = 1; throttle && counted < given.length; counted++) await throttle(request, reply, caller);
    const operations = given.some(unresolvedHash)
      ? await Promise.all(given.map((each) => persisted.resolve(each)))
      : given;
    const { definitions, ...cost } = queryLimits.check(operations, context, caller);
    const [first] = operations;
    if (
      definitions.some((definition) => definition?.operation === OperationTypeNode.SUBSCRIPTION) ||
      request.headers.accept === 'text/event-stream'
    ) {
      if (!first || Array.isArray(request.body) || !acceptsEventStream(request))
        throw new InputError(
          'A subscription needs a WebSocket with the graphql-ws protocol, or a request of its own that accepts text/event-stream.',
        );
      return eventStreams.serve(request, reply, first, context, caller);
    }
    // Changes take turns at the write lock instead.
    const reads = definitions.some((definition) => definition?.operation === OperationTypeNode.QUERY);
    const elsewhere = reads && !isSmall(cost) && heavyProcess;
    const turn = reads && lanes.enter(cost, caller);
    if (turn) {
      const { leave, waited } = await turn;
      turns.set(request, leave);
      if (request.socket.destroyed) throw clientLeft();
      // The caller may have lost a right meanwhile. The other process reads the token itself.
      if (waited && !elsewhere) context = await context.refreshed();
    }
    if (elsewhere) {
      const { status, headers, body } = await elsewhere.answer(request, reply, operations);
      if (status === 200) for (const operation of given) await persisted.remember(operation);
      return reply.code(status).headers(headers).send(body);
    }
    contexts.set(request, {
      unknownHashes: operations.flatMap((each) => unresolvedHash(each) ?? []),
      context,
      poller,
      request,
      callerKey: caller,
      credential: wikiCredential(request.headers[CREDENTIAL_HEADER]),
    });
  }

  const onSend: onSendHookHandler = (request, _reply, _payload, next) => {
    turns.get(request)?.();
    next();
  };

  const handler = fastifyApolloHandler(apollo, {
    context: (request) =>
      Promise.resolve(contexts.get(request) ?? Promise.reject(new Error('The request was not admitted.'))),
  });
  app.route({ method: 'POST', url: '/graphql', preHandler, handler, onSend });
  app.route({
    method: 'GET',
    url: '/graphql',
    preHandler,
    handler,
    onSend,
    wsHandler: (socket, request) => sockets.accept(socket, request),
  });
  return { count: () => sockets.count + eventStreams.count, close: () => (sockets.close(), eventStreams.close()) };
}
