import { Account } from '../farm/account';
import type { View } from '../farm/request-context';
import { interwikiSource, type Seat } from '../policy/authority';
import type { ChangeRequest } from '../policy/change-plan';
import type { Wiki } from '../policy/farm';
import { decideGlobalChange, decideLocalChange, type Verdict } from '../policy/grants';
import { inForce, type Authority, type Membership } from '../policy/model';
import { reason, type Reason } from '../policy/reasons';
import type { UserRecord } from '../store/people';
import { seatOf } from './holders';

/** Whether one group could be added if it is not held, or removed if it is. */
export interface GroupOption {
  group: string;
  membership: Membership | null;
  authority: Authority | null;
  refusals: Reason[];
}

function options(
  groups: readonly string[],
  held: readonly Membership[],
  bars: Reason[],
  decide: (request: ChangeRequest) => Verdict,
): GroupOption[] {
  return groups.map((group) => {
    const membership = held.find((each) => each.group === group) ?? null;
    if (bars.length > 0) return { group, membership, authority: null, refusals: bars };
    const { authority, refusals } = decide(
      membership ? { add: [], remove: [group] } : { add: [{ group }], remove: [] },
    );
    return { group, membership, authority, refusals };
  });
}

/** The seat of a named performer, or else of the caller. */
async function seatOn(view: View, wiki: Wiki | null, performer: string | null | undefined): Promise<Seat | null> {
  if (!wiki) return null;
  if (performer) return seatOf(view, await view.typedAccount(wiki, performer));
  const own = view.access.accountOn(wiki);
  return seatOf(view, own && (await view.anyAccount(wiki, own.name)));
}

function callerBars({ access }: View, wiki: Wiki | null, performer: string | null | undefined): Reason[] {
  if (performer) return [];
  if (access.caller.operator) return [reason('NO_PERFORMER', "The operator's token belongs to no person.")];
  return access.caller.token ? access.barsToWriting(wiki) : [reason('NOT_SIGNED_IN', 'Sign in to change groups.')];
}

export async function localOptions(view: View, target: Account, performer?: string | null): Promise<GroupOption[]> {
  const { wiki, standing } = target;
  const [local, central] = await Promise.all([
    seatOn(view, wiki, performer),
    seatOn(view, interwikiSource(wiki), performer),
  ]);
  const readsAttestations = view.access.readsAttestationsOf(wiki, { user: target.user, account: target.record });
  // Asking in another's name must not tell whether the target is attested, so it is answered as if they were not.
  const { record, user } = target;
  const unattested = { ...record, attestations: [], user: user && { ...user, attestations: [] } };
  const judged = performer && !readsAttestations ? new Account(wiki, unattested, view.now).standing : standing;
  return options(wiki.policy.assignable, standing.memberships, callerBars(view, wiki, performer), (request) =>
    decideLocalChange({ local, central, readsAttestations }, judged, request),
  );
}

export async function globalOptions(view: View, target: UserRecord, performer?: string | null): Promise<GroupOption[]> {
  const { central, globalGroups } = view.farm;
  if (!central) return [];
  const seat = await seatOn(view, central, performer);
  const held = target.memberships.filter((membership) => inForce(membership, view.now));
  return options([...globalGroups.keys()], held, callerBars(view, null, performer), (request) =>
    decideGlobalChange(central, seat, target, request, view.now),
  );
}
