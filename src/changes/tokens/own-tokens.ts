// What people do with their own tokens.
import type { Token } from '../../farm/caller';
import { unknownWiki } from '../../farm/not-found';
import type { RequestContext } from '../../farm/request-context';
import { formatInstant } from '../../policy/dates';
import { parseExpiry } from '../../policy/expiry';
import { quote } from '../../policy/input-error';
import { DAY, sortedUnique, type Instant } from '../../policy/model';
import { rights } from '../../policy/policy-format';
import { Refusal, refuse } from '../../policy/reasons';
import { parseValue } from '../../policy/validation';
import { numberOf } from '../../queries/identity';
import { ownTokens } from '../../queries/own-tokens';
import { unknownRightCaveats } from '../../queries/unknown-names';
import { endTokens, revokeToken, tokensOfPerson } from '../../store/tokens';
import { checkText } from '../guards';
import { done, type Outcome } from '../outcome';
import { attempt, runManaged } from '../run';
import { MAX_LABEL_CHARACTERS, MAX_TOKENS, mintTokens } from './mint';

export interface TokenOutcome extends Outcome {
  secret?: string;
  token?: Token;
  /** Whom a sign-in was for. */
  name?: string;
}

export interface ToolTokenInput {
  label: string;
  readOnly: boolean;
  wikis?: string[] | null;
  rights?: string[] | null;
  expiry?: string | null;
}

const NO_REASON = { reason: '', dryRun: false };
const USUAL_LIFE_MS = 30 * DAY;
/** A wiki does not tell the gateway when a credential is withdrawn, so what came from one must end by itself. */
export const LONGEST_LIFE_AFTER_SIGN_IN_MS = 90 * DAY;

function requireToken({ access }: RequestContext): Token {
  return access.caller.token ?? refuse('NOT_SIGNED_IN', 'Send the token as "Authorization: Bearer TOKEN".');
}

/** What was asked for, which must be within the limit; or else the limit. */
function within(noun: string, asked: string[] | null | undefined, limit: string[] | null): string[] | null {
  const beyond = asked?.find((item) => limit && !limit.includes(item));
  if (beyond !== undefined)
    refuse('TOKEN_TOO_NARROW', `Your token leaves out the ${noun} ${quote(beyond)}, so a new one cannot have it.`);
  return asked ? sortedUnique(asked) : limit;
}

function expiryOf(typed: string | null | undefined, parent: Token, now: Instant): Instant | null {
  const latest = parent.origin === 'signIn' ? now + LONGEST_LIFE_AFTER_SIGN_IN_MS : (parent.expiresAt ?? Infinity);
  if (typeof typed !== 'string') return Math.min(latest, now + USUAL_LIFE_MS);
  const { at, problem } = parseExpiry(typed, now);
  if (problem !== undefined) refuse('INVALID_EXPIRY', problem);
  if ((at ?? Infinity) > latest)
    refuse('INVALID_EXPIRY', `A token made with yours lasts until ${formatInstant(latest)} at most.`);
  return at;
}

/** A token for a tool. It can do no more than the caller's, and cannot make others. */
export function createOwnToken(context: RequestContext, input: ToolTokenInput): Promise<TokenOutcome> {
  return runManaged(context, NO_REASON, async ({ tx, context: locked }) => {
    const { caller } = locked.access;
    const parent = requireToken(locked);
    if (caller.operator) refuse('NO_PERFORMER', "The operator's tokens are made with `wikirights token create`.");
    if (parent.origin === 'holder')
      refuse('TOKEN_TOO_NARROW', 'A token that was made for a tool cannot create tokens. Use the one that made it.');
    const user = caller.user ?? caller.account?.user;
    if (user?.locked || user?.hidden || caller.account?.hidden || caller.account?.ownerLocked)
      refuse('LOCKED', 'Someone who is locked or hidden gets no token.');
    checkText('label', input.label, MAX_LABEL_CHARACTERS);
    if (input.wikis?.length === 0) refuse('INVALID_INPUT', 'Name at least one wiki, or leave `wikis` out.');
    const unknown = input.wikis?.find((id) => !locked.access.wiki(id));
    if (unknown !== undefined) throw new Refusal([unknownWiki(locked.access, unknown)]);
    const askedRights = input.rights && parseValue(rights, input.rights, 'rights');
    if ((await tokensOfPerson(tx, parent, tx.now)).filter(({ origin }) => origin === 'holder').length >= MAX_TOKENS)
      refuse('TOO_MANY', `You have ${MAX_TOKENS} tokens for tools. Revoke one first.`);
    const [minted] = await mintTokens(tx, [{ userId: parent.userId, accountId: parent.accountId }], {
      label: input.label,
      readOnly: input.readOnly,
      wikis: within('wiki', input.wikis, parent.wikis),
      rights: within('right', askedRights, parent.rights),
      expiresAt: expiryOf(input.expiry, parent, tx.now),
      origin: 'holder',
      parentId: parent.id,
    });
    const warnings = (askedRights ?? []).flatMap((right) => unknownRightCaveats(locked, right));
    return { ...done(true, warnings), ...minted };
  });
}

export function revokeOwnToken(context: RequestContext, id: string): Promise<TokenOutcome> {
  return runManaged(context, NO_REASON, async ({ tx, context: locked }) => {
    const token = (await ownTokens(locked)).find((each) => each.id === numberOf('TokenInfo', id));
    if (!token) refuse('UNKNOWN_TOKEN', 'You have no such token in force.');
    await revokeToken(tx, { id: token.id });
    return { ...done(), token };
  });
}

/** Ends the caller's token, and leaves those that were made with it. */
export function signOut(context: RequestContext): Promise<TokenOutcome> {
  return attempt(NO_REASON, async () => {
    const token = requireToken(context);
    await context.gateway.store.writeRepeatably((tx) => endTokens(tx, [token.id]));
    return { ...done(), token };
  });
}
