import type { FastifyInstance, FastifyRequest, onRequestHookHandler } from 'fastify';
import { whenClosed } from '../when-closed';
import { Places } from './places';
import type { Turns } from './turns';

const SMALL_BODY_BYTES = 16 * 1024;
const LARGE_BODIES = { total: 64, perCaller: 8 };
/** Parsing this many bytes takes about as long as a field. */
const BYTES_PER_FIELD = 50;

function hasLargeBody({ headers }: FastifyRequest): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > SMALL_BODY_BYTES;
}

/**
 * Makes large JSON bodies wait for a place before they are read, and for a turn before they are parsed. Until then, it is the
 * client that holds them. Returns the hook for the routes that take such bodies.
 */
export function paceUploads(
  app: FastifyInstance,
  turns: Turns,
  callerOf: (request: FastifyRequest) => Promise<string>,
): onRequestHookHandler {
  const places = new Places(LARGE_BODIES.total, LARGE_BODIES.perCaller);
  const callers = new WeakMap<FastifyRequest, string>();
  const parseJson = app.getDefaultJsonParser('error', 'error');
  app.addContentTypeParser('application/json', { parseAs: 'string' }, (request, body: string, done) => {
    const caller = callers.get(request);
    if (caller === undefined) return void parseJson(request, body, done);
    void turns.take(caller, () => {
      void parseJson(request, body, done);
      return body.length / BYTES_PER_FIELD;
    });
  });
  return (request, reply, next) => {
    if (!hasLargeBody(request)) return next();
    void callerOf(request).then(async (caller) => {
      callers.set(request, caller);
      whenClosed(reply, await places.take(caller));
      next();
    });
  };
}
