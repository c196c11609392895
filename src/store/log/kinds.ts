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
  'GLOBAL_BLOCK',
  'GLOBAL_UNBLOCK',
  'GLOBAL_BLOCK_EXEMPTION',
  'REQUEST',
  'REQUEST_COMMENT',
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

/** The parts of an entry that a wiki can hide, with their bits. The action includes the target. */
export const HIDDEN_PARTS = { action: 1, performer: 2, reason: 4 };

export type HiddenPart = keyof typeof HIDDEN_PARTS;

export function hiddenPartsOf({ hidden }: { hidden: Record<HiddenPart, boolean> }): number {
  return Object.entries(HIDDEN_PARTS).reduce(
    (bits, [part, bit]) => (hidden[part as HiddenPart] ? bits | bit : bits),
    0,
  );
}
