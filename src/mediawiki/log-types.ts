/** MediaWiki's own names for the logs that the gateway copies. Those after `renames` come with CentralAuth or GlobalBlocking. */
export const LOG_TYPES = {
  groups: 'rights',
  blocks: 'block',
  renames: 'renameuser',
  globalGroups: 'gblrights',
  locks: 'globalauth',
  globalRenames: 'gblrename',
  globalBlocks: 'gblblock',
} as const;

export type LogName = keyof typeof LOG_TYPES;

export const LOG_NAMES = Object.keys(LOG_TYPES) as LogName[];

export function logOfType(type: string): LogName | undefined {
  return LOG_NAMES.find((name) => LOG_TYPES[name] === type);
}
