import type { Account } from '../farm/account';
import { unavailable, unknownUser, unknownWiki } from '../farm/not-found';
import type { RequestContext } from '../farm/request-context';
import { parseAddress } from '../policy/address';
import { decideAction, decideRight, denied, type Decision } from '../policy/decisions';
import { EffectivePermissions, newAccount } from '../policy/effective-permissions';
import type { Wiki } from '../policy/farm';
import { InputError, quote } from '../policy/input-error';
import { parseName } from '../policy/names';
import { NAMESPACE, type Action, type Page } from '../policy/page';
import { reason, type Reason } from '../policy/reasons';
import { unknownRightCaveats } from './unknown-names';

export interface CheckRequest {
  wiki: string;
  user?: string | null;
  ip?: string | null;
  right?: string | null;
  action?: Action | null;
  page?: (Omit<Page, 'title'> & { title?: string | null }) | null;
  viaTor?: boolean;
  addsExternalLinks?: boolean;
  protectionLevel?: string | null;
}

export interface Subject {
  /** Null for a global user who has no account on the wiki yet. */
  account: Account | null;
  permissions: EffectivePermissions;
}

/** Whom an exact name stands for on a wiki: its account, or else the account that its global user would get. */
export async function subjectOn(context: RequestContext, wiki: Wiki, name: string): Promise<Subject | null> {
  const account = await context.anyAccount(wiki, name);
  if (account)
    return context.access.seesAccount(wiki, account.record) ? { account, permissions: account.permissions } : null;
  if (!wiki.centralLogin || (wiki.connected && !wiki.document.reported?.centralAuth)) return null;
  const user = await context.user(name);
  // A connected wiki reports a hidden account as missing, but CentralAuth still lists it.
  if (!user || (wiki.connected && (await context.lookups.attachedWikis(name))?.includes(wiki))) return null;
  return {
    account: null,
    permissions: new EffectivePermissions(wiki, newAccount(name, user, context.now), context.now),
  };
}

/** The page that the question describes, or why there can be none of its title. */
function describedPage(wiki: Wiki, { page, action }: CheckRequest): Page | Reason {
  const isFile = action === 'UPLOAD' || action === 'REUPLOAD';
  if (!page && !isFile) return { namespace: 0, title: '', exists: action !== 'UNDELETE' };
  const within = isFile ? NAMESPACE.file : (page?.namespace ?? 0);
  const exists = page?.exists ?? action === 'REUPLOAD';
  const typed = action === 'CREATE_ACCOUNT' || action === 'SEND_EMAIL' ? '' : (page?.title ?? '');
  const parsed = typed === '' ? { namespace: within, title: '' } : wiki.policy.namespaces.parse(typed, within);
  if (parsed.problem !== undefined) return reason('INVALID_TITLE', `That is not a page title: ${parsed.problem}.`);
  return Object.assign({}, page, parsed, { exists });
}

async function typedSubject(context: RequestContext, wiki: Wiki, typed: string): Promise<Subject | null> {
  const { name } = parseName(typed);
  const asTyped = wiki.connected && name !== typed ? await context.typedAccount(wiki, typed) : null;
  if (asTyped) return { account: asTyped, permissions: asTyped.permissions };
  return name === undefined ? null : subjectOn(context, wiki, name);
}

/** A malformed question is an error. Anything that cannot be found out is a denial. */
export async function check(context: RequestContext, request: CheckRequest): Promise<Decision> {
  const { right, action, ip, user, viaTor } = request;
  if (!right === !action) throw new InputError('A check takes either `right` or `action`, and not both.');
  const range = typeof ip === 'string' ? parseAddress(ip) : undefined;
  if (range === null) throw new InputError(`ip: ${quote(ip ?? '')} is not an IPv4 or IPv6 address.`);
  const wiki = context.access.wiki(request.wiki);
  if (!wiki) return denied(unknownWiki(request.wiki));

  try {
    const subject =
      typeof user === 'string'
        ? await typedSubject(context, wiki, user)
        : { account: null, permissions: new EffectivePermissions(wiki, null, context.now) };
    if (!subject) return denied(unknownUser(user ?? '', wiki));
    const permissions = viaTor
      ? new EffectivePermissions(wiki, subject.permissions.account, context.now, true)
      : subject.permissions;
    // A hidden account is treated as blocked, whoever asks.
    const hidden = subject.account?.record.hidden && !!action && action !== 'READ';
    if (hidden) return denied({ code: 'BLOCKED', message: 'The account is hidden, which blocks it.' });
    if (!action) {
      const decision = decideRight(permissions, right ?? '');
      return decision.allowed ? decision : { ...decision, caveats: unknownRightCaveats(context, right ?? '', wiki) };
    }
    const page = describedPage(wiki, request);
    if ('code' in page) return denied(page);

    const blocks =
      action === 'READ'
        ? []
        : await Promise.all([
            subject.account ? context.blocksOn(subject.account) : [],
            range ? context.blocksCovering(wiki, range) : [],
          ]);
    const { addsExternalLinks, protectionLevel } = request;
    return decideAction(
      permissions,
      { action, page, addsExternalLinks, protectionLevel },
      blocks.flat(),
      range?.text ?? null,
    );
  } catch (error) {
    return denied(unavailable(error));
  }
}
