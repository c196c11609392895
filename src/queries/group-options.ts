import { Account } from '../farm/account';
import type { RequestContext } from '../farm/request-context';
import { interwikiSource, type Performer } from '../policy/authority';
import type { ChangeRequest } from '../policy/change-plan';
import type { Wiki } from '../policy/farm';
import { decideGlobalChange, decideLocalChange, type ChangeDecision } from '../policy/grants';
import { inForce, type Authority, type Membership } from '../policy/model';
import { reason, type Reason } from '../policy/reasons';
import type { UserRecord } from '../store/people/records';
import { asPerformer } from './holders';
import { unlessUnavailable } from '../farm/not-found';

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
  denials: Reason[],
  decide: (request: ChangeRequest) => ChangeDecision,
): GroupOption[] {
  return groups.map((group) => {
    const membership = held.find((each) => each.group === group) ?? null;
    if (denials.length > 0) return { group, membership, authority: null, refusals: denials };
    const { authority, refusals } = decide(
      membership ? { add: [], remove: [group] } : { add: [{ group }], remove: [] },
    );
    return { group, membership, authority, refusals };
  });
}

/** The named performer's account on a wiki, or else the caller's. */
export async function performerOn(
  context: RequestContext,
  wiki: Wiki | null,
  performerName?: string | null,
): Promise<Performer | null> {
  if (!wiki) return null;
  if (performerName) return asPerformer(context, await context.typedAccount(wiki, performerName));
  const own = context.access.accountOn(wiki);
  const account = own && (await context.anyAccount(wiki, own.name));
  // The wiki was asked by name, and the name may have passed to someone else since the last sync.
  const performer = await asPerformer(context, account?.record.id === own?.id ? account : null);
  if (!performer || context.reader(wiki).takesCredential) return performer;
  return { ...performer, ...context.access.narrow(performer.permissions) };
}

function callerDenials(
  { access }: RequestContext,
  wiki: Wiki | null,
  performerName: string | null | undefined,
): Reason[] {
  if (performerName) return [];
  if (access.caller.operator) return [reason('NO_PERFORMER', "The operator's token belongs to no person.")];
  return access.caller.token ? access.writeDenials(wiki) : [reason('NOT_SIGNED_IN', 'Sign in to change groups.')];
}

export async function localOptions(
  context: RequestContext,
  target: Account,
  performerName?: string | null,
): Promise<GroupOption[]> {
  const { wiki, permissions } = target;
  const denials = callerDenials(context, wiki, performerName);
  const [local = null, central = null] = await Promise.all(
    [wiki, interwikiSource(wiki)].map((each) => unlessUnavailable(performerOn(context, each, performerName), denials)),
  );
  const readsAttestations = context.access.readsAttestationsOf(wiki, { user: target.user, account: target.record });
  // Asking in another's name must not tell whether the target is attested, so it is answered as if they were not.
  const { record, user } = target;
  const unattested = { ...record, attestations: [], user: user && { ...user, attestations: [] } };
  const judged =
    performerName && !readsAttestations ? new Account(wiki, unattested, context.now).permissions : permissions;
  return options(wiki.policy.assignable, permissions.memberships, denials, (request) =>
    decideLocalChange({ local, central, readsAttestations }, judged, request),
  );
}

export async function globalOptions(
  context: RequestContext,
  target: UserRecord,
  performerName?: string | null,
): Promise<GroupOption[]> {
  const { central, globalGroups } = context.farm;
  if (!central) return [];
  const denials = callerDenials(context, null, performerName);
  const performer = await unlessUnavailable(performerOn(context, central, performerName), denials);
  const held = target.memberships.filter((membership) => inForce(membership, context.now));
  return options([...globalGroups.keys()], held, denials, (request) =>
    decideGlobalChange(central, performer, target, request, context.now),
  );
}
