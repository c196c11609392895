import rateLimit, { normalizeIP } from '@fastify/rate-limit';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { RequestContext } from '../../farm/request-context';
import { InputError } from '../../policy/input-error';

const CALLERS_REMEMBERED = 50_000;

export class OverRate extends InputError {
  constructor(
    perMinute: number,
    readonly retrySeconds: number,
  ) {
    super(
      `More than ${perMinute} requests in a minute. Try again in ${retrySeconds} seconds, or send batches.`,
      'RATE_LIMITED',
    );
  }
}

/** Counts a request under a key. Returns the refusal if that is one too many. */
export type Throttle = (request: FastifyRequest, key: string) => Promise<OverRate | null>;

const ADDRESS_PREFIX = 'address ';

export function isAnonymous(caller: string): boolean {
  return caller.startsWith(ADDRESS_PREFIX);
}

/** A valid token counts for its holder. Anything else counts for the address, so inventing tokens gains nothing. */
export function callerKey(request: FastifyRequest, context: RequestContext | null): string {
  const { token, user, account } = context?.access.caller ?? {};
  if (!token) return ADDRESS_PREFIX + normalizeIP(request.ip);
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
  return async (request, key) => {
    keys.set(request, key);
    const result = await count(request);
    return result.isAllowed || !result.isExceeded ? null : new OverRate(perMinute, Math.max(1, result.ttlInSeconds));
  };
}
