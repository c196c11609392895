import type { Wiki } from '../policy/farm';
import { reason, Refusal, type Reason, type ReasonCode } from '../policy/reasons';

/** A wiki's own form for a change, with the fields that can be filled in from its address. */
export interface SpecialPage {
  /** Without "Special:". */
  name: string;
  fields?: Record<string, string | undefined>;
}

export function specialPageUrl({ document }: Wiki, { name, fields = {} }: SpecialPage): string {
  const url = new URL(document.reported?.script ?? 'index.php', document.api ?? undefined);
  url.searchParams.set('title', `Special:${name}`);
  for (const [key, value] of Object.entries(fields)) if (value) url.searchParams.set(key, value);
  return url.href;
}

/** The refusal with where the change can be made instead. */
export function pointingTo(refusal: Reason, wiki: Wiki, page: SpecialPage): Reason {
  const url = specialPageUrl(wiki, page);
  return {
    ...refusal,
    url,
    message: `${refusal.message} Use Special:${page.name.replace(/\/.*/s, '')} on ${wiki.id}: ${url}`,
  };
}

export function refuseWithPage(code: ReasonCode, message: string, wiki: Wiki, page: SpecialPage): never {
  throw new Refusal([pointingTo(reason(code, message), wiki, page)]);
}

export function userRightsPage(user: string, why: string, global = false): SpecialPage {
  return { name: global ? 'GlobalUserRights' : 'UserRights', fields: { user, 'user-reason': why } };
}

export function centralAuthPage(target: string, why: string, fields: SpecialPage['fields'] = {}): SpecialPage {
  return { name: 'CentralAuth', fields: { target, ...fields, wpReasonList: 'other', wpReason: why } };
}
