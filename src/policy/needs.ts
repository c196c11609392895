import type { EffectivePermissions } from './effective-permissions';
import type { PolicyDocument } from './model';
import { capitalise } from './names';
import { NAMESPACE, rightOfLevel, type Attempt, type Levels, type Page } from './page';
import type { ReasonCode } from './reasons';

/** One thing that an action needs: any one of these rights. */
export interface RequiredRight {
  anyOf: [string, ...string[]];
  /** Set where it is the page that asks for the right, not the action. */
  because?: { code: ReasonCode; text: string };
}

const right = (name: string): RequiredRight => ({ anyOf: [name] });
const asks = (code: ReasonCode, text: string, ...anyOf: RequiredRight['anyOf']): RequiredRight => ({
  anyOf,
  because: { code, text },
});

const CODE_MODELS = new Map([
  ['javascript', 'js'],
  ['css', 'css'],
  ['json', 'json'],
]);
const RAW_HTML_MESSAGES = ['copyright', 'history_copyright', 'googlesearch'];

function levelsOf(levels: Levels | undefined): readonly string[] {
  return !levels ? [] : typeof levels === 'string' ? [levels] : levels;
}

function protection(policy: PolicyDocument, page: Page, kind: 'edit' | 'move' | 'create' | 'upload'): RequiredRight[] {
  const levels = levelsOf(page[`${kind}Protection`]);
  if (levels.length === 0 || policy.protectionTypes?.includes(kind) === false) return [];
  const needs = levels.map((level) =>
    asks('PAGE_PROTECTED', `The page has ${kind} protection at level ${level}`, rightOfLevel(level)),
  );
  // Editing a page whose protection cascades would let one protect any other page.
  if (page.cascading) needs.push(asks('CASCADE_PROTECTED', "The page's protection cascades", 'protect'));
  return needs;
}

function languageByEnding({ title }: Page): string | undefined {
  return /\.(js|css|json)$/.exec(title)?.[1];
}

/** A user's subpage is code by its content model. */
function userCodeLanguage(policy: PolicyDocument, page: Page): string | undefined {
  if (page.namespace !== NAMESPACE.user || !page.title.includes('/') || policy.userSubpages === false) return undefined;
  return page.contentModel === undefined ? languageByEnding(page) : CODE_MODELS.get(page.contentModel);
}

/** A page of the interface is code by its content model or by its ending. A raw HTML message counts as CSS and JS. */
function siteCodeLanguages(policy: PolicyDocument, page: Page): string[] {
  if (page.namespace !== NAMESPACE.interface) return [];
  const message = page.title.replace(/\/.*/s, '').replaceAll(' ', '_');
  const isRaw = (policy.rawHtmlMessages ?? RAW_HTML_MESSAGES).some((name) => capitalise(name) === message);
  const languages = [languageByEnding(page), CODE_MODELS.get(page.contentModel ?? ''), ...(isRaw ? ['css', 'js'] : [])];
  return [...new Set(languages)].filter((language) => language !== undefined);
}

function cascade(policy: PolicyDocument, page: Page, editsOnly = true): RequiredRight[] {
  const levels = levelsOf(page.cascadeProtection);
  if (levels.length === 0 || userCodeLanguage(policy, page) || (editsOnly && page.cascadeSparesEdits)) return [];
  const text = 'Cascading protection reaches the page';
  return ['protect', ...levels.map(rightOfLevel)].map((name) => asks('CASCADE_PROTECTED', text, name));
}

function namespace(policy: PolicyDocument, page: Page): RequiredRight[] {
  const rights = policy.namespaceProtection?.[page.namespace] ?? [];
  return [
    ...rights.map((name) => asks('NAMESPACE_PROTECTED', `Namespace ${page.namespace} is protected`, name)),
    ...siteCodeLanguages(policy, page).map((language) =>
      asks('CODE_PAGE_PROTECTED', `The page is the site's ${language}`, `editsite${language}`),
    ),
  ];
}

