import { formatInstant } from '../../policy/dates';
import type { Instant } from '../../policy/model';
import type { RemoteLogEntry } from '../model';
import { logRow, remoteEntry } from './log-facts';
import { listAll, listPage, listPages, type Api, type Parameters } from './replies';

const PROPERTIES = { list: 'logevents', leprop: 'ids|title|type|user|timestamp|comment|details' };
export const logEntry = logRow.transform(remoteEntry);
export const formatSecond = (at: Instant): string => formatInstant(at - (at % 1000));

/** The parameters for one log, or all of them, from an instant on or from the start; the oldest entry first. */
export function logFrom(letype: string | undefined, since: Instant | null): Parameters & { list: string } {
  return {
    ...PROPERTIES,
    letype,
    ledir: 'newer',
    lestart: since === null ? undefined : formatSecond(since),
    lelimit: 'max',
  };
}

export function readLog(api: Api, letype: string, since: Instant | null): AsyncGenerator<RemoteLogEntry[]> {
  return listPages(api, logFrom(letype, since), logEntry);
}

export function readLogsAt(api: Api, at: Instant): Promise<RemoteLogEntry[]> {
  return listAll(api, { ...logFrom(undefined, at), leend: formatSecond(at) }, logEntry);
}

export function readLogBefore(api: Api, letype: string, at: Instant): Promise<RemoteLogEntry[]> {
  return listPage(api, { ...PROPERTIES, letype, lestart: formatSecond(at), lelimit: 'max' }, logEntry);
}

/** The latest entries about one target; the oldest first. */
export async function readLogOf(api: Api, letype: string, target: string): Promise<RemoteLogEntry[]> {
  return (await listPage(api, { ...PROPERTIES, letype, letitle: `User:${target}`, lelimit: '10' }, logEntry)).reverse();
}
