import { unknownWiki } from '../farm/not-found';
import type { RequestContext } from '../farm/request-context';
import { interwikiSource, type Performer } from '../policy/authority';
import type { ChangeRequest } from '../policy/change-plan';
import { EffectivePermissions, newAccount } from '../policy/effective-permissions';
import { parseExpiry } from '../policy/expiry';
import type { Wiki } from '../policy/farm';
import { decideGlobalChange, decideLocalAuthority, type ChangeDecision, type Performers } from '../policy/grants';
import type { Authority, Instant } from '../policy/model';
import { reason, type Reason } from '../policy/reasons';
import { GLOBAL } from '../store/entities';
import type { RequestRecord } from '../store/requests/records';
import { performerOn } from './group-options';
import { someoneLocal } from './holders';
import { forumOf, interestedParties, localWikiOf, partyOf } from './request-parties';

export interface Decider {
  authority: Authority | null;
  refusals: Reason[];
  /** The wiki that gives the authority, and the rights there that the caller's token must have. */
  restsOn?: { wiki: Wiki; rights: string[] };
  /** The authority comes from a local group of the request's own wiki, or the request is global. */
  firstInLine: boolean;
}

export function ownRequest(): Reason {
  return reason('OWN_REQUEST', 'Nobody decides their own request or nomination.');
}

/** The part of the change that can still be judged: deleted groups and expiries that have passed are dropped. */
function judgeablePart(change: ChangeRequest, now: Instant, exists: (group: string) => boolean): ChangeRequest {
  const add = change.add.flatMap((grant) =>
    !exists(grant.group) ? [] : parseExpiry(grant.expiry, now).problem ? { group: grant.group } : grant,
  );
  return { add, remove: change.remove.filter(exists), inFull: true };
}

/** Judges by the target's stored memberships, since shortening a membership takes the authority to remove it. */
async function localJudge(
  context: RequestContext,
  wiki: Wiki,
  request: RequestRecord,
): Promise<(performers: Performers) => ChangeDecision> {
  const { now } = context;
  const memberships = (await partyOf(context, request.target))?.account?.memberships ?? [];
  const target = new EffectivePermissions(wiki, { ...newAccount('', null, now), memberships }, now);
  const asked = judgeablePart(request.change, now, (group) => wiki.policy.assignable.includes(group));
  return (performers) => decideLocalAuthority(performers, target, asked);
}

function refusing(...refusals: Reason[]): Decider {
  return { authority: null, refusals, firstInLine: false };
}

function deciderFrom(
  { needed, authority, refusals }: ChangeDecision,
  decider: (authority: Authority) => Decider,
): Decider {
  if (needed.length === 0)
    return refusing(
      reason('UNKNOWN_GROUP', "The request's groups no longer exist. Withdraw it, or have the operator decline it."),
    );
  return authority ? decider(authority) : refusing(...refusals);
}

async function localDecider(context: RequestContext, wiki: Wiki, request: RequestRecord): Promise<Decider> {
  const source = interwikiSource(wiki);
  const [local, central] = await Promise.all([performerOn(context, wiki), performerOn(context, source)]);
  const decide = await localJudge(context, wiki, request);
  return deciderFrom(decide({ local, central }), (authority) => {
    const by = authority === 'LOCAL' ? local : central;
    const sufficesAs = (permissions: EffectivePermissions): boolean => {
      const performer = by && { ...by, permissions };
      return (
        decide(by === local ? { local: performer, central: null } : { local: null, central: performer }).authority !==
        null
      );
    };
    if (!by) return refusing();
    const { permissions } = by;
    const always = authority === 'LOCAL' ? [] : ['userrights-interwiki'];
    const rights =
      context.access.tokenChangesGroups && sufficesAs(permissions.narrowedTo(always))
        ? always
        : [...always, 'userrights'];
    const withoutGlobalGroups = permissions.with({
      user: permissions.user && { ...permissions.user, memberships: [] },
    });
    const firstInLine =
      authority === 'LOCAL' && (permissions.globalGroups.length === 0 || sufficesAs(withoutGlobalGroups));
    return { authority, refusals: [], restsOn: { wiki: permissions.wiki, rights }, firstInLine };
  });
}

async function globalDecider(context: RequestContext, central: Wiki, { change }: RequestRecord): Promise<Decider> {
  const somebody = { name: '', locked: false, memberships: [], attestations: [] };
  const asked = judgeablePart(change, context.now, (group) => context.farm.globalGroups.has(group));
  const decision = decideGlobalChange(central, await performerOn(context, central), somebody, asked, context.now);
  const restsOn = { wiki: central, rights: ['globalgroupmembership'] };
  return deciderFrom(decision, (authority) => ({ authority, refusals: [], restsOn, firstInLine: true }));
}

/** Whether the holder of the caller's token has the authority to approve or decline a request. */
export async function callerAsDecider(context: RequestContext, request: RequestRecord): Promise<Decider> {
  const forum = forumOf(context, request);
  if (!forum) return refusing(unknownWiki(context.access, request.wiki));
  if (await isOwnRequest(context, request)) return refusing(ownRequest());
  return (request.wiki === GLOBAL ? globalDecider : localDecider)(context, forum, request);
}

/** Whether the caller is the requester or the target. A namesake counts: an unattached account may be theirs too. */
export async function isOwnRequest(context: RequestContext, request: RequestRecord): Promise<boolean> {
  const { user, account } = context.access.caller;
  return (await interestedParties(context, request)).some(({ name }) => name === (user ?? account)?.name);
}

/** Whether no member of a local group, other than its requester and target, could decide the request. False if global. */
export async function isUnattended(context: RequestContext, request: RequestRecord): Promise<boolean> {
  const wiki = localWikiOf(context, request);
  // Until its first sync ends, a wiki's members are not known.
  if (!wiki || context.farm.loading.includes(wiki.id)) return false;
  const interested = (await interestedParties(context, request)).map(({ name }) => name);
  const decide = await localJudge(context, wiki, request);
  const able = (local: Performer): boolean =>
    !interested.includes(local.permissions.account?.name ?? '') && decide({ local, central: null }).authority !== null;
  return !(await someoneLocal(context, wiki, request.change, able));
}

/** A steward's queue leaves out what someone local can decide. */
export async function isInCallersQueue(context: RequestContext, request: RequestRecord): Promise<boolean> {
  const { authority, firstInLine } = await callerAsDecider(context, request);
  return authority !== null && (firstInLine || (await isUnattended(context, request)));
}

/** The wikis where the caller changes any group, with GLOBAL for the farm. Undefined for a steward, who may anywhere. */
export function wikisOfAuthority({ access, farm, now }: RequestContext): string[] | undefined {
  const wikis: string[] = [];
  for (const id of access.caller.accounts.keys()) {
    const wiki = farm.wikis.get(id);
    const account = wiki && access.accountOn(wiki);
    if (!wiki || !account) continue;
    const permissions = new EffectivePermissions(wiki, account, now);
    if (wiki === farm.central && permissions.has('userrights-interwiki')) return undefined;
    if (wiki === farm.central && permissions.has('globalgroupmembership')) wikis.push(GLOBAL);
    const { add, remove } = permissions.changeable;
    if (add.length + remove.length > 0) wikis.push(id);
  }
  return wikis;
}
