import { createHmac, randomBytes } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { sha256 } from '../../farm/caller';
import type { GatewayServices, RequestContext } from '../../farm/request-context';
import type { Credential } from '../../mediawiki/credential';
import { WikiError } from '../../mediawiki/errors';
import type { Wiki } from '../../policy/farm';
import { DAY } from '../../policy/model';
import { refuse } from '../../policy/reasons';
import { GLOBAL } from '../../store/entities';
import { addLoginAttempt, recentLoginAttempts, removeLoginAttempt } from '../../store/connected/login-attempts';
import type { Requester } from '../requester';

// A wiki allows 5 logins in 5 minutes and 150 in 2 days for each name and address, and every caller has our address.
// So strangers get fewer than that between them, and what is left is for the name's owner.

const LONGEST_WINDOW_MS = 2 * DAY;
const LIMITS = [
  { windowMs: LONGEST_WINDOW_MS, byOneCaller: 10, byAll: 100, wait: 'up to 2 days' },
  { windowMs: 300_000, byOneCaller: 3, byAll: 4, wait: '5 minutes' },
];

/** What this process has learnt of passwords, by a digest whose key never leaves its memory. */
class Verdicts {
  private readonly key = randomBytes(32);
  readonly accepted = new LRUCache<string, true>({ max: 10_000 });
  readonly rejected = new LRUCache<string, WikiError>({ max: 10_000, ttl: 60_000 });
  readonly underWay = new Map<string, Promise<unknown>>();

  digest(scope: string, credential: Credential): string {
    return createHmac('sha256', this.key)
      .update(JSON.stringify([scope, credential.login, credential.reveal()]))
      .digest('hex');
  }
}

const verdictsOf = new WeakMap<GatewayServices, Verdicts>();

function ownsName({ access }: RequestContext, wiki: Wiki, name: string): boolean {
  const { user, account } = access.caller;
  return (wiki.centralLogin && user?.name === name) || (account?.wiki === wiki.id && account.name === name);
}

/** Counts the attempt before it is made, on every gateway, and returns its id. */
function reserveAttempt({ context, callerKey }: Requester, name: string, trusted: boolean): Promise<number> {
  const [nameHash, callerHash] = [sha256(name), sha256(callerKey)];
  return context.gateway.store.writeWithoutRevision(async (tx) => {
    const all = await recentLoginAttempts(tx, nameHash, tx.now - LONGEST_WINDOW_MS);
    for (const { windowMs, byOneCaller, byAll, wait } of trusted ? [] : LIMITS) {
      const recent = all.filter(({ at }) => at > tx.now - windowMs);
      if (recent.length >= byAll || recent.filter((attempt) => attempt.callerHash === callerHash).length >= byOneCaller)
        refuse(
          'LOGIN_THROTTLED',
          `There have been too many failed logins as ${name}. Wait ${wait}, or send a gateway token of ${name} with the bot password.`,
        );
    }
    return addLoginAttempt(tx, nameHash, callerHash);
  });
}

/** Logs in with a bot password, unless that could use up the attempts of its account's owner. `name` is null if it begins with none. */
export async function guardedLogin<T>(
  requester: Requester,
  wiki: Wiki,
  credential: Credential,
  name: string | null,
  logIn: () => Promise<T>,
): Promise<T> {
  if (credential.login === null) return logIn();
  if (name === null) refuse('CREDENTIAL_REJECTED', 'The bot password does not begin with a user name.');
  const { context } = requester;
  const verdicts = verdictsOf.get(context.gateway) ?? new Verdicts();
  verdictsOf.set(context.gateway, verdicts);
  const here = verdicts.digest(wiki.id, credential);
  const anywhere =
    wiki.centralLogin && wiki.document.reported?.centralAuth ? verdicts.digest(GLOBAL, credential) : here;

  // Requests with one password wait for each other: the wiki counts even a right one until it has checked it.
  for (let earlier; (earlier = verdicts.underWay.get(anywhere));) await earlier;
  const rejection = verdicts.rejected.get(here);
  if (rejection) throw rejection;

  const attempt = async (): Promise<T> => {
    const id = await reserveAttempt(requester, name, verdicts.accepted.has(anywhere) || ownsName(context, wiki, name));
    let spent = false;
    try {
      const result = await logIn();
      verdicts.accepted.set(anywhere, true);
      return result;
    } catch (error) {
      spent = error instanceof WikiError && (error.fault === 'credential' || error.fault === 'throttled');
      if (error instanceof WikiError && error.fault === 'credential') {
        verdicts.accepted.delete(anywhere);
        verdicts.rejected.set(here, error);
      }
      throw error;
    } finally {
      if (!spent) await context.gateway.store.writeWithoutRevision((tx) => removeLoginAttempt(tx, id));
    }
  };
  const result = attempt();
  verdicts.underWay.set(
    anywhere,
    result.catch(() => undefined).finally(() => verdicts.underWay.delete(anywhere)),
  );
  return result;
}
