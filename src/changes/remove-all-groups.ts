import { inForce, type Membership } from '../policy/model';
import { Refusal, refuseIfAny, type Reason } from '../policy/reasons';
import { freshUser } from './connected/global-user';
import type { Visit } from './connected/wiki-session';
import { attachedWikis } from '../queries/user-accounts';
import { unavailable, unknownUser } from '../farm/not-found';
import { runBulk, type BulkOptions, type BulkOutcome } from './change-groups-in-bulk';
import type { Requester } from './change';
import type { GroupChange } from './change-groups';
import type { Plan } from './idempotency';

type Request = BulkOptions & { user: string };

/** Connected wikis are asked afresh: an intruder may have given themselves a group since the last sync. */
async function planRemoval(visit: Visit, { user: typed, skipRefused }: Request): Promise<Plan> {
  const { view } = visit;
  const { central, centralAuthWiki } = view.farm;
  refuseIfAny(view.access.barsToWriting(null));
  const user = centralAuthWiki ? await freshUser(visit, centralAuthWiki, typed) : await view.typedUser(typed);
  if (!user) throw new Refusal([unknownUser(typed, null)]);

  const { found, caveats } = await attachedWikis(view, user);
  const unplanned: Reason[] = [...caveats];
  const removals = (wiki: string | null, memberships: Membership[] = []): GroupChange[] => {
    const groups = memberships.filter((held) => inForce(held, view.now)).map(({ group }) => group);
    const sets = skipRefused ? groups.map((group) => [group]) : groups.length > 0 ? [groups] : [];
    return sets.map((remove) => ({ wiki, user: user.name, add: [], remove }));
  };
  // The central wiki and the global groups go last: someone removing their own groups needs them until then.
  const wikis = found.toSorted((a, b) => Number(a === central) - Number(b === central));
  const accounts = await Promise.all(
    wikis.map((wiki) =>
      (wiki.connected ? visit : view)
        .account(wiki, user.name)
        .catch((error: unknown) => void unplanned.push(unavailable(error))),
    ),
  );
  if (!skipRefused) refuseIfAny(unplanned);
  const local = wikis.flatMap(({ id }, index) => removals(id, accounts[index]?.record.memberships));
  return { changes: [...local, ...removals(null, user.memberships)], unplanned };
}

/** Takes every local group from a user's attached accounts, and every global group. */
export function removeAllGroups(requester: Requester, request: Request): Promise<BulkOutcome> {
  return runBulk(requester, request, (visit) => planRemoval(visit, request));
}
