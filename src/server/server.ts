import type { AddressInfo, Socket } from 'node:net';
import cors from '@fastify/cors';
import websocket from '@fastify/websocket';
import { handleProtocols } from 'graphql-ws';
import type pino from 'pino';
import type { Gateway } from '../farm/gateway';
import { createApp } from './app';
import { CREDENTIAL_HEADER } from './authentication';
import { startBackgroundJobs } from './background-jobs';
import { serveGraphql } from './graphql-route';
import { LIMITS } from './load/limits';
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

export async function startServer(
  gateway: Gateway,
  settings: Settings,
  { host, port, logTo }: Listening,
): Promise<RunningServer> {
  const app = createApp(settings, logTo);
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
