import type { EffectivePermissions } from './effective-permissions';
import { NAMESPACE, rightOfLevel, type Attempt, type Page } from './page';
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

function protection(page: Page, kind: 'edit' | 'move' | 'create' | 'upload'): RequiredRight[] {
  const level = page[`${kind}Protection`];
  if (!level) return [];
  const needs = [asks('PAGE_PROTECTED', `The page has ${kind} protection at level ${level}`, rightOfLevel(level))];
  // Editing a page whose protection cascades would let one protect any other page.
  if (page.cascading) needs.push(asks('CASCADE_PROTECTED', "The page's protection cascades", 'protect'));
  return needs;
}

function codeLanguage(page: Page): string | undefined {
  return /\.(js|css|json)$/.exec(page.title)?.[1];
}

function isUserCode(page: Page): boolean {
  return page.namespace === NAMESPACE.user && page.title.includes('/') && codeLanguage(page) !== undefined;
}

function cascade(page: Page): RequiredRight[] {
  if (!page.cascadeProtection || isUserCode(page)) return [];
  const text = 'Cascading protection reaches the page';
  return ['protect', rightOfLevel(page.cascadeProtection)].map((name) => asks('CASCADE_PROTECTED', text, name));
}

function namespace(permissions: EffectivePermissions, page: Page): RequiredRight[] {
  const rights = permissions.wiki.policy.document.namespaceProtection?.[page.namespace] ?? [];
  const needs = rights.map((name) => asks('NAMESPACE_PROTECTED', `Namespace ${page.namespace} is protected`, name));
  const language = page.namespace === NAMESPACE.interface && codeLanguage(page);
  if (language) needs.push(asks('CODE_PAGE_PROTECTED', `The page is the site's ${language}`, `editsite${language}`));
  return needs;
}

function userCode(permissions: EffectivePermissions, page: Page): RequiredRight[] {
  if (!isUserCode(page)) return [];
  const language = codeLanguage(page);
  const own = permissions.account !== null && page.title.startsWith(`${permissions.account.name}/`);
  return own
    ? [asks('CODE_PAGE_PROTECTED', `The page is one's own ${language}`, `editmyuser${language}`, `edituser${language}`)]
    : [asks('CODE_PAGE_PROTECTED', `The page is another user's ${language}`, `edituser${language}`)];
}

function edit(permissions: EffectivePermissions, page: Page): RequiredRight[] {
  const creation = page.exists
    ? []
    : [right(page.namespace % 2 === 1 ? 'createtalk' : 'createpage'), ...protection(page, 'create')];
  return [
    right('edit'),
    ...creation,
    ...protection(page, 'edit'),
    ...cascade(page),
    ...namespace(permissions, page),
    ...userCode(permissions, page),
  ];
}

function move(page: Page): RequiredRight[] {
  const needs = [right('move'), ...protection(page, 'move')];
  if (page.namespace === NAMESPACE.file) needs.push(right('movefile'));
  if (page.namespace === NAMESPACE.category) needs.push(right('move-categorypages'));
  if (page.namespace === NAMESPACE.user && !page.title.includes('/')) needs.push(right('move-rootuserpages'));
  return needs;
}

function deletion(permissions: EffectivePermissions, page: Page): RequiredRight[] {
  const needs = [right('delete'), ...protection(page, 'edit'), ...cascade(page), ...namespace(permissions, page)];
  const limit = permissions.wiki.policy.document.bigDeleteRevisions;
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
  switch (action) {
    case 'READ':
    case 'PURGE':
      return [right('read')];
    case 'EDIT':
      return edit(permissions, page);
    case 'MOVE':
      return [...edit(permissions, page), ...move(page)];
    case 'PROTECT':
      return [
        ...edit(permissions, page),
        right('protect'),
        ...(protectionLevel ? [right(rightOfLevel(protectionLevel))] : []),
      ];
    case 'DELETE':
      return deletion(permissions, page);
    case 'UNDELETE':
      return [...edit(permissions, page), right('undelete')];
    case 'ROLLBACK':
      return [...edit(permissions, page), right('rollback')];
    case 'UPLOAD':
      return [...edit(permissions, page), right('upload'), ...protection(page, 'upload')];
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
