import PQueue from 'p-queue';
import { z } from 'zod';
import { sortedUnique, type WikiSet } from '../../policy/model';
import { WikiError } from '../errors';
import type { Definitions, RemoteUser } from '../model';
import { REQUESTS_PER_WIKI } from '../source';
import {
  expiry,
  flag,
  inBatches,
  isAboutRequest,
  list,
  listAll,
  listPage,
  names,
  parseReply,
  parseRows,
  text,
  type Api,
  type envelope,
} from './replies';

const GROUP_PARAMETERS = { ggpprop: 'rights' };
const SET_PARAMETERS = { wsprop: 'type|wikisincluded|wikisnotincluded', wslimit: 'max', wsorderbyname: '1' };
export const DEFINITION_LISTS = ['globalgroups', 'wikisets'];
export const DEFINITION_PARAMETERS = { ...GROUP_PARAMETERS, ...SET_PARAMETERS };

const globalGroup = z
  .object({ name: text, rights: names })
  .transform(({ name, rights }) => [name, sortedUnique(rights)] as const);
const wikiSet = z
  .object({
    name: text,
    type: z.enum(['optin', 'optout']),
    wikisincluded: names.default([]),
    wikisnotincluded: names.default([]),
  })
  .transform(({ name, type, wikisincluded, wikisnotincluded }): WikiSet =>
    type === 'optin'
      ? { name, type: 'opt-in', wikis: wikisincluded }
      : { name, type: 'opt-out', wikis: wikisnotincluded },
  );

/** From a reply to DEFINITION_LISTS. It can lack sets, if there are very many. */
export function definitionsIn(api: Api, reply: z.output<typeof envelope>): Definitions {
  return {
    groups: new Map(parseRows(api, 'globalgroups', globalGroup, reply)),
    sets: parseRows(api, 'wikisets', wikiSet, reply),
  };
}

export async function readDefinitions(api: Api): Promise<Definitions> {
  const groups = new Map(await listAll(api, { list: 'globalgroups', ...GROUP_PARAMETERS }, globalGroup));
  const sets = new Map<string, WikiSet>();
  let wsfrom: string | undefined;
  // This list never says that it continues, so it is asked again from its last name until nothing new comes.
  for (let known = -1; sets.size > known;) {
    known = sets.size;
    const page = await listPage(api, { list: 'wikisets', ...SET_PARAMETERS, wsfrom }, wikiSet);
    for (const set of page) sets.set(set.name, set);
    wsfrom = page.at(-1)?.name;
  }
  return { groups, sets: [...sets.values()] };
}

const listedUser = z.object({ id: z.coerce.number().optional(), name: text, locked: flag, groups: names.default([]) });

/** One group at a time: asked for several, the list can end early without saying so. */
export async function readGlobalMembers(api: Api, groups: readonly string[]): Promise<Map<string, RemoteUser>> {
  const members = new Map<string, RemoteUser>();
  for (const group of groups) {
    const ask = (agugroup: string): Promise<z.output<typeof listedUser>[]> =>
      listAll(api, { list: 'globalallusers', agugroup, aguprop: 'lockinfo', agulimit: 'max' }, listedUser);
    for (const { id = null, name, locked } of await inBatches([group], ask, { api, kind: 'group' }))
      members.set(name, { id, name, locked, groups: sortedUnique([...(members.get(name)?.groups ?? []), group]) });
  }
  return members;
}

const missing = z.object({ missing: z.literal(true) }).transform(() => null);
const userReply = z.object({
  query: z.object({
    globaluserinfo: z.union([
      missing,
      z.object({
        id: z.number().optional(),
        name: text,
        locked: flag,
        hidden: flag,
        groups: names,
        rights: names.optional(),
        merged: list(z.object({ wiki: z.string() })).default([]),
      }),
    ]),
  }),
});
type UserInfo = z.output<typeof userReply>['query']['globaluserinfo'];

async function readUserInfo(api: Api, who: string | number, guiprop: string): Promise<UserInfo> {
  const key = typeof who === 'number' ? { guiid: String(who) } : { guiuser: who };
  try {
    const reply = await api.query({ action: 'query', meta: 'globaluserinfo', ...key, guiprop });
    const user = parseReply(userReply, reply).query.globaluserinfo;
    return user?.hidden ? null : user;
  } catch (error) {
    if (!(error instanceof WikiError)) throw error;
    if (error.apiCode === 'invaliduserid') return null;
    if (error.apiCode !== 'baduser' || typeof who === 'number') throw error;
    // This module takes a temporary account only by its id, which the list of all users gives.
    const items = await listPage(api, { list: 'globalallusers', agufrom: who, aguto: who }, listedUser);
    const id = items.find(({ name }) => name === who)?.id;
    return id === undefined ? null : readUserInfo(api, id, guiprop);
  }
}

/** By name or by id. The API takes one a request. */
export async function lookUpUser(api: Api, who: string | number): Promise<RemoteUser | null> {
  const user = await readUserInfo(api, who, 'groups|merged');
  if (!user) return null;
  const { id = null, name, locked, groups, merged } = user;
  return { id, name, locked, groups, wikis: merged.map(({ wiki }) => wiki) };
}

export async function readGlobalRights(api: Api, name: string): Promise<{ groups: string[]; rights: string[] } | null> {
  const user = await readUserInfo(api, name, 'groups|rights');
  return user?.rights ? { groups: user.groups, rights: user.rights } : null;
}

const batchedUser = z.union([
  z.object({
    centralid: z.number(),
    name: text,
    locked: flag,
    hidden: flag,
    suppressed: flag,
    groupmemberships: list(z.object({ group: text, expiry })),
  }),
  missing,
  z.object({ invalid: z.literal(true) }).transform(() => null),
]);

/** With `list=globalusers`, which newer CentralAuth has. */
export async function lookUpUsersInBatches(
  api: Api,
  wanted: readonly string[],
): Promise<Map<string, RemoteUser | null>> {
  const found = await inBatches(
    wanted,
    async (gususers) => {
      const rows = await listAll(
        api,
        { list: 'globalusers', gususers, gusprop: 'locked|groupmemberships' },
        batchedUser,
      );
      return gususers.split('|').map((name): [string, RemoteUser | null] => {
        const row = rows.find((each) => each?.name === name);
        if (!row || row.hidden || row.suppressed) return [name, null];
        const expiries = new Map(row.groupmemberships.map((held) => [held.group, held.expiry]));
        return [name, { id: row.centralid, name, locked: row.locked, groups: [...expiries.keys()], expiries }];
      });
    },
    { api, kind: 'user' },
  );
  return new Map(found);
}

export async function lookUpUsersSingly(api: Api, wanted: readonly string[]): Promise<Map<string, RemoteUser | null>> {
  const users = new Map<string, RemoteUser | null>();
  const queue = new PQueue({ concurrency: REQUESTS_PER_WIKI });
  const ask = (name: string) => async (): Promise<void> => {
    try {
      users.set(name, await lookUpUser(api, name));
    } catch (error) {
      if (!isAboutRequest(error)) throw error;
      api.setAside?.({ kind: 'user', name, cause: error.message });
    }
  };
  await queue.addAll(wanted.map(ask)).finally(() => (queue.clear(), queue.onIdle()));
  return users;
}
