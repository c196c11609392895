import { blockDenials } from './blocks';
import { EffectivePermissions, newAccount } from './effective-permissions';
import type { Block } from './model';
import { requiredRights, type RequiredRight } from './needs';
import { concernsPage, type Action, type Attempt } from './page';
import { rateLimits, type RateLimit } from './rates';
import { distinct, reason, type Reason } from './reasons';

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

export function denied(...denials: Reason[]): Decision {
  return { allowed: false, reasons: denials, conditions: [], rateLimits: [], caveats: [] };
}

export function lockDenials({ user, account }: EffectivePermissions): Reason[] {
  if (account?.ownerHidden)
    return [reason('LOCKED', `CentralAuth hides the global user of ${account.name}, so the wiki refuses the account.`)];
  return user?.locked || account?.ownerLocked
    ? [reason('LOCKED', `${account?.name} is locked, and can do nothing on any wiki.`)]
    : [];
}

/** Is the right held? Blocks do not matter; a lock does. */
export function decideRight(permissions: EffectivePermissions, right: string): Decision {
  const denials = [...lockDenials(permissions), ...(permissions.has(right) ? [] : permissions.explain(right))];
  if (denials.length > 0) return denied(...denials);
  return { allowed: true, reasons: permissions.explain(right), conditions: [], rateLimits: [], caveats: [] };
}

function lacking(permissions: EffectivePermissions, { anyOf, because }: RequiredRight): Reason[] {
  const [right] = anyOf;
  const causes = permissions.explain(right);
  if (!because) return causes;
  const revocations = causes.filter(({ code }) => code === 'RIGHT_REVOKED');
  return [reason(because.code, `${because.text}, which needs ${anyOf.join(' or ')}.`, { right }), ...revocations];
}

/** Denial reasons other than rights and blocks. */
function otherDenials(permissions: EffectivePermissions, { action, page, protectionLevel }: Attempt): Reason[] {
  const { policy } = permissions.wiki;
  const found = lockDenials(permissions);
  if (concernsPage(action) && page.namespace < 0)
    found.push(reason('SPECIAL_PAGE', 'Special pages cannot be changed.'));
  if (action === 'SEND_EMAIL' && !permissions.account?.emailConfirmed) {
    found.push(reason('EMAIL_NOT_CONFIRMED', 'Sending e-mail needs an address that is known to be confirmed.'));
  }
  const { emailConfirmToEdit, uploadsEnabled, emailEnabled, immovableNamespaces } = policy.document;
  if (emailConfirmToEdit && concernsPage(action) && action !== 'DELETE' && !permissions.account?.emailConfirmed)
    found.push(reason('EMAIL_NOT_CONFIRMED', 'Editing needs an e-mail address that is known to be confirmed.'));
  if (uploadsEnabled === false && (action === 'UPLOAD' || action === 'REUPLOAD'))
    found.push(reason('FEATURE_DISABLED', 'The wiki has uploads turned off.'));
  if (emailEnabled === false && action === 'SEND_EMAIL')
    found.push(reason('FEATURE_DISABLED', 'The wiki has e-mail between users turned off.'));
  if (action === 'MOVE' && immovableNamespaces?.includes(page.namespace))
    found.push(reason('NAMESPACE_PROTECTED', `Pages in namespace ${page.namespace} cannot be moved.`));
  const writes = action !== 'READ' && action !== 'PURGE';
  if (permissions.viaTor && writes && policy.document.blockTor !== false && !permissions.has('torunblocked')) {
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

function conditions(permissions: EffectivePermissions, { action, page, addsExternalLinks }: Attempt): Reason[] {
  const found: Reason[] = [];
  const unless = (right: string, code: Reason['code'], message: string): void => {
    if (!permissions.has(right)) found.push(reason(code, message, { right }));
  };
  if (action === 'EDIT' && addsExternalLinks && permissions.wiki.policy.document.captchaForLinks) {
    unless('skipcaptcha', 'CAPTCHA', 'Adding external links needs a CAPTCHA.');
  }
  if ((action === 'EDIT' || action === 'ROLLBACK') && page.pendingChanges) {
    unless('autoreview', 'HELD_FOR_REVIEW', 'The edit is saved, and held for review.');
  }
  if (action === 'PURGE') unless('purge', 'CONFIRM_PURGE', 'The purge must be confirmed.');
  return found;
}

/** The name stands for any temporary account that is yet to be made. */
const NEW_TEMPORARY_NAME = '~0000-0';

/** Where temporary accounts are on, a visitor's edit first makes one, and is then judged as that account's. */
function asTemporaryAccount(visitor: EffectivePermissions, { action }: Attempt): EffectivePermissions | null {
  const { wiki, now, account, viaTor } = visitor;
  if (account || action !== 'EDIT' || !wiki.policy.document.temporaryAccounts || !visitor.has('createaccount'))
    return null;
  return new EffectivePermissions(wiki, newAccount(NEW_TEMPORARY_NAME, null, now), now, viaTor);
}

/** An action is allowed exactly when there is no reason to deny it. */
export function decideAction(
  given: EffectivePermissions,
  attempt: Attempt,
  blocks: readonly Block[],
  ip: string | null,
): Decision {
  const temporary = asTemporaryAccount(given, attempt);
  const permissions = temporary ?? given;
  const denials = [
    ...otherDenials(permissions, attempt),
    ...blockDenials(permissions, attempt, blocks, ip),
    ...(temporary ? blockDenials(given, { ...attempt, action: 'CREATE_ACCOUNT' }, blocks, ip) : []),
  ];
  const { action, page } = attempt;
  if (
    action === 'READ' &&
    denials.length === 0 &&
    !permissions.has('read') &&
    permissions.wiki.policy.isWhitelisted(page)
  )
    return { ...denied(), allowed: true, reasons: [reason('PAGE_WHITELISTED', 'Anyone may read this page.')] };
  const used = new Set<string>();
  for (const need of requiredRights(permissions, attempt)) {
    const held = need.anyOf.find((right) => permissions.has(right));
    if (held === undefined) denials.push(...lacking(permissions, need));
    else used.add(held);
  }
  if (denials.length > 0) return denied(...distinct(denials));
  const rateAction = RATE_ACTION[attempt.action];
  return {
    allowed: true,
    reasons: [...used].flatMap((right) => permissions.explain(right)),
    conditions: conditions(permissions, attempt),
    rateLimits: rateAction ? rateLimits(permissions, rateAction) : [],
    caveats: [],
  };
}
