import { z } from 'zod';
import { sortedUnique, type WikiSet } from '../../policy/model';
import type { RemoteUser } from '../model';
import { flag, list, listAll, listPage, names, parseReply, text, type Api } from './replies';

export async function readGlobalGroups(api: Api): Promise<Map<string, string[]>> {
  const groups = await listAll(
    api,
    { list: 'globalgroups', ggpprop: 'rights' },
    z.object({ name: text, rights: names }),
  );
  return new Map(groups.map(({ name, rights }) => [name, sortedUnique(rights)]));
}

const wikiSet = z.object({
  name: text,
  type: z.enum(['optin', 'optout']),
  wikisincluded: names.default([]),
  wikisnotincluded: names.default([]),
});

/** This list never says that it continues, so it is asked again from its last name until nothing new comes. */
export async function readWikiSets(api: Api): Promise<WikiSet[]> {
  const sets = new Map<string, WikiSet>();
  const parameters = {
    list: 'wikisets',
    wsprop: 'type|wikisincluded|wikisnotincluded',
    wslimit: 'max',
    wsorderbyname: '1',
  };
  let wsfrom: string | undefined;
  for (let known = -1; sets.size > known;) {
    known = sets.size;
    const { items } = await listPage(api, { ...parameters, wsfrom }, wikiSet);
    for (const { name, type, wikisincluded, wikisnotincluded } of items) {
      sets.set(
        name,
        type === 'optin'
          ? { name, type: 'opt-in', wikis: wikisincluded }
          : { name, type: 'opt-out', wikis: wikisnotincluded },
      );
    }
    wsfrom = items.at(-1)?.name;
  }
  return [...sets.values()];
}

/** One group at a time: asked for several, the list can end early without saying so. */
export async function readGlobalMembers(api: Api, groups: readonly string[]): Promise<Map<string, RemoteUser>> {
  const members = new Map<string, RemoteUser>();
  for (const agugroup of groups) {
    const parameters = { list: 'globalallusers', agugroup, aguprop: 'lockinfo', agulimit: 'max' };
    for (const { name, locked } of await listAll(api, parameters, z.object({ name: text, locked: flag }))) {
      members.set(name, { name, locked, groups: sortedUnique([...(members.get(name)?.groups ?? []), agugroup]) });
    }
  }
  return members;
}

const userReply = z.object({
  query: z.object({
    globaluserinfo: z.union([
      z.object({ missing: z.literal(true) }).transform(() => null),
      z.object({
        name: text,
        locked: flag,
        hidden: flag,
        groups: names,
        merged: list(z.object({ wiki: z.string() })).default([]),
      }),
    ]),
  }),
});

/** The API takes one name a request. */
export async function lookUpUser(api: Api, guiuser: string): Promise<RemoteUser | null> {
  const reply = await api.query({ action: 'query', meta: 'globaluserinfo', guiuser, guiprop: 'groups|merged' });
  const user = parseReply(userReply, reply).query.globaluserinfo;
  if (!user || user.hidden) return null;
  return { name: user.name, locked: user.locked, groups: user.groups, wikis: user.merged.map(({ wiki }) => wiki) };
}
