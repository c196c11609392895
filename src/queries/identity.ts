// The ids of people and blocks. A connected wiki's own id is used where there is one, since that is the same
// whether or not we store the thing, and survives a rename. Otherwise the id is our row's, or the name if there is no row.
import type { Account } from '../farm/account';
import type { RequestContext } from '../farm/request-context';
import { parseName } from '../policy/names';
import type { BlockRecord } from '../store/blocks';
import { NOT_STORED, type UserRecord } from '../store/people/records';
import { remoteBlockById, storedBlockById } from './blocks';
import type { RemoteIds } from '../farm/reads/readers';

export function accountId({ wiki, record }: Account): string {
  if (record.remoteId !== null) return `${wiki.id}:r${record.remoteId}`;
  return record.id === NOT_STORED ? `${wiki.id}:n${record.name}` : `${wiki.id}:${record.id}`;
}

export function userId({ id, remoteId, name }: UserRecord): string {
  return remoteId !== null ? `r${remoteId}` : id === NOT_STORED ? `n${name}` : String(id);
}

export function blockId({ id, wiki, remoteId }: BlockRecord): string {
  return remoteId === null ? String(id) : `${wiki}:r${remoteId}`;
}

/** A row's id, or a wiki's. Null if the text is neither. */
export function numberIn(text: string): number | null {
  return /^[1-9]\d{0,14}$/.test(text) ? Number(text) : null;
}

/** The number in an id such as `GroupRequest:12`. The number alone will do. */
export function numberOf(type: string, id: string): number | null {
  return numberIn(id.startsWith(`${type}:`) ? id.slice(type.length + 1) : id);
}

/** The part before the first colon, and the rest. */
export function splitId(id: string): [string, string] {
  const colon = id.indexOf(':');
  return colon < 0 ? [id, ''] : [id.slice(0, colon), id.slice(colon + 1)];
}

interface Finder<T> {
  byName(name: string): Promise<T | null>;
  storedName(id: number): Promise<string | undefined>;
  /** Null where the gateway's own ids are the only ones. */
  remoteIds: RemoteIds | null;
  remoteIdOf(found: T): number | null;
}

/** People are always read by name in the end, so the same rules of access apply. */
async function find<T>(key: string, finder: Finder<T>): Promise<T | null> {
  const named = (name: string | undefined): Promise<T | null> =>
    name === undefined ? Promise.resolve(null) : finder.byName(name);
  if (key.startsWith('n')) return named(parseName(key.slice(1)).name);
  const id = numberIn(key.replace(/^r/, ''));
  if (id === null) return null;
  if (!key.startsWith('r')) return named(await finder.storedName(id));
  if (!finder.remoteIds) return null;
  const storedId = await finder.remoteIds.storedId(id);
  const stored = storedId === null ? null : await named(await finder.storedName(storedId));
  // The name may have passed to someone else since it was stored.
  if (stored && finder.remoteIdOf(stored) === id) return stored;
  const current = await named(await finder.remoteIds.presentName(id));
  return current && finder.remoteIdOf(current) === id ? current : null;
}

export async function accountById(context: RequestContext, id: string): Promise<Account | null> {
  const [wikiId, key] = splitId(id);
  const wiki = context.access.wiki(wikiId);
  if (!wiki) return null;
  return find<Account>(key, {
    byName: (name) => context.account(wiki, name),
    storedName: (rowId) =>
      context.loaders.accountsById.load(rowId).then((record) => (record?.wiki === wiki.id ? record.name : undefined)),
    remoteIds: context.reader(wiki).remoteIds,
    remoteIdOf: ({ record }) => record.remoteId,
  });
}

export function userById(context: RequestContext, key: string): Promise<UserRecord | null> {
  return find<UserRecord>(key, {
    byName: (name) => context.user(name),
    storedName: async (id) => (await context.loaders.usersById.load(id))?.name,
    remoteIds: context.users.remoteIds,
    remoteIdOf: ({ remoteId }) => remoteId,
  });
}

export async function blockById(context: RequestContext, id: string): Promise<BlockRecord | null> {
  const [first, rest] = splitId(id);
  const number = numberIn(id.includes(':') ? rest.replace(/^r/, '') : first);
  if (number === null) return null;
  return id.includes(':') ? remoteBlockById(context, first, number) : storedBlockById(context, number);
}
