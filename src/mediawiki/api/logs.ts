import { z } from 'zod';
import { formatInstant } from '../../policy/dates';
import type { Instant, Membership } from '../../policy/model';
import type { LogFact, RemoteLogEntry } from '../model';
import {
  expiry,
  flag,
  instant,
  list,
  listAll,
  listPage,
  map,
  names,
  text,
  withoutNamespace,
  type Api,
} from './replies';

const row = z.object({
  logid: z.number(),
  type: z.string(),
  action: z.string(),
  timestamp: instant,
  title: z.string().optional(),
  user: text.optional(),
  comment: z.string().optional(),
  params: map(z.unknown()).catch({}),
  actionhidden: flag,
  userhidden: flag,
  commenthidden: flag,
});
type Row = z.output<typeof row>;

/** The oldest entries hold lists as text. */
function legacyList(value: unknown): string[] | undefined {
  if (typeof value !== 'string') return undefined;
  return value
    .split(',')
    .map((name) => name.trim())
    .filter((name) => name !== '' && !name.startsWith('('));
}

function localSide(groups: unknown, metadata: unknown): Membership[] | undefined {
  const detailed = list(z.object({ group: text, expiry })).safeParse(metadata).data;
  return (names.safeParse(groups).data ?? legacyList(groups))?.map((group) => ({
    group,
    expiresAt: detailed?.find((entry) => entry.group === group)?.expiry ?? null,
  }));
}

/** CentralAuth's metadata names no group: it shares the key of its group, and the keys can have gaps. */
function globalSide(groups: unknown, metadata: unknown, legacy: unknown): Membership[] | undefined {
  const keyed = map(text).safeParse(groups).data;
  if (!keyed) return legacyList(legacy)?.map((group) => ({ group, expiresAt: null }));
  const detailed = map(z.object({ expiry: expiry.optional() }).nullable()).safeParse(metadata).data;
  return Object.entries(keyed).map(([key, group]) => ({ group, expiresAt: detailed?.[key]?.expiry ?? null }));
}

function lockFact({ action, params }: Row): LogFact | null {
  const side = (modern: unknown, legacy: unknown): string[] => names.safeParse(modern).data ?? legacyList(legacy) ?? [];
  if (action === 'lock' || action === 'lockandhid' || side(params.added, params[0]).includes('locked'))
    return { type: 'lock' };
  return action === 'unlock' || side(params.removed, params[1]).includes('locked') ? { type: 'unlock' } : null;
}

function factOf(entry: Row): LogFact | null {
  const { type, action, params, title = '' } = entry;
  const word = (value: unknown): string | undefined => text.safeParse(value).data;
  if (type === 'rights') {
    const sides = {
      before: localSide(params.oldgroups, params.oldmetadata),
      after: localSide(params.newgroups, params.newmetadata),
    };
    return action === 'rights'
      ? { type: 'groups', ...sides }
      : action === 'autopromote'
        ? { type: 'autopromotion', ...sides }
        : null;
  }
  if (type === 'block') {
    return action === 'unblock'
      ? { type: 'unblock' }
      : { type: 'block', expiresAt: expiry.safeParse(params.expiry).data ?? null };
  }
  if (type === 'globalauth') return lockFact(entry);
  if (type === 'renameuser' || (type === 'gblrename' && action === 'rename')) {
    const [from, to] = [word(params.olduser), word(params.newuser)];
    return from && to ? { type: 'rename', from, to } : null;
  }
  if (type !== 'gblrights') return null;
  if (action === 'groupprms3' && (params.new ?? params.new_key) !== undefined) {
    return { type: 'definition', group: title.slice(title.indexOf('/') + 1), wikiSet: word(params.new) ?? null };
  }
  if (action === 'setrename' || action === 'grouprename') {
    const [from, to] = [word(params.oldName), word(params.newName ?? params.name)];
    return from && to ? { type: 'definition', renamed: action === 'setrename' ? 'set' : 'group', from, to } : null;
  }
  if (action !== 'usergroups') return null;
  return {
    type: 'globalGroups',
    before: globalSide(params.oldGroups, params.oldMetadata, params[0]),
    after: globalSide(params.newGroups, params.newMetadata, params[1]),
  };
}

/** What is marked hidden is dropped even where our credential lets us see it. */
function remoteEntry(entry: Row): RemoteLogEntry {
  const hidden = { action: entry.actionhidden, user: entry.userhidden, comment: entry.commenthidden };
  const title = hidden.action ? undefined : entry.title;
  // Newer wikis also log an interwiki change on its target, by `central>Name`. The central wiki's entry stands for both.
  const copy = entry.type === 'rights' && !!entry.user?.includes('>');
  const fact = title === undefined || copy ? null : factOf(entry);
  const named = title === undefined ? null : withoutNamespace(title);
  const suffixed = fact?.type === 'groups' || entry.type === 'globalauth';
  const [, name = named, suffix] = (suffixed && /^(.+)@([\w -]+)$/.exec(named ?? '')) || [];
  return {
    id: entry.logid,
    at: entry.timestamp,
    performer: hidden.user || entry.user?.includes('>') ? null : (entry.user ?? null),
    target: name,
    // A title shows an underscore as a space.
    targetWiki: fact?.type === 'groups' && suffix ? suffix.replaceAll(' ', '_') : null,
    reason: hidden.comment ? '' : (entry.comment ?? ''),
    hidden,
    fact,
  };
}

const PROPERTIES = { list: 'logevents', leprop: 'ids|title|type|user|timestamp|comment|details' };

/** A log from an instant on, or all of it; the oldest entry first. */
export async function readLog(api: Api, letype: string, since: Instant | null): Promise<RemoteLogEntry[]> {
  const lestart = since === null ? undefined : formatInstant(since);
  return listAll(api, { ...PROPERTIES, letype, ledir: 'newer', lestart, lelimit: 'max' }, row.transform(remoteEntry));
}

/** The entries of a log from one second, to see whether any has been hidden since. */
export function readLogAt(api: Api, letype: string, at: Instant): Promise<RemoteLogEntry[]> {
  const second = formatInstant(at - (at % 1000));
  return listAll(
    api,
    { ...PROPERTIES, letype, ledir: 'newer', lestart: second, leend: second, lelimit: 'max' },
    row.transform(remoteEntry),
  );
}

/** The latest entries about one target; the oldest first. */
export async function readLogOf(api: Api, letype: string, target: string): Promise<RemoteLogEntry[]> {
  const { items } = await listPage(
    api,
    { ...PROPERTIES, letype, letitle: `User:${target}`, lelimit: '10' },
    row.transform(remoteEntry),
  );
  return items.reverse();
}
