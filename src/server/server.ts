import { randomUUID } from 'node:crypto';
import type { AddressInfo, Socket } from 'node:net';
import cors from '@fastify/cors';
import websocket from '@fastify/websocket';
import Fastify, { LogController, type FastifyError, type FastifyInstance } from 'fastify';
import { handleProtocols } from 'graphql-ws';
import pino from 'pino';
import type { Gateway } from '../farm/gateway';
import { CREDENTIAL_HEADER } from './authentication';
import { startBackgroundJobs } from './background-jobs';
import { failureOf, formatted, type Failure } from './errors';
import { serveGraphql } from './graphql-route';
import { LIMITS } from './limits';
import { Metrics } from './metrics';
import { serveOauth } from './oauth-route';
import { servePages } from './pages';
import type { Settings } from './settings';
import { metricsReader } from './workers';

export interface RunningServer {
  url: string;
  /** Takes no new requests, and resolves when those in flight are answered. */
  drain(): Promise<void>;
}

export interface Listening {
  host: string;
  port: number;
  /** Where the JSON log goes; standard error if left out. */
  logTo?: pino.DestinationStream;
}

const REQUEST_TIMEOUT_MS = 30_000;

/** Fastify's own errors about a request, reworded where they do not say what to do. */
function httpFailure({ statusCode = 500, message }: FastifyError): Failure | null {
  if (statusCode === 413)
    return {
      status: 413,
      code: 'LIMIT_EXCEEDED',
      message: `The request body is larger than ${LIMITS.bodyBytes} bytes. Send smaller batches.`,
    };
  if (statusCode === 415) return { status: 415, code: 'BAD_REQUEST', message: 'Send the request as application/json.' };
  return statusCode < 500 ? { status: statusCode, code: 'BAD_REQUEST', message } : null;
}

function createApp(settings: Settings, logTo: pino.DestinationStream): FastifyInstance {
  const app = Fastify({
    logger: {
      level: settings.logLevel,
      stream: logTo,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      base: { pid: process.pid },
    },
    logController: new LogController({ disableRequestLogging: true, requestIdLogLabel: 'requestId' }),
    genReqId: ({ headers: { 'x-request-id': given } }) =>
      typeof given === 'string' && /^[\w.-]{1,64}$/.test(given) ? given : randomUUID(),
    bodyLimit: LIMITS.bodyBytes,
    requestTimeout: REQUEST_TIMEOUT_MS,
    trustProxy: settings.trustedProxies.length > 0 && settings.trustedProxies,
  });
  app.setErrorHandler((error: FastifyError, request, reply) => {
    const failure = httpFailure(error) ?? failureOf(error, request);
    if (failure.status === 401) void reply.header('www-authenticate', 'Bearer');
    if (failure.status === 503) void reply.header('retry-after', 1);
    return reply
      .code(failure.status)
      .type('application/json')
      .send({ errors: [formatted(failure)] });
  });
  app.setNotFoundHandler((_request, reply) =>
    reply.code(404).send({
      errors: [
        formatted({ status: 404, code: 'NOT_FOUND', message: 'There is nothing here. The API is at /graphql.' }),
      ],
    }),
  );
  return app;
}

export async function startServer(
  gateway: Gateway,
  settings: Settings,
  { host, port, logTo }: Listening,
): Promise<RunningServer> {
  const app = createApp(settings, logTo ?? pino.destination({ fd: 2, sync: false }));
  let draining = false;
  app.addHook('onRequest', (request, reply, next) => {
    void reply.header('x-request-id', request.id).header('x-content-type-options', 'nosniff');
    next();
  });
  app.addHook('onSend', (_request, reply, _payload, next) => {
    // Otherwise a connection that was busy when the drain began would stay open until its keep-alive ends.
    if (draining) void reply.header('connection', 'close');
    next();
  });
  // The route, not the address: a query string or a path can hold a name.
  app.addHook('onResponse', (request, { statusCode: status, elapsedTime }, next) => {
    const route = request.routeOptions.url ?? 'none';
    metrics.requests.observe({ route, status }, elapsedTime / 1000);
    request.log.info({ method: request.method, route, status, ms: Math.round(elapsedTime * 10) / 10 }, 'request');
    next();
  });
  if (settings.corsOrigins.length > 0) {
    const allowedHeaders = [
      'authorization',
      'content-type',
      'apollo-require-preflight',
      'apollographql-client-name',
      'apollographql-client-version',
      'x-apollo-operation-name',
      'x-request-id',
      CREDENTIAL_HEADER,
    ];
    await app.register(cors, {
      origin: settings.corsOrigins,
      methods: ['GET', 'POST'],
      allowedHeaders,
      exposedHeaders: ['retry-after', 'x-request-id'],
    });
  }
  await app.register(websocket, {
    options: { maxPayload: LIMITS.socketMessageBytes, handleProtocols },
    errorHandler: (_error, socket) => socket.terminate(),
  });

  const streams = await serveGraphql(app, gateway, settings);
  const metrics = new Metrics(gateway, () => streams.count());
  const readMetrics = metricsReader(metrics.registry);
  servePages(app);
  await serveOauth(app, gateway);
  app.get('/healthz', () => ({ status: 'alive' }));
  app.get('/readyz', () => gateway.head().then(() => ({ status: 'ready' })));
  app.get('/metrics', (_request, reply) => (void reply.type(metrics.registry.contentType), readMetrics()));

  const connections = new Set<Socket>();
  app.server.on('connection', (socket: Socket) =>
    connections.add(socket.once('close', () => connections.delete(socket))),
  );

  await app.listen({ host, port }).catch(async (error: unknown) => {
    await app.close();
    throw error;
  });
  const stopBackgroundJobs = startBackgroundJobs(gateway, settings.syncing, app.log, metrics);
  const { address, port: bound } = app.server.address() as AddressInfo;
  return {
    url: `http://${address.includes(':') ? `[${address}]` : address}:${bound}`,
    async drain() {
      draining = true;
      streams.close();
      // Node waits for a connection that has sent nothing, and clients open those ahead of need.
      for (const socket of connections) if (socket.bytesRead === 0) socket.destroy();
      await app.close();
      await stopBackgroundJobs();
    },
  };
}
