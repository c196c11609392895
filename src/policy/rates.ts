import type { EffectivePermissions } from './effective-permissions';
import type { Rate } from './model';

export interface RateLimit extends Rate {
  action: string;
  /** The policy's entry that applies: `ip`, `ip-all`, `newbie`, `user` or a group. */
  source: string;
  perAddress: boolean;
}

export const BATCH_SIZE = 500;
export const HIGH_BATCH_SIZE = 5000;

export function batchSize(permissions: EffectivePermissions): number {
  return permissions.has('apihighlimits') ? HIGH_BATCH_SIZE : BATCH_SIZE;
}

/** The limits on one action: at most one on the account, then those on its address. */
export function rateLimits(permissions: EffectivePermissions, action: string): RateLimit[] {
  const stated = permissions.wiki.policy.document.rateLimits?.[action];
  if (!stated || permissions.has('noratelimit')) return [];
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

  const newcomer = !permissions.has('autoconfirmed');
  const own = !permissions.account
    ? []
    : newcomer && stated.newbie
      ? limits(['newbie'])
      : limits(['user', ...permissions.groups]);
  const mostGenerous = own.sort((a, b) => b.count / b.seconds - a.count / a.seconds).slice(0, 1);
  return [...mostGenerous, ...limits(newcomer ? ['ip', 'ip-all'] : ['ip-all'])];
}

export function allRateLimits(permissions: EffectivePermissions): RateLimit[] {
  return Object.keys(permissions.wiki.policy.document.rateLimits ?? {}).flatMap((action) =>
    rateLimits(permissions, action),
  );
}
