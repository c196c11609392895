import type { RequestContext } from '../farm/request-context';
import type { Wiki } from '../policy/farm';
import { concernsPage, NAMESPACE, type Action, type Page } from '../policy/page';
import { reason, type Reason } from '../policy/reasons';

export interface PageQuestion {
  action?: Action | null;
  /** A full title, as typed. */
  title?: string | null;
  page?: (Omit<Page, 'title'> & { title?: string | null }) | null;
}

/** The page that a check is about, and what is not known of it. */
export interface CheckedPage {
  page: Page;
  caveats: Reason[];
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
  const { namespaces, document } = wiki.policy;
  const parsed = namespaces.parse(typed, isAboutFile(action) ? NAMESPACE.file : 0);
  if (parsed.problem !== undefined) return invalid(parsed.problem);
  if (!wiki.connected) {
    const unknown = reason(
      'NOT_KNOWN',
      `The gateway has no pages of ${wiki.id}, and takes this one to be unprotected. Describe it in \`page\`.`,
    );
    const exists = action !== 'UNDELETE' && action !== 'UPLOAD';
    return { page: { ...parsed, exists }, caveats: concernsPage(action) ? [unknown] : [] };
  }
  const page = await context.lookups.remote.pages.load({ wiki, name: namespaces.fullTitle(parsed) });
  if (!page || 'problem' in page) return invalid(page?.problem ?? 'the wiki gave no page for it');
  const uncounted = action === 'DELETE' && document.bigDeleteRevisions;
  return {
    page,
    caveats: uncounted
      ? [reason('NOT_KNOWN', "The page's revisions were not counted. With many, it needs bigdelete.")]
      : [],
  };
}
