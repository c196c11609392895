// A public wiki may be read with a credential, which can see more than a visitor. These keep the difference out of the gateway.
import type { LRUCache } from 'lru-cache';
import { z } from 'zod';
import type { Instant } from '../../policy/model';
import { WikiError } from '../errors';
import { LOG_TYPES, type LogName } from '../log-types';
import type { RemoteLogEntry } from '../model';
import { showsLog } from './public-view';
import { alsoAsking, names, type Api } from './replies';

/** With any of these, a wiki's lists include hidden people and edits, and do not always mark them. */
const REVEALING_RIGHTS = ['hideuser', 'centralauth-suppress', 'viewsuppressed', 'suppressrevision', 'deletedhistory'];

const ownRights = z.object({ query: z.object({ userinfo: z.object({ rights: names }) }) });

/** Throws away a reply, as if the credential had been refused, if that credential sees what is hidden. */
export function refusingRevealingRights(query: Api['query']): Api['query'] {
  return async (parameters) => {
    if (parameters.action !== 'query') return query(parameters);
    const reply = await query(alsoAsking(parameters, 'userinfo', 'uiprop', 'rights'));
    const right = ownRights
      .safeParse(reply)
      .data?.query.userinfo.rights.find((held) => REVEALING_RIGHTS.includes(held));
    if (right === undefined) return reply;
    throw new WikiError('credential', `it holds ${right}, and would show hidden names; use an account with no powers`);
  };
}

/** What is left of an entry that visitors may not see: whom to read again. Their groups and blocks are public. */
function asHint(entry: RemoteLogEntry): RemoteLogEntry {
  const ownGroups = entry.log === 'groups' && entry.targetWiki === null;
  return {
    ...entry,
    performer: null,
    reason: '',
    fact: { type: 'hint', restricted: true, groups: ownGroups || undefined },
  };
}

/** Which of one wiki's logs are open to visitors. `$wgLogRestrictions` can close any, and the API then shows it as empty. */
export class VisitorLogs {
  constructor(
    /** Null where the wiki is private, or is read with no credential. */
    private readonly visitor: Api | null,
    /** By type, the latest entry's time when a visitor was last shown that log. */
    private readonly openUpTo: LRUCache<string, Instant>,
    private readonly keyPrefix: string,
  ) {}

  /** Whether visitors are shown the log now, or were when it already had an entry of the instant `at`. */
  async isOpen(type: string, at: Instant): Promise<boolean> {
    const key = `${this.keyPrefix}\n${type}`;
    if (!this.visitor || (this.openUpTo.get(key) ?? -Infinity) > at) return true;
    if (!(await showsLog(this.visitor, type))) return false;
    this.openUpTo.set(key, at + 1);
    return true;
  }

  /** `restricted` are the types that are already known to be closed. */
  async withoutRestricted(entries: RemoteLogEntry[], restricted: readonly string[]): Promise<RemoteLogEntry[]> {
    const latest = new Map<LogName, Instant>();
    for (const { log, at } of entries) if (log) latest.set(log, Math.max(at, latest.get(log) ?? at));
    const closed = new Set<LogName | undefined>();
    for (const [log, at] of latest)
      if (restricted.includes(LOG_TYPES[log]) || !(await this.isOpen(LOG_TYPES[log], at))) closed.add(log);
    return entries.map((entry) => (closed.has(entry.log) ? asHint(entry) : entry));
  }
}

/** The types in the menu of Special:Log, which has only the logs that its reader may see. Null if the page has no such menu. */
export function logTypesInMenu(html: string): string[] | null {
  const menu = /<select\b[^>]*\bname=["']type["'][^>]*>([^]*?)<\/select>/.exec(html)?.[1];
  return menu === undefined
    ? null
    : [...menu.matchAll(/<option\b[^>]*\bvalue=["']([^"']+)/g)].map(([, type = '']) => type);
}
