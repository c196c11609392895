import { Readable } from 'node:stream';
import { fastifyApolloHandler } from '@as-integrations/fastify';
import type { FastifyInstance, FastifyReply, FastifyRequest, onSendHookHandler } from 'fastify';
import { OperationTypeNode } from 'graphql';
import type { Gateway } from '../farm/gateway';
import type { RequestContext } from '../farm/request-context';
import { RevisionPoller } from '../farm/revision-poller';
import { farmSchema } from '../graphql/schema';
import { signInPayer } from '../mediawiki/budget';
import { InputError } from '../policy/input-error';
import { startApollo, type HttpContext } from './apollo';
import { bearerToken, CREDENTIAL_HEADER, wikiCredential } from './authentication';
import { acceptsEventStream, EventStreams } from './event-streams';
import { Admission, type Measured, type Operation } from './load/admission';
import type { OperationRun } from './load/operation-run';
import { callerKey, createThrottle, isAnonymous } from './load/rate-limit';
import { LongReplies } from './load/reply-text';
import { isShortEnoughForSignIn, onlySignsIn, signInRateKey } from './load/sign-in-allowance';
import { Uploads } from './load/uploads';
import { PersistedQueries, unresolvedHash } from './persisted-queries';
import { operationsOf } from './request-operations';
import type { Settings } from './settings';
import { Sockets } from './sockets';
import { Subscriptions } from './subscriptions';
import { whenClosed } from './when-closed';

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

function hasKind({ definitions }: Measured, kind: OperationTypeNode): boolean {
  return definitions.some((definition) => definition?.operation === kind);
}

