import type { RequestContext } from '../farm/request-context';
import { grantDenials, rightDenials } from '../policy/authority';
import type { Wiki } from '../policy/farm';
import { reason, Refusal, refuse, refuseIfAny } from '../policy/reasons';
import type { ActingAccount, ChangeBackend } from './backend';
import type { ChangeOptions } from './requester';
import { pointingTo, type SpecialPage } from './special-pages';

/** As in MediaWiki. */
const MAX_REASON_CHARACTERS = 500;

export function checkText(noun: string, text: string, maxCharacters: number): void {
  if ([...text].length > maxCharacters) refuse('INVALID_INPUT', `A ${noun} has at most ${maxCharacters} characters.`);
  if (/\p{Cs}/u.test(text)) refuse('INVALID_INPUT', `The ${noun} is not valid Unicode.`);
}

export function checkReason({ reason: text }: ChangeOptions): void {
  checkText('reason', text, MAX_REASON_CHARACTERS);
}

/** Refuses a caller with no token, or a read-only one. It looks nothing up, so it tells nothing of the target. */
export function requireSignedIn({ access }: RequestContext): void {
  if (!access.caller.token && !access.caller.operator)
    refuse('NOT_SIGNED_IN', 'A change needs a token. Send it as "Authorization: Bearer TOKEN".');
  if (access.caller.token?.readOnly) refuseIfAny(access.writeDenials(null));
}

export function requireOperator(context: RequestContext): void {
  requireSignedIn(context);
  if (!context.access.caller.operator) refuse('OPERATOR_ONLY', "This needs the operator's token.");
}

/** `page` is where they can make the change without the credential. */
export function requireGrants(
  { credentialRights, account }: ActingAccount,
  rights: readonly string[],
  page?: SpecialPage,
): void {
  const right = credentialRights && rights.find((each) => !credentialRights.includes(each));
  if (!right) return;
  const refusal = reason('CREDENTIAL_TOO_NARROW', `You hold ${right}, but this credential's grants leave it out.`, {
    right,
  });
  throw new Refusal([page && account.wiki.connected ? pointingTo(refusal, account.wiki, page) : refusal]);
}

/** The caller's account on the wiki, if it holds the right and is neither locked nor blocked. */
export async function requireRight(
  backend: ChangeBackend,
  wiki: Wiki,
  right: string,
  page?: SpecialPage,
): Promise<ActingAccount> {
  const by = await backend.performer(wiki);
  const denials = rightDenials(wiki, by && { ...by, permissions: by.account.permissions }, right);
  if (!by || denials.length > 0) throw new Refusal(denials);
  refuseIfAny(grantDenials(by));
  requireGrants(by, [right], page);
  return by;
}
