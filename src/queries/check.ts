import { unavailable, unknownUser, unknownWiki } from '../farm/not-found';
import type { RequestContext } from '../farm/request-context';
import { parseAddress, type AddressRange } from '../policy/address';
import { decideAction, decideRight, denied, type Decision } from '../policy/decisions';
import { EffectivePermissions } from '../policy/effective-permissions';
import { InputError, quote } from '../policy/input-error';
import { reason } from '../policy/reasons';
import { describedPage, pageByTitle, type PageQuestion } from './checked-page';
import { blocksFor, typedSubject, type Subject } from './subject';
import { unknownRightCaveats } from './unknown-names';
import { decisionCaveats } from '../farm/reads/caveats';

export interface CheckRequest extends PageQuestion {
  wiki: string;
  user?: string | null;
  ip?: string | null;
  right?: string | null;

  viaTor?: boolean;
  addsExternalLinks?: boolean;
  protectionLevel?: string | null;
}

async function decide(
  context: RequestContext,
  subject: Subject,
  request: CheckRequest,
  range: AddressRange | undefined,
): Promise<Decision> {
  const { right, action, title, viaTor, addsExternalLinks, protectionLevel } = request;
  const { wiki, account } = subject.permissions;
  const permissions = viaTor ? new EffectivePermissions(wiki, account, context.now, true) : subject.permissions;
  if (!action) {
    const decision = decideRight(permissions, right ?? '');
    return decision.allowed ? decision : { ...decision, caveats: unknownRightCaveats(context, right ?? '', wiki) };
  }
  // A hidden account is treated as blocked, whoever asks.
  if (subject.account?.record.hidden && action !== 'READ')
    return denied(reason('BLOCKED', 'The account is hidden, which blocks it.'));
  const blocksApply = action !== 'READ' || wiki.policy.document.blockDisablesLogin;
  const [found, blocks] = await Promise.all([
    typeof title === 'string' ? pageByTitle(context, wiki, action, title) : describedPage(wiki, action, request.page),
    blocksApply ? blocksFor(context, wiki, subject, range) : [],
  ]);
  if ('code' in found) return denied(found);
  const { page, caveats } = found;
  const replaces = action === 'UPLOAD' && typeof title === 'string' && page.exists;
  const decision = decideAction(
    permissions,
    { action: replaces ? 'REUPLOAD' : action, page, addsExternalLinks, protectionLevel },
    blocks,
    range?.text ?? null,
  );
  if (decision.allowed) decision.caveats.push(...caveats);
  if (decision.allowed && range && blocksApply) decision.caveats.push(...context.reader(wiki).addressCaveats());
  return decision;
}

/** In a batch, a malformed question is denied with its cause, and costs the others nothing. */
export function checkInBatch(context: RequestContext, request: CheckRequest): Promise<Decision> {
  return check(context, request).catch((error: unknown) => {
    if (error instanceof InputError && error.code === 'BAD_USER_INPUT')
      return denied(reason('INVALID_INPUT', error.message));
    throw error;
  });
}

/** A malformed question is an error. Anything that cannot be found out is a denial. */
export async function check(context: RequestContext, request: CheckRequest): Promise<Decision> {
  const { right, action, ip, user } = request;
  if (typeof request.title === 'string' && request.page)
    throw new InputError('A check takes `title` or `page`, and not both.');
  if (!right === !action) throw new InputError('A check takes either `right` or `action`, and not both.');
  const range = typeof ip === 'string' ? parseAddress(ip) : undefined;
  if (range === null) throw new InputError(`ip: ${quote(ip ?? '')} is not an IPv4 or IPv6 address.`);
  const wiki = context.access.wiki(request.wiki);
  if (!wiki) return denied(unknownWiki(context.access, request.wiki));

  try {
    const subject =
      typeof user === 'string'
        ? await typedSubject(context, wiki, user)
        : { account: null, user: null, permissions: new EffectivePermissions(wiki, null, context.now) };
    if (!subject) return denied(unknownUser(user ?? '', wiki));
    const decision = await decide(context, subject, request, range);
    const caveats = decisionCaveats(context, subject.permissions, subject.account, action ?? null);
    if (caveats) decision.caveats.push(...(await caveats));
    return decision;
  } catch (error) {
    return denied(unavailable(error));
  }
}
