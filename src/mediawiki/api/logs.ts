import { formatInstant } from '../../policy/dates';
import type { Instant } from '../../policy/model';
import type { RemoteLogEntry } from '../model';
import { logRow, remoteEntry } from './log-facts';
import { listAll, listPage, type Api } from './replies';

const PROPERTIES = { list: 'logevents', leprop: 'ids|title|type|user|timestamp|comment|details' };
const entry = logRow.transform(remoteEntry);

const second = (at: Instant): string => formatInstant(at - (at % 1000));

/** One log, or all of them, from an instant on or from the start; the oldest entry first. */
export function readLog(api: Api, letype: string | undefined, since: Instant | null): Promise<RemoteLogEntry[]> {
  const lestart = since === null ? undefined : second(since);
  return listAll(api, { ...PROPERTIES, letype, ledir: 'newer', lestart, lelimit: 'max' }, entry);
}

export function readLogsAt(api: Api, at: Instant): Promise<RemoteLogEntry[]> {
  return listAll(api, { ...PROPERTIES, ledir: 'newer', lestart: second(at), leend: second(at), lelimit: 'max' }, entry);
}

export async function readLogBefore(api: Api, letype: string, at: Instant): Promise<RemoteLogEntry[]> {
  return (await listPage(api, { ...PROPERTIES, letype, lestart: second(at), lelimit: 'max' }, entry)).items;
}

/** The latest entries about one target; the oldest first. */
export async function readLogOf(api: Api, letype: string, target: string): Promise<RemoteLogEntry[]> {
  const { items } = await listPage(api, { ...PROPERTIES, letype, letitle: `User:${target}`, lelimit: '10' }, entry);
  return items.reverse();
}
