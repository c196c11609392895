import { formatInstant } from '../../policy/dates';
import type { Instant } from '../../policy/model';
import { WikiError } from '../errors';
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

/** A wiki whose API has no logs has no entries for us. Following notices that, and says so. */
function noneIfTurnedOff(error: unknown): RemoteLogEntry[] {
  if (error instanceof WikiError && error.apiCode === 'moduledisabled') return [];
  throw error;
}

export async function* readLog(api: Api, letype: string, since: Instant | null): AsyncGenerator<RemoteLogEntry[]> {
  try {
    yield* listPages(api, logFrom(letype, since), logEntry);
  } catch (error) {
    yield noneIfTurnedOff(error);
  }
}

export function readLogsAt(api: Api, at: Instant): Promise<RemoteLogEntry[]> {
  return listAll(api, { ...logFrom(undefined, at), leend: formatSecond(at) }, logEntry).catch(noneIfTurnedOff);
}

export function readLogBefore(api: Api, letype: string, at: Instant): Promise<RemoteLogEntry[]> {
  return listPage(api, { ...PROPERTIES, letype, lestart: formatSecond(at), lelimit: 'max' }, logEntry).catch(
    noneIfTurnedOff,
  );
}

/** The latest entries about one target; the oldest first. */
export async function readLogOf(api: Api, letype: string, target: string): Promise<RemoteLogEntry[]> {
  return (
    await listPage(api, { ...PROPERTIES, letype, letitle: `User:${target}`, lelimit: '10' }, logEntry).catch(
      noneIfTurnedOff,
    )
  ).reverse();
}
