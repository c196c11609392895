import { z } from 'zod';
import { formatInstant } from '../../policy/dates';
import { sortedUnique, type Instant } from '../../policy/model';
import type { Activity, RemoteAccount } from '../model';
import { expiry, flag, inBatches, instant, list, listAll, listPage, names, text, type Api } from './replies';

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
  // Most accounts have the same rights, and a sync holds all of them at once.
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

export async function listGroupHolders(api: Api, groups: readonly string[]): Promise<string[]> {
  const rows = await inBatches(
    groups,
    (augroup) => listAll(api, { list: 'allusers', augroup, aulimit: 'max' }, z.object({ name: text })),
    { api, kind: 'group' },
  );
  return rows.map(({ name }) => name);
}

/** The API has no batch for this: it costs up to two requests an account. */
export async function readActivity(api: Api, { name, editCount }: RemoteAccount): Promise<Activity> {
  const latest = async (parameters: { list: string } & Record<string, string>): Promise<Instant | null> =>
    (await listPage(api, parameters, z.object({ timestamp: instant }))).items[0]?.timestamp ?? null;
  return {
    lastEditAt:
      editCount === 0 ? null : await latest({ list: 'usercontribs', ucuser: name, uclimit: '1', ucprop: 'timestamp' }),
    lastActionAt: await latest({ list: 'logevents', leuser: name, lelimit: '1', leprop: 'timestamp' }),
  };
}

/** Who has edited or acted since an instant, from the recent changes. */
export async function readRecentActivity(api: Api, since: Instant): Promise<Map<string, Activity>> {
  const changes = await listAll(
    api,
    {
      list: 'recentchanges',
      rcdir: 'newer',
      rcstart: formatInstant(since),
      rctype: 'edit|new|log',
      rcprop: 'user|timestamp',
      rclimit: 'max',
    },
    z.object({ type: z.string(), user: text.optional(), userhidden: flag, timestamp: instant }),
  );
  const activity = new Map<string, Activity>();
  for (const { type, user, userhidden, timestamp } of changes) {
    if (user === undefined || userhidden) continue;
    const known = activity.get(user) ?? { lastEditAt: null, lastActionAt: null };
    activity.set(user, { ...known, [type === 'log' ? 'lastActionAt' : 'lastEditAt']: timestamp });
  }
  return activity;
}