function userCode({ account, wiki }: EffectivePermissions, page: Page): RequiredRight[] {
  const language = userCodeLanguage(wiki.policy.document, page);
  if (!language) return [];
  if (account === null || !page.title.startsWith(`${account.name}/`))
    return [asks('CODE_PAGE_PROTECTED', `The page is another user's ${language}`, `edituser${language}`)];
  const own = asks(
    'CODE_PAGE_PROTECTED',
    `The page is one's own ${language}`,
    `editmyuser${language}`,
    `edituser${language}`,
  );
  // MediaWiki spares a redirect to another of one's own pages. We do not know the target, so we ask for the right.
  return page.redirect && language === 'js'
    ? [
        own,
        asks('CODE_PAGE_PROTECTED', "The page is one's own js, and redirects", 'editmyuserjsredirect', 'edituserjs'),
      ]
    : [own];
}

function edit(permissions: EffectivePermissions, page: Page): RequiredRight[] {
  const policy = permissions.wiki.policy.document;
  const creation = page.exists
    ? []
    : [right(page.namespace % 2 === 1 ? 'createtalk' : 'createpage'), ...protection(policy, page, 'create')];
  return [
    right('edit'),
    ...creation,
    ...protection(policy, page, 'edit'),
    ...cascade(policy, page),
    ...namespace(policy, page),
    ...userCode(permissions, page),
  ];
}

function move(policy: PolicyDocument, page: Page): RequiredRight[] {
  const needs = [right('move'), ...protection(policy, page, 'move'), ...cascade(policy, page, false)];
  if (page.namespace === NAMESPACE.file) needs.push(right('movefile'));
  if (page.namespace === NAMESPACE.category) needs.push(right('move-categorypages'));
  if (page.namespace === NAMESPACE.user && !page.title.includes('/')) needs.push(right('move-rootuserpages'));
  return needs;
}

function deletion(policy: PolicyDocument, page: Page): RequiredRight[] {
  const needs = [
    right('delete'),
    ...protection(policy, page, 'edit'),
    ...cascade(policy, page),
    ...namespace(policy, page),
  ];
  const limit = policy.bigDeleteRevisions;
  if (limit && (page.revisions ?? 0) > limit) {
    needs.push(asks('TOO_MANY_REVISIONS', `The page has more than ${limit} revisions`, 'bigdelete'));
  }
  return needs;
}

/** The rights that an action needs. */
export function requiredRights(
  permissions: EffectivePermissions,
  { action, page, protectionLevel }: Attempt,
): RequiredRight[] {
  const policy = permissions.wiki.policy.document;
  switch (action) {
    case 'READ':
    case 'PURGE':
      return [right('read')];
    case 'EDIT':
      return edit(permissions, page);
    case 'MOVE':
      return [...edit(permissions, page), ...move(policy, page)];
    case 'PROTECT':
      return [
        ...edit(permissions, page),
        right('protect'),
        ...(protectionLevel ? [right(rightOfLevel(protectionLevel))] : []),
      ];
    case 'DELETE':
      return deletion(policy, page);
    case 'UNDELETE':
      return [...edit(permissions, page), right('undelete')];
    case 'ROLLBACK':
      return [...edit(permissions, page), right('rollback')];
    case 'UPLOAD':
      return [
        ...edit(permissions, page),
        right('upload'),
        ...protection(policy, page, 'upload'),
        ...cascade(policy, page, false),
      ];
    case 'REUPLOAD':
      return [
        ...requiredRights(permissions, { action: 'UPLOAD', page }),
        { anyOf: page.ownUpload ? ['reupload', 'reupload-own'] : ['reupload'] },
      ];
    case 'CREATE_ACCOUNT':
      return [right('createaccount')];
    case 'SEND_EMAIL':
      return [right('sendemail')];
  }
}
