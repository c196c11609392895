import { lookUpUser } from '../../mediawiki/central';
import { readLogOf } from '../../mediawiki/logs';
import type { Wiki } from '../../policy/farm';
import { inForce } from '../../policy/model';
import { parseName } from '../../policy/names';
import { Refusal } from '../../policy/reasons';
import { findUser, type UserRecord } from '../../store/people';
import { unknownUser } from '../../farm/not-found';
import { harvestAccounts, harvestUsers, type Harvest } from '../../sync/batch';
import { unstoredUser } from '../../farm/observed';
import type { Visit } from './wiki-session';

/** The global user as CentralAuth has them now, with expiries from the latest entry of its log. */
export async function freshUser(visit: Visit, central: Wiki, typed: string): Promise<UserRecord> {
  const { name } = parseName(typed);
  const remote = name === undefined ? null : await lookUpUser(visit.reader(central), name);
  if (!remote) throw new Refusal([unknownUser(typed, null)]);
  const stored = (await findUser(visit.view.db, remote.name)) ?? unstoredUser(remote.name);
  const { fact } =
    (await readLogOf(visit.reader(central), 'gblrights', remote.name)).findLast(
      (entry) => entry.fact?.type === 'globalGroups',
    ) ?? {};
  const known = [...((fact?.type === 'globalGroups' && fact.after) || []), ...stored.memberships].filter((held) =>
    inForce(held, Date.now()),
  );
  const memberships = remote.groups.map((group) => ({
    group,
    expiresAt: known.find((held) => held.group === group)?.expiresAt ?? null,
  }));
  return { ...stored, locked: remote.locked, memberships };
}

/** Reads a global user back, with the latest entries of one log about them. */
export function readUserBack(
  visit: Visit,
  central: Wiki,
  name: string,
  type: string,
  title: string,
): Promise<{ user: UserRecord }> {
  return visit.readBack(null, name, async () => {
    const api = visit.reader(central);
    const fetchedAt = Date.now();
    const harvest = await harvestAccounts(api, [], await readLogOf(api, type, title), fetchedAt);
    harvest.users = await harvestUsers(api, [name]);
    return { user: await freshUser(visit, central, name), harvests: [[central, harvest]] satisfies [Wiki, Harvest][] };
  });
}
