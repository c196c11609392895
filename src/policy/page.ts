export const ACTIONS = [
  'READ',
  'EDIT',
  'MOVE',
  'DELETE',
  'PROTECT',
  'UPLOAD',
  'REUPLOAD',
  'UNDELETE',
  'ROLLBACK',
  'CREATE_ACCOUNT',
  'SEND_EMAIL',
  'PURGE',
] as const;
export type Action = (typeof ACTIONS)[number];

export const NAMESPACE = { talk: 1, user: 2, userTalk: 3, file: 6, interface: 8, category: 14 };

/** A protection's level. A wiki can hold several at once, and each must be met. */
export type Levels = string | readonly string[] | null;

/** The page in question, as the caller or its wiki describes it. */
export interface Page {
  namespace: number;
  /** Normalised, without the namespace prefix. */
  title: string;
  exists: boolean;
  /** Such as `javascript`. If it is not known, the title's ending decides. */
  contentModel?: string;
  redirect?: boolean;
  editProtection?: Levels;
  moveProtection?: Levels;
  createProtection?: Levels;
  uploadProtection?: Levels;
  /** The page's own protection cascades. */
  cascading?: boolean;
  /** The level of a cascading protection that reaches it from another page. */
  cascadeProtection?: Levels;
  /** The cascade reaches a file that is only displayed, so it stops uploads and moves, but not edits. */
  cascadeSparesEdits?: boolean;
  pendingChanges?: boolean;
  revisions?: number | null;
  /** The performer uploaded the file's present version. */
  ownUpload?: boolean;
}

export interface Attempt {
  action: Action;
  page: Page;
  addsExternalLinks?: boolean;
  /** For PROTECT: the level to be set. */
  protectionLevel?: string | null;
}

/** Whether the action is done to a page, so that the page's description matters. */
export function concernsPage(action: Action): boolean {
  return action !== 'READ' && action !== 'CREATE_ACCOUNT' && action !== 'SEND_EMAIL' && action !== 'PURGE';
}

export function rightOfLevel(level: string): string {
  return level === 'autoconfirmed' ? 'editsemiprotected' : level === 'sysop' ? 'editprotected' : level;
}
