import rateLimit, { normalizeIP } from '@fastify/rate-limit';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { RequestContext } from '../farm/request-context';
import { InputError } from '../policy/input-error';

const CALLERS_REMEMBERED = 50_000;

export type Throttle = (request: FastifyRequest, reply: FastifyReply, caller: string) => Promise<void>;

/** A valid token counts for its holder. Anything else counts for the address, so inventing tokens gains nothing. */
export function callerKey(request: FastifyRequest, context: RequestContext | null): string {
  const { token, user, account } = context?.access.caller ?? {};
  if (!token) return `address ${normalizeIP(request.ip)}`;
  return user ? `user ${user.id}` : account ? `account ${account.id}` : `operator ${token.id}`;
}

/** Null if there is no limit. */
export async function createThrottle(app: FastifyInstance, perMinute: number): Promise<Throttle | null> {
  if (perMinute === 0) return null;
  const keys = new WeakMap<FastifyRequest, string>();
  await app.register(rateLimit, {
    global: false,
    max: perMinute,
    timeWindow: 60_000,
    cache: CALLERS_REMEMBERED,
    keyGenerator: (request) => keys.get(request) ?? '',
  });
  const count = app.createRateLimit();
  return async (request, reply, caller) => {
    keys.set(request, caller);
    const result = await count(request);
    if (result.isAllowed || !result.isExceeded) return;
    const seconds = Math.max(1, result.ttlInSeconds);
    void reply.header('retry-after', seconds);
    throw new InputError(
      `More than ${perMinute} requests in a minute. Try again in ${seconds} seconds, or send batches.`,
      'RATE_LIMITED',
    );
  };
}
