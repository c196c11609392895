import { unavailable, unknownUser } from '../../farm/not-found';
import { inForce, type Membership } from '../../policy/model';
import { Refusal, refuseIfAny, type Reason } from '../../policy/reasons';
import { attachedWikis } from '../../queries/user-accounts';
import { runBulk, type BulkOptions, type BulkOutcome } from './bulk';
import type { WikiSession } from '../connected/wiki-session';
import type { BulkPlan } from './idempotency';
import type { GroupChange, Requester } from '../requester';

type Request = BulkOptions & { user: string };

/** Connected wikis are read again: an intruder may have given themselves a group since the last sync. */
async function planRemoval(session: WikiSession, { user: typed, skipRefused }: Request): Promise<BulkPlan> {
  const { context } = session;
  const { central, centralAuthWiki } = context.farm;
  refuseIfAny(context.access.writeDenials(null));
  const user = centralAuthWiki ? await session.user(centralAuthWiki, typed) : await context.typedUser(typed);
  if (!user) throw new Refusal([unknownUser(typed, null)]);

  const { found, caveats } = await attachedWikis(context, user);
  const unplanned: Reason[] = [...caveats];
  const removals = (wiki: string | null, memberships: Membership[] = []): GroupChange[] => {
    const groups = memberships.filter((held) => inForce(held, context.now)).map(({ group }) => group);
    const sets = skipRefused ? groups.map((group) => [group]) : groups.length > 0 ? [groups] : [];
    return sets.map((remove) => ({ wiki, user: user.name, add: [], remove }));
  };
  // The central wiki and the global groups go last: someone removing their own groups needs them until then.
  const wikis = found.toSorted((a, b) => Number(a === central) - Number(b === central));
  const accounts = await Promise.all(
    wikis.map((wiki) =>
      (wiki.connected ? session : context)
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
  return runBulk(requester, request, (session) => planRemoval(session, request));
}