/** `/graphql`: who is asking, whether they may ask so much, and then the answer. */
export async function serveGraphql(app: FastifyInstance, gateway: Gateway, settings: Settings): Promise<Streams> {
  const schema = farmSchema();
  const admission = new Admission(schema, settings.costLimit);
  const throttle = await createThrottle(app, settings.rateLimit);
  const poller = new RevisionPoller(gateway);
  const subscriptions = new Subscriptions(schema, admission, poller);
  const sockets = new Sockets(gateway, subscriptions, admission.unread, throttle);
  const eventStreams = new EventStreams(subscriptions, admission.unread);
  const persisted = new PersistedQueries();
  const apollo = await startApollo(schema, persisted, app.log);
  const contexts = new WeakMap<FastifyRequest, HttpContext>();
  const runs = new WeakMap<FastifyRequest, OperationRun>();
  app.addHook('onClose', () => apollo.stop());

  const contextOf = async ({ headers }: FastifyRequest): Promise<RequestContext> =>
    gateway.context(bearerToken(headers.authorization));
  const uploads = new Uploads(app, admission.capacity.turns, async (request) =>
    callerKey(request, await contextOf(request).catch(() => null)),
  );

  async function count(request: FastifyRequest, key: string): Promise<void> {
    const overRate = await throttle?.(request, key);
    if (overRate) throw overRate;
  }

  /** The operations with their texts, and what they come to. */
  async function read(request: FastifyRequest): Promise<{ operations: Operation[]; measured: Measured }> {
    const given = operationsOf(request);
    const operations = given.some(unresolvedHash)
      ? await Promise.all(given.map((each) => persisted.resolve(each)))
      : given;
    return { operations, measured: admission.measure(operations) };
  }

  /** Throws if the caller is over the rate, unless that is an address and the request only signs in. */
  async function countUnlessSigningIn(request: FastifyRequest, caller: string): Promise<void> {
    const overRate = await throttle?.(request, caller);
    if (!overRate) return;
    const mayBeSignIn =
      isAnonymous(caller) && !Array.isArray(request.body) && isShortEnoughForSignIn(operationsOf(request)[0]);
    const measured = mayBeSignIn && (await read(request).catch(() => null))?.measured;
    if (!measured || !onlySignsIn(measured)) throw overRate;
    const credential = request.headers[CREDENTIAL_HEADER];
    if (credential !== undefined) await count(request, signInRateKey(caller, String(credential)));
  }

  /** Waits for the operation's place and turn. After a queue, the context is read again: the caller may have lost a right. */
  async function waitToStart(
    run: OperationRun,
    reply: FastifyReply,
    context: RequestContext,
    measured: Measured,
  ): Promise<RequestContext> {
    run.requireRoom();
    // A change is made whether or not its client stays for the reply.
    if (!hasKind(measured, OperationTypeNode.MUTATION))
      whenClosed(reply, () => run.stoppedBy ?? run.stop(new InputError('The client has left.')));
    const { mustQueue } = run;
    await run.start();
    if (run.stoppedBy?.originalError) throw run.stoppedBy.originalError;
    return mustQueue ? context.refreshed() : context;
  }

  async function preHandler(request: FastifyRequest, reply: FastifyReply): Promise<void> {
    void reply.header('cache-control', 'no-store');
    let context = await contextOf(request).catch(async (error: unknown) => {
      await count(request, callerKey(request, null));
      throw error;
    });
    // A socket counts once it has said whose it is.
    if (request.ws) return checkOrigin(request, settings.corsOrigins);
    const caller = callerKey(request, context);
    if (throttle) await countUnlessSigningIn(request, caller);
    const { operations, measured } = await read(request);
    // Each operation of a batch counts as a request.
    for (let counted = 1; counted < operations.length; counted++) await count(request, caller);
    const [first] = operations;
    if (hasKind(measured, OperationTypeNode.SUBSCRIPTION) || request.headers.accept === 'text/event-stream') {
      if (!first || Array.isArray(request.body) || !acceptsEventStream(request))
        throw new InputError(
          'A subscription needs a WebSocket with the graphql-ws protocol, or a request of its own that accepts text/event-stream.',
        );
      admission.admit(measured, context, caller);
      // A stream's request has a small limit of its own, and must not hold a place for as long as the stream.
      uploads.end(request, 'operation');
      uploads.end(request, 'connection');
      return eventStreams.serve(request, reply, first, context, caller);
    }
    admission.admit(measured, context, isAnonymous(caller) && onlySignsIn(measured) ? signInPayer(caller) : caller);
    const run = admission.newRun(caller, measured.work);
    runs.set(request, run);
    if (run.isSmall) {
      admission.capacity.turns.noteSmallOperation();
      const waiting = admission.capacity.smallWork.wait(caller, measured.work);
      if (waiting) await waiting;
    } else context = await waitToStart(run, reply, context, measured);
    contexts.set(request, {
      unknownHashes: operations.flatMap((each) => unresolvedHash(each) ?? []),
      context: context.pacedBy(run),
      pacing: run,
      longReplies: new LongReplies(),
      poller,
      request,
      callerKey: caller,
      credential: wikiCredential(request.headers[CREDENTIAL_HEADER]),
    });
  }

  const onSend: onSendHookHandler = (request, reply, payload, next) => {
    const admitted = contexts.get(request);
    runs.get(request)?.finish();
    uploads.end(request, 'operation');
    // An unread reply must not keep all that was loaded for it.
    contexts.delete(request);
    const chunks = typeof payload === 'string' && admitted?.longReplies.chunksOf(payload);
    if (!admitted || !chunks) return next();
    const bytes = chunks.reduce((sum, { length }) => sum + length, 0);
    whenClosed(
      reply,
      admission.unread.hold(admitted.callerKey, bytes, () => request.socket.destroy()),
    );
    void reply.header('content-length', bytes);
    next(null, chunks.length === 1 ? chunks[0] : Readable.from(chunks));
  };

  const handler = fastifyApolloHandler(apollo, {
    context: (request) =>
      Promise.resolve(contexts.get(request) ?? Promise.reject(new Error('The request was not admitted.'))),
  });
  app.route({ method: 'POST', url: '/graphql', onRequest: uploads.onRequest, preHandler, handler, onSend });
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
