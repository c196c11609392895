import { z } from 'zod';
import { sortedUnique, type Instant } from '../../policy/model';
import { isNormalName } from '../../policy/names';
import type { Activity, Listed, RemoteAccount } from '../model';
import {
  expiry,
  flag,
  inBatches,
  instant,
  isAboutRequest,
  joinValues,
  list,
  listAll,
  listPage,
  listPages,
  names,
  NAMES_PER_REQUEST,
  text,
  type Api,
} from './replies';
import type { VisitorLogs } from './visitor-view';

const absent = z.union([
  z.object({ missing: z.literal(true) }),
  z.object({ invalid: z.literal(true) }),
  z.object({ interwiki: z.literal(true) }),
]);
const present = z.object({
  userid: z.number().optional(),
  name: text,
  hidden: flag,
  emailable: flag,
  centralids: z.object({ CentralAuth: z.number().optional() }).optional(),
  editcount: z.coerce.number(),
  registration: instant.nullable().catch(null),
  groups: names,
  groupmemberships: list(z.object({ group: text, expiry })),
  implicitgroups: names,
  rights: names,
  blockexpiry: z.string().optional(),
  blockid: z.number().nullish(),
  blockcomponents: list(z.object({ blockid: z.number().nullish() })).default([]),
  attachedlocal: z.object({ CentralAuth: flag }).optional(),
});

const PROPERTIES =
  'groups|groupmemberships|implicitgroups|rights|editcount|registration|blockinfo|centralids|emailable';

/** The accounts that exist, by the name that the wiki gives them. A hidden one looks like none. */
export async function lookUpAccounts(
  api: Api,
  wanted: readonly string[],
  by: 'ususers' | 'ususerids' = 'ususers',
): Promise<Map<string, RemoteAccount>> {
  // Most accounts have the same rights.
  const shared = new Map<string, string[]>();
  const share = (items: string[]): string[] => {
    const key = items.join('|');
    return shared.get(key) ?? shared.set(key, items).get(key) ?? items;
  };
  const found = await inBatches(
    wanted,
    async (joined) => {
      const rows = await listAll(
        api,
        { list: 'users', [by]: joined, usprop: PROPERTIES },
        z.union([absent.transform(() => null), present]),
      );
      return rows
        .filter((row) => row !== null)
        .map((row): RemoteAccount => {
          const memberships = row.groupmemberships.map(({ group, expiry: expiresAt }) => ({ group, expiresAt }));
          const unassigned = row.groups.filter((group) => !memberships.some((held) => held.group === group));
          const attached = row.attachedlocal?.CentralAuth ?? false;
          // CentralAuth gives a hidden user's id as 0.
          const ownerHidden = attached && row.centralids?.CentralAuth === 0;
          return {
            id: row.userid ?? null,
            name: row.name,
            hidden: row.hidden,
            attached: attached && !ownerHidden,
            centralId: (attached && row.centralids?.CentralAuth) || null,
            ownerHidden,
            emailable: row.emailable,
            blocked: row.blockexpiry !== undefined,
            ...(!isNormalName(row.name) && {
              blockIds: [row, ...row.blockcomponents].flatMap(({ blockid }) => blockid ?? []),
            }),
            editCount: row.editcount,
            registeredAt: row.registration,
            memberships,
            automatic: share(sortedUnique([...row.implicitgroups, ...unassigned])),
            rights: share(sortedUnique(row.rights)),
          };
        });
    },
    { api, kind: 'account' },
  );
  return new Map(found.map((account) => [account.name, account]));
}

export async function readFreeNames(api: Api, wanted: readonly string[]): Promise<string[]> {
  const row = z.object({ name: text.optional(), cancreate: flag });
  const rows = await inBatches(wanted, (ususers) => listAll(api, { list: 'users', ususers, usprop: 'cancreate' }, row));
  return rows.flatMap(({ name, cancreate }) => (cancreate && name) || []);
}

const holder = z.object({ name: text, userid: z.coerce.number().optional() });

