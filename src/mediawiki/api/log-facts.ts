import { z } from 'zod';
import type { Membership } from '../../policy/model';
import { logOfType } from '../log-types';
import type { LogFact, RemoteLogEntry } from '../model';
import { expiry, flag, instant, list, map, names, text, withoutNamespace } from './replies';

export const logRow = z.object({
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
export type LogRow = z.output<typeof logRow>;
type Params = LogRow['params'];

const word = (value: unknown): string | undefined => text.safeParse(value).data;
/** Old entries write an empty list, or no wiki set, as a word in brackets in the wiki's language. */
const meansNone = (value: string): boolean => value === '' || /^[(（].*[)）]$/.test(value);

/** The oldest entries hold lists as text. */
function anyList(value: unknown): string[] | undefined {
  if (typeof value !== 'string') return names.safeParse(value).data;
  return value
    .split(/[,、，]/)
    .map((name) => name.trim())
    .filter((name) => !meansNone(name));
}

const localMetadata = list(z.object({ group: text, expiry }));
const globalMetadata = map(z.object({ expiry: expiry.optional() }).nullable());
const keyedNames = map(text);
const entryIds = list(z.coerce.number());

function localSide(groups: unknown, metadata: unknown): Membership[] | undefined {
  const detailed = localMetadata.safeParse(metadata).data;
  return anyList(groups)?.map((group) => ({
    group,
    expiresAt: detailed?.find((entry) => entry.group === group)?.expiry ?? null,
  }));
}

/** CentralAuth's metadata names no group: it shares the key of its group, and the keys can have gaps. */
function globalSide(groups: unknown, metadata: unknown, legacy: unknown): Membership[] | undefined {
  const keyed = keyedNames.safeParse(groups).data;
  if (!keyed) return anyList(legacy)?.map((group) => ({ group, expiresAt: null }));
  const detailed = globalMetadata.safeParse(metadata).data;
  return Object.entries(keyed).map(([key, group]) => ({ group, expiresAt: detailed?.[key]?.expiry ?? null }));
}

function rightsFact(action: string, params: Params): LogFact | null {
  if (action !== 'rights' && action !== 'autopromote') return null;
  return {
    type: action === 'rights' ? 'groups' : 'autopromotion',
    before: localSide(params.oldgroups, params.oldmetadata),
    after: localSide(params.newgroups, params.newmetadata),
  };
}

function statusFact(action: string, params: Params): LogFact {
  if (action === 'lock' || action === 'lockandhid' || anyList(params.added ?? params[0])?.includes('locked'))
    return { type: 'lock' };
  return { type: action === 'unlock' || anyList(params.removed ?? params[1])?.includes('locked') ? 'unlock' : 'hint' };
}

function globalRightsFact(action: string, params: Params): LogFact | null {
  const lastPart = (value: unknown): string | undefined => word(value)?.replace(/^[^/]*:[^/]*\//, '');
  switch (action) {
    case 'usergroups':
      return {
        type: 'globalGroups',
        before: globalSide(params.oldGroups, params.oldMetadata, params[0]),
        after: globalSide(params.newGroups, params.newMetadata, params[1]),
      };
    case 'groupperms':
      return { type: 'groupDefinition' };
    case 'groupprms2':
      return {
        type: 'groupDefinition',
        addedRights: anyList(params.addRights ?? params[0]),
        removedRights: anyList(params.removeRights ?? params[1]),
      };
    case 'groupprms3': {
      const positional = word(params[1]);
      const older = positional !== undefined && meansNone(positional) ? null : positional;
      return { type: 'groupDefinition', wikiSet: params.new_key === undefined ? (word(params.new) ?? older) : null };
    }
    case 'grouprename':
      return { type: 'groupDefinition', renamedFrom: word(params.oldName) ?? lastPart(params[1] ?? params[0]) };
    case 'setrename':
      return { type: 'wikiSet', renamedFrom: word(params.oldName ?? params[1]) };
    case 'deleteset':
      return { type: 'wikiSet', deleted: true };
    default:
      return ['newset', 'setnewtype', 'setchange'].includes(action) ? { type: 'wikiSet' } : null;
  }
}

function globalBlockFact(action: string, params: Params): LogFact {
  if (action === 'gunblock') return { type: 'globalUnblock' };
  if (action === 'whitelist' || action === 'dwhitelist') return { type: 'exemption', exempt: action === 'whitelist' };
  const anonOnly = anyList(params.flags)?.includes('anon-only');
  return {
    type: 'globalBlock',
    expiresAt: expiry.safeParse(params.expiry).data,
    anonOnly,
    modified: action === 'modify',
  };
}

function factOf(type: string, action: string, params: Params, hidden: boolean): LogFact | null {
  if (action === 'event' && (type === 'delete' || type === 'suppress'))
    return { type: 'redaction', ids: entryIds.safeParse(params.ids).data ?? [] };
  if (type === 'renameuser' || (type === 'gblrename' && action === 'rename'))
    return { type: 'rename', from: word(params.olduser), to: word(params.newuser) };
  switch (type) {
    case 'rights':
      return rightsFact(action, params);
    case 'block':
      if (action === 'unblock') return { type: 'unblock' };
      return hidden ? { type: 'block' } : { type: 'block', expiresAt: expiry.safeParse(params.expiry).data ?? null };
    case 'globalauth':
      return statusFact(action, params);
    case 'gblrights':
      return globalRightsFact(action, params);
    case 'gblblock':
      return globalBlockFact(action, params);
    case 'suppress':
      return ['block', 'reblock', 'setstatus', 'cadelete'].includes(action) ? { type: 'hint' } : null;
    default:
      return null;
  }
}

function targetOf(
  { type, params }: LogRow,
  title: string,
  fact: LogFact | null,
): [name: string | null, wiki: string | null] {
  const named = withoutNamespace(title);
  if (fact?.type === 'wikiSet') return [word(params.name ?? params[0]) ?? null, null];
  // A title shows an underscore as a space.
  if (fact?.type === 'groupDefinition')
    return [word(params.newName) ?? named.slice(named.indexOf('/') + 1).replaceAll(' ', '_'), null];
  const [, name = named, suffix] = /^(.+)@([\w -]+)$/.exec(named) ?? [];
  if (type === 'rights' && suffix) return [name, suffix.replaceAll(' ', '_')];
  return [suffix === 'global' ? name : named, null];
}

/** What is marked hidden is dropped even where our credential lets us see it. */
export function remoteEntry(row: LogRow): RemoteLogEntry {
  const hidden = { action: row.actionhidden, performer: row.userhidden, reason: row.commenthidden };
  const title = hidden.action ? undefined : row.title;
  const fromElsewhere = !!row.user?.includes('>');
  // Newer wikis also log an interwiki change on its target, by `central>Name`. The central wiki's entry stands for both.
  const isCopy = row.type === 'rights' && fromElsewhere;
  const fact: LogFact | null = isCopy
    ? { type: 'hint', groups: true }
    : factOf(row.type, row.action, title === undefined ? {} : row.params, hidden.action);
  const [target, targetWiki] = title === undefined ? [null, null] : targetOf(row, title, fact);
  return {
    id: row.logid,
    log: logOfType(row.type),
    at: row.timestamp,
    performer: hidden.performer || fromElsewhere ? null : (row.user ?? null),
    target,
    targetWiki,
    reason: hidden.reason ? '' : (row.comment ?? ''),
    hidden,
    fact,
  };
}
