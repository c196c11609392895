import type { FastifyInstance, FastifyRequest, onRequestHookHandler } from 'fastify';
import { InputError } from '../../policy/input-error';
import { whenClosed } from '../when-closed';
import { Places } from './places';
import type { Turns } from './turns';

const SMALL_BODY_BYTES = 16 * 1024;
const LARGE_BODIES = { total: 64, perCaller: 8 };
/** Parsing this many bytes takes about as long as a field. */
const BYTES_PER_FIELD = 50;

interface Upload {
  caller: string;
  /** Why the body is still in memory. Its place is released when nothing is left. */
  heldBy: Set<'connection' | 'operation'>;
  release: () => void;
}

function hasLargeBody({ headers }: FastifyRequest): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > SMALL_BODY_BYTES;
}

/** Makes large JSON bodies wait for a place before they are read, and for a turn before they are parsed. Until then, the client holds them. */
export class Uploads {
  private readonly places = new Places(LARGE_BODIES.total, LARGE_BODIES.perCaller);
  private readonly uploads = new WeakMap<FastifyRequest, Upload>();

  constructor(
    app: FastifyInstance,
    turns: Turns,
    private readonly callerOf: (request: FastifyRequest) => Promise<string>,
  ) {
    const parseJson = app.getDefaultJsonParser('error', 'error');
    app.addContentTypeParser('application/json', { parseAs: 'string' }, (request, body: string, done) => {
      const upload = this.uploads.get(request);
      if (!upload) return void parseJson(request, body, done);
      if (upload.heldBy.size === 0) return done(new InputError('The client has left.'));
      upload.heldBy.add('operation');
      void turns.take(upload.caller, () => {
        void parseJson(request, body, done);
        return body.length / BYTES_PER_FIELD;
      });
    });
  }

  /** For the routes that take such bodies. They must call `end` for `operation` when they reply. */
  readonly onRequest: onRequestHookHandler = (request, reply, next) => {
    if (!hasLargeBody(request)) return next();
    void this.callerOf(request).then(async (caller) => {
      this.uploads.set(request, { caller, heldBy: new Set(['connection']), release: await this.places.take(caller) });
      whenClosed(reply, () => this.end(request, 'connection'));
      next();
    });
  };

  end(request: FastifyRequest, holder: 'connection' | 'operation'): void {
    const upload = this.uploads.get(request);
    if (upload?.heldBy.delete(holder) && upload.heldBy.size === 0) upload.release();
  }
}
