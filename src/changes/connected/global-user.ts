import { unknownUser } from '../../farm/not-found';
import { unstoredUser } from '../../farm/observed';
import { lookUpUser } from '../../mediawiki/central';
import { readLogOf } from '../../mediawiki/logs';
import type { Wiki } from '../../policy/farm';
import { inForce } from '../../policy/model';
import { parseName } from '../../policy/names';
import { Refusal } from '../../policy/reasons';
import { findUser, type UserRecord } from '../../store/people';
import { fetchAccounts, fetchUsers, type SyncBatch } from '../../sync/batch';
import type { WikiSession } from './wiki-session';

/** The global user as CentralAuth has them now, with expiries from the latest entry of its log. */
export async function freshUser(session: WikiSession, central: Wiki, typed: string): Promise<UserRecord> {
  const { name } = parseName(typed);
  const remote = name === undefined ? null : await lookUpUser(session.reader(central), name);
  if (!remote) throw new Refusal([unknownUser(typed, null)]);
  const stored = (await findUser(session.context.db, remote.name)) ?? unstoredUser(remote.name);
  const { fact } =
    (await readLogOf(session.reader(central), 'gblrights', remote.name)).findLast(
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
  session: WikiSession,
  central: Wiki,
  name: string,
  type: string,
  title: string,
): Promise<{ user: UserRecord }> {
  return session.readBack(null, name, async () => {
    const api = session.reader(central);
    const fetchedAt = Date.now();
    const batch = await fetchAccounts(api, [], await readLogOf(api, type, title), fetchedAt);
    batch.users = await fetchUsers(api, [name]);
    return { user: await freshUser(session, central, name), batches: [[central, batch]] satisfies [Wiki, SyncBatch][] };
  });
}
