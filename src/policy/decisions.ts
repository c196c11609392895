import { blockObstacles } from './blocks';
import type { Block } from './model';
import { needsOf, type Need } from './needs';
import { concernsPage, type Action, type Attempt } from './page';
import { rateLimits, type RateLimit } from './rates';
import { reason, type Reason } from './reasons';
import type { Standing } from './effective-permissions';

export interface Decision {
  allowed: boolean;
  reasons: Reason[];
  /** What the wiki must ask or do in addition. */
  conditions: Reason[];
  rateLimits: RateLimit[];
  /** What the answer could not know. */
  caveats: Reason[];
}

/** The names under which a policy states rate limits. */
const RATE_ACTION: Partial<Record<Action, string>> = {
  EDIT: 'edit',
  MOVE: 'move',
  UPLOAD: 'upload',
  REUPLOAD: 'upload',
  ROLLBACK: 'rollback',
  CREATE_ACCOUNT: 'createaccount',
  SEND_EMAIL: 'sendemail',
  PURGE: 'purge',
};

export function denied(...obstacles: Reason[]): Decision {
  return { allowed: false, reasons: obstacles, conditions: [], rateLimits: [], caveats: [] };
}

export function lockObstacles({ user }: Pick<Standing, 'user'>): Reason[] {
  return user?.locked ? [reason('LOCKED', `${user.name} is locked, and can do nothing on any wiki.`)] : [];
}

/** Is the right held? Blocks do not matter; a lock does. */
export function decideRight(standing: Standing, right: string): Decision {
  const obstacles = [...lockObstacles(standing), ...(standing.has(right) ? [] : standing.explain(right))];
  if (obstacles.length > 0) return denied(...obstacles);
  return { allowed: true, reasons: standing.explain(right), conditions: [], rateLimits: [], caveats: [] };
}

function lacking(standing: Standing, { anyOf, because }: Need): Reason[] {
  const [right] = anyOf;
  const causes = standing.explain(right);
  if (!because) return causes;
  const revocations = causes.filter(({ code }) => code === 'RIGHT_REVOKED');
  return [reason(because.code, `${because.text}, which needs ${anyOf.join(' or ')}.`, { right }), ...revocations];
}

/** What stands in the way besides rights and blocks. */
function otherObstacles(standing: Standing, { action, page, protectionLevel }: Attempt): Reason[] {
  const { policy } = standing.wiki;
  const found = lockObstacles(standing);
  if (concernsPage(action) && page.namespace < 0)
    found.push(reason('SPECIAL_PAGE', 'Special pages cannot be changed.'));
  if (action === 'SEND_EMAIL' && !standing.account?.emailConfirmed) {
    found.push(reason('EMAIL_NOT_CONFIRMED', 'Sending e-mail needs an address that is known to be confirmed.'));
  }
  const writes = action !== 'READ' && action !== 'PURGE';
  if (standing.viaTor && writes && policy.document.blockTor !== false && !standing.has('torunblocked')) {
    found.push(reason('TOR_BLOCKED', 'Acting through Tor needs torunblocked.', { right: 'torunblocked' }));
  }
  if (action === 'PROTECT' && protectionLevel) {
    const offered =
      policy.protectionLevels.includes(protectionLevel) &&
      (policy.document.protectionLevelNamespaces?.[protectionLevel]?.includes(page.namespace) ?? true);
    if (!offered) {
      found.push(
        reason('LEVEL_NOT_AVAILABLE', `The level ${protectionLevel} is not offered in namespace ${page.namespace}.`),
      );
    }
  }
  return found;
}

function conditions(standing: Standing, { action, page, addsExternalLinks }: Attempt): Reason[] {
  const found: Reason[] = [];
  const unless = (right: string, code: Reason['code'], message: string): void => {
    if (!standing.has(right)) found.push(reason(code, message, { right }));
  };
  if (action === 'EDIT' && addsExternalLinks && standing.wiki.policy.document.captchaForLinks) {
    unless('skipcaptcha', 'CAPTCHA', 'Adding external links needs a CAPTCHA.');
  }
  if ((action === 'EDIT' || action === 'ROLLBACK') && page.pendingChanges) {
    unless('autoreview', 'HELD_FOR_REVIEW', 'The edit is saved, and held for review.');
  }
  if (action === 'PURGE') unless('purge', 'CONFIRM_PURGE', 'The purge must be confirmed.');
  return found;
}

/** May it be done? It may exactly when nothing stands in the way. */
export function decideAction(
  standing: Standing,
  attempt: Attempt,
  blocks: readonly Block[],
  ip: string | null,
): Decision {
  const obstacles = [...otherObstacles(standing, attempt), ...blockObstacles(standing, attempt, blocks, ip)];
  const used = new Set<string>();
  for (const need of needsOf(standing, attempt)) {
    const held = need.anyOf.find((right) => standing.has(right));
    if (held === undefined) obstacles.push(...lacking(standing, need));
    else used.add(held);
  }
  if (obstacles.length > 0)
    return denied(...new Map(obstacles.map((obstacle) => [obstacle.message, obstacle])).values());
  const rateAction = RATE_ACTION[attempt.action];
  return {
    allowed: true,
    reasons: [...used].flatMap((right) => standing.explain(right)),
    conditions: conditions(standing, attempt),
    rateLimits: rateAction ? rateLimits(standing, rateAction) : [],
    caveats: [],
  };
}
