import type { RequestContext } from '../farm/request-context';
import type { Wiki } from '../policy/farm';
import { NAMESPACE, type Action, type Page } from '../policy/page';
import { reason, type Reason } from '../policy/reasons';
import type { CheckedPage } from '../farm/reads/readers';

export interface PageQuestion {
  action?: Action | null;
  /** A full title, as typed. */
  title?: string | null;
  page?: (Omit<Page, 'title'> & { title?: string | null }) | null;
}

const isAboutFile = (action: Action): boolean => action === 'UPLOAD' || action === 'REUPLOAD';
const takesTitle = (action: Action): boolean => action !== 'CREATE_ACCOUNT' && action !== 'SEND_EMAIL';
const invalid = (problem: string): Reason => reason('INVALID_TITLE', `That is not a page title: ${problem}.`);

/** The page that the question describes, or why there can be none of its title. */
export function describedPage(wiki: Wiki, action: Action, page: PageQuestion['page']): CheckedPage | Reason {
  const isFile = isAboutFile(action);
  if (!page && !isFile) return { page: { namespace: 0, title: '', exists: action !== 'UNDELETE' }, caveats: [] };
  const within = isFile ? NAMESPACE.file : (page?.namespace ?? 0);
  const exists = page?.exists ?? action === 'REUPLOAD';
  const typed = takesTitle(action) ? (page?.title ?? '') : '';
  const parsed = typed === '' ? { namespace: within, title: '' } : wiki.policy.namespaces.parse(typed, within);
  if (parsed.problem !== undefined) return invalid(parsed.problem);
  return { page: Object.assign({}, page, parsed, { exists }), caveats: [] };
}

/** The page of a title, as its wiki has it. A managed wiki's pages are not known. */
export async function pageByTitle(
  context: RequestContext,
  wiki: Wiki,
  action: Action,
  typed: string,
): Promise<CheckedPage | Reason> {
  if (!takesTitle(action)) return describedPage(wiki, action, null);
  const parsed = wiki.policy.namespaces.parse(typed, isAboutFile(action) ? NAMESPACE.file : 0);
  if (parsed.problem !== undefined) return invalid(parsed.problem);
  const found = await context.reader(wiki).page(parsed, action);
  return 'problem' in found ? invalid(found.problem) : found;
}