/** Groups that the wiki turns down are halved until those to blame are found, and set aside. */
async function* holdersOf(
  api: Api,
  groups: readonly string[],
  aufrom?: string,
): AsyncGenerator<{ holders: z.output<typeof holder>[]; inOrder: boolean }> {
  try {
    const parameters = { list: 'allusers', augroup: joinValues(groups), aufrom, aulimit: 'max' };
    for await (const rows of listPages(api, parameters, holder)) yield { holders: rows, inOrder: true };
  } catch (error) {
    if (!api.setAside || !isAboutRequest(error)) throw error;
    if (error.apiCode === 'moduledisabled')
      return api.setAside({ kind: 'module', name: 'allusers', cause: error.message });
    if (groups.length === 1) return api.setAside({ kind: 'group', name: groups[0] ?? '', cause: error.message });
    const half = Math.ceil(groups.length / 2);
    for (const part of [groups.slice(0, half), groups.slice(half)])
      for await (const { holders } of holdersOf(api, part)) yield { holders, inOrder: false };
  }
}

/** A position is the first of a batch of groups, and a name among their holders. */
export async function* listGroupHolders(
  api: Api,
  groups: readonly string[],
  position: string | null,
): AsyncGenerator<Listed[]> {
  const [, first = '0', from] = /^(\d+) (.+)?$/.exec(position ?? '') ?? [];
  for (let start = Number(first); start < groups.length; start += NAMES_PER_REQUEST) {
    const batch = groups.slice(start, start + NAMES_PER_REQUEST);
    for await (const page of holdersOf(api, batch, start === Number(first) ? from : undefined))
      yield page.holders.map(({ name, userid }) => ({
        name,
        id: userid ?? null,
        position: `${start} ${page.inOrder ? name : ''}`,
      }));
  }
}

const loggedAction = z.object({ timestamp: instant, type: z.string().default('') });

/** Enough to find a public entry among those that only a credential sees. */
const ACTIONS_LOOKED_AT = '50';

/** `visitorLogs` is given where `api` has a credential that visitors lack. */
async function readLastAction(api: Api, leuser: string, visitorLogs?: VisitorLogs): Promise<Instant | null> {
  const parameters = {
    list: 'logevents',
    leuser,
    lelimit: visitorLogs ? ACTIONS_LOOKED_AT : '1',
    leprop: 'timestamp|type',
  };
  const closed = new Set<string>();
  for await (const page of listPages(api, parameters, loggedAction))
    for (const { type, timestamp } of page) {
      if (!closed.has(type) && (!visitorLogs || (await visitorLogs.isOpen(type, timestamp)))) return timestamp;
      closed.add(type);
    }
  return null;
}

/** The API has no batch for this: it costs up to two requests an account. */
export async function readActivity(
  api: Api,
  accounts: readonly Pick<RemoteAccount, 'name' | 'editCount'>[],
  visitorLogs?: VisitorLogs,
): Promise<Map<string, Activity>> {
  const found = new Map<string, Activity>();
  // The API would answer about another name, or about nobody.
  for (const { name, editCount } of accounts.filter((account) => isNormalName(account.name))) {
    try {
      const contributions = { list: 'usercontribs', ucuser: name, uclimit: '1', ucprop: 'timestamp' };
      const [edit] = editCount === 0 ? [] : await listPage(api, contributions, z.object({ timestamp: instant }));
      const lastActionAt = await readLastAction(api, name, visitorLogs);
      found.set(name, { lastEditAt: edit?.timestamp ?? null, lastActionAt, complete: true });
    } catch (error) {
      if (!isAboutRequest(error)) throw error;
      const isForAll = error.apiCode === 'moduledisabled';
      api.setAside?.({
        kind: 'other',
        name: isForAll ? 'last activity' : `the activity of ${name}`,
        cause: error.message,
      });
      if (isForAll) break;
    }
  }
  return found;
}

export async function listNamesFrom(
  api: Api,
  global: boolean,
  prefix: string,
  after: string | null,
  count: number,
): Promise<string[]> {
  const [list, p] = global ? ['globalallusers', 'agu'] : ['allusers', 'au'];
  const parameters = {
    list,
    [`${p}prefix`]: prefix,
    [`${p}from`]: after ?? undefined,
    [`${p}limit`]: String(count + 1),
  };
  const names: string[] = [];
  for await (const rows of listPages(api, parameters, z.object({ name: text })))
    if (names.push(...rows.flatMap(({ name }) => (name === after ? [] : name))) >= count) break;
  return names.slice(0, count);
}
