import { LOG_NAMES, LOG_TYPES, type LogName } from '../../../mediawiki/log-types';
import type { Wiki } from '../../../policy/farm';
import type { LogKind } from '../../../store/log/kinds';

/** The kinds of our entries that are copied from each of a wiki's logs. */
export const KINDS_OF_LOG: Record<LogName, LogKind[]> = {
  groups: ['GROUPS', 'AUTOPROMOTION'],
  blocks: ['BLOCK', 'UNBLOCK'],
  renames: ['RENAME'],
  globalRenames: ['RENAME'],
  globalGroups: ['GLOBAL_GROUPS', 'GLOBAL_GROUP_DEFINITION', 'WIKI_SET'],
  locks: ['LOCK', 'UNLOCK'],
  globalBlocks: ['GLOBAL_BLOCK', 'GLOBAL_UNBLOCK', 'GLOBAL_BLOCK_EXEMPTION'],
};

/** These are copied from a wiki's first sync on, and only for people who are stored. The other logs are copied whole. */
export const PARTLY_COPIED_KINDS: LogKind[] = ['BLOCK', 'UNBLOCK', 'RENAME'];

/** The wiki's logs that are closed to its readers, as sync has found or its imported settings say. */
export function restrictedLogsOf({ document, policy }: Wiki): LogName[] {
  const types = [...(document.reported?.restrictedLogs ?? []), ...(policy.document.restrictedLogs ?? [])];
  return LOG_NAMES.filter((name) => types.includes(LOG_TYPES[name]));
}

/** A pass has yet to look for closed logs, or to erase what was copied from one that imported settings name. */
export function isLogAccessUnchecked(wiki: Wiki): boolean {
  const known = wiki.document.reported?.restrictedLogs;
  return !known || restrictedLogsOf(wiki).some((name) => !known.includes(LOG_TYPES[name]));
}
