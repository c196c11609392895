import { randomUUID } from 'node:crypto';
import Fastify, { LogController, type FastifyError, type FastifyInstance } from 'fastify';
import pino from 'pino';
import { failureOf, formatted, type Failure } from './errors';
import { LIMITS } from './load/limits';
import { OverRate } from './load/rate-limit';
import type { Settings } from './settings';
import { refuseUnreadableRequest } from './unreadable-requests';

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

/** Fastify with its log, request ids and errors, and no route. */
export function createApp(
  settings: Settings,
  logTo: pino.DestinationStream = pino.destination({ fd: 2, sync: false }),
): FastifyInstance {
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
    clientErrorHandler: refuseUnreadableRequest,
    trustProxy: settings.trustedProxies.length > 0 && settings.trustedProxies,
  });
  app.setErrorHandler((error: FastifyError, request, reply) => {
    const failure = httpFailure(error) ?? failureOf(error, request);
    if (failure.status === 401) void reply.header('www-authenticate', 'Bearer');
    if (error instanceof OverRate) void reply.header('retry-after', error.retrySeconds);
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
