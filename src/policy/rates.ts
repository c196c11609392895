import type { Rate } from './model';
import type { Standing } from './effective-permissions';

export interface RateLimit extends Rate {
  action: string;
  /** The policy's entry that applies: `ip`, `ip-all`, `newbie`, `user` or a group. */
  source: string;
  perAddress: boolean;
}

export const BATCH_SIZE = 500;
export const HIGH_BATCH_SIZE = 5000;

export function batchSize(standing: Standing): number {
  return standing.has('apihighlimits') ? HIGH_BATCH_SIZE : BATCH_SIZE;
}

/** The limits on one action: at most one on the account, then those on its address. */
export function rateLimits(standing: Standing, action: string): RateLimit[] {
  const stated = standing.wiki.policy.document.rateLimits?.[action];
  if (!stated || standing.has('noratelimit')) return [];
  const limits = (sources: string[]): RateLimit[] =>
    sources.flatMap((source) => {
      const rate = Object.hasOwn(stated, source) && stated[source];
      return rate
        ? {
            action,
            source,
            count: rate.count,
            seconds: rate.seconds,
            perAddress: source === 'ip' || source === 'ip-all',
          }
        : [];
    });

  const newcomer = !standing.has('autoconfirmed');
  const own = !standing.account
    ? []
    : newcomer && stated.newbie
      ? limits(['newbie'])
      : limits(['user', ...standing.groups]);
  const mostGenerous = own.sort((a, b) => b.count / b.seconds - a.count / a.seconds).slice(0, 1);
  return [...mostGenerous, ...limits(newcomer ? ['ip', 'ip-all'] : ['ip-all'])];
}

export function allRateLimits(standing: Standing): RateLimit[] {
  return Object.keys(standing.wiki.policy.document.rateLimits ?? {}).flatMap((action) => rateLimits(standing, action));
}
