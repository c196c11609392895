export const LOG_KINDS = [
  'GROUPS',
  'GLOBAL_GROUPS',
  'AUTOPROMOTION',
  'EXPIRY',
  'RECONCILIATION',
  'BLOCK',
  'UNBLOCK',
  'AUTOBLOCK',
  'LOCK',
  'UNLOCK',
  'HIDE',
  'UNHIDE',
  'NEW_USER',
  'NEW_ACCOUNT',
  'RENAME',
  'ATTESTATION',
  'GLOBAL_GROUP_DEFINITION',
  'WIKI_SET',
  'WIKI',
  'POLICY',
  'IMPORT',
] as const;

export type LogKind = (typeof LOG_KINDS)[number];

/** Who, besides being able to read the wiki, may see an entry of a kind. */
export const AUDIENCES: Partial<Record<LogKind, string>> = {
  HIDE: 'suppression',
  UNHIDE: 'suppression',
  ATTESTATION: 'attestation',
  AUTOBLOCK: 'operator',
  POLICY: 'operator',
  IMPORT: 'operator',
};

export function isPublic(kind: LogKind): boolean {
  return !(kind in AUDIENCES);
}
