import { fastifyApolloHandler } from '@as-integrations/fastify';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { OperationTypeNode } from 'graphql';
import type { Gateway } from '../farm/gateway';
import type { RequestContext } from '../farm/request-context';
import { RevisionPoller } from '../farm/revision-poller';
import { farmSchema } from '../graphql/schema';
import { InputError } from '../policy/input-error';
import { startApollo, type HttpContext } from './apollo';
import { bearerToken, CREDENTIAL_HEADER, wikiCredential } from './authentication';
import { QueryLimits, type Operation } from './query-limits';
import { callerKey, createThrottle } from './rate-limit';
import type { Settings } from './settings';
import { Sockets } from './sockets';

function operationOf({ method, body, query }: FastifyRequest): Operation {
  if (method === 'POST') return typeof body === 'object' && body !== null ? body : {};
  const given = query as Operation;
  try {
    return { ...given, variables: typeof given.variables === 'string' ? JSON.parse(given.variables) : undefined };
  } catch {
    return { ...given, variables: undefined };
  }
}

/** Browsers apply no CORS to WebSockets, so the same list is checked here. */
function checkOrigin({ headers, host }: FastifyRequest, allowed: readonly string[]): void {
  const { origin } = headers;
  if (origin === undefined || allowed.includes(origin) || (URL.canParse(origin) && new URL(origin).host === host))
    return;
  throw new InputError('This origin is not in WIKIRIGHTS_CORS_ORIGINS.', 'FORBIDDEN');
}

/** `/graphql`: who is asking, whether they may ask so much, and then the answer. */
export async function serveGraphql(app: FastifyInstance, gateway: Gateway, settings: Settings): Promise<Sockets> {
  const schema = farmSchema();
  const queryLimits = new QueryLimits(schema);
  const poller = new RevisionPoller(gateway);
  const sockets = new Sockets(gateway, schema, queryLimits, poller);
  const apollo = await startApollo(schema, app.log);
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
    const operation = queryLimits.check(operationOf(request), context, caller);
    if (operation?.operation === OperationTypeNode.SUBSCRIPTION)
      throw new InputError('A subscription needs a WebSocket to /graphql, with the graphql-ws protocol.');
    contexts.set(request, {
      context,
      poller,
      request,
      callerKey: caller,
      credential: wikiCredential(request.headers[CREDENTIAL_HEADER]),
    });
  }

  const handler = fastifyApolloHandler(apollo, {
    context: (request) =>
      Promise.resolve(contexts.get(request) ?? Promise.reject(new Error('The request was not admitted.'))),
  });
  app.route({ method: 'POST', url: '/graphql', preHandler, handler });
  app.route({
    method: 'GET',
    url: '/graphql',
    preHandler,
    handler,
    wsHandler: (socket, request) => sockets.accept(socket, request),
  });
  return sockets;
}
