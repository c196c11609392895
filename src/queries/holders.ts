import type { Account } from '../farm/account';
import type { RequestContext } from '../farm/request-context';
import { covers, interwikiSource, type Performer } from '../policy/authority';
import { sitewideBlock } from '../policy/blocks';
import type { ChangeRequest } from '../policy/change-plan';
import { decideRight } from '../policy/decisions';
import { EffectivePermissions, newAccount } from '../policy/effective-permissions';
import type { GlobalGroup, Wiki } from '../policy/farm';
import { decideLocalChange } from '../policy/grants';
import type { Authority } from '../policy/model';
import { reason, type Reason } from '../policy/reasons';
import { groupsAsked } from '../policy/requests';
import { unknownSetCaveats } from '../policy/uncertainty';
import { isIndexRange, type Listing } from '../store/lists/pages';
import { globalListing, groupListing, scan } from './members';
import type { PageRequest, ResultPage } from './paging';
import { subjectOn } from './subject';
import { unknownRightCaveats } from './unknown-names';
import { blocksOnAccount } from '../farm/reads/blocks';

export interface Holder {
  name: string;
  /** Null for a global user with no account on the wiki yet. */
  account: Account | null;
  sources: Reason[];
}

export interface AuthorizedPerson {
  account: Account;
  authority: Authority;
}

/** The lists in which every holder of a right appears. */
export function candidates(context: RequestContext, wiki: Wiki, right: string): Listing[] {
  const local = wiki.policy.isImplicitRight(right) ? ['*'] : wiki.policy.granting(right).map(({ name }) => name);
  return [
    ...(local.includes('*') ? ['*'] : [...local, ...context.reader(wiki).opaqueGroups()]).map((group) =>
      groupListing(context, wiki, group),
    ),
    ...possiblyGranting(wiki, right).map(({ name }) => globalListing(context, name)),
  ];
}

/** The global groups with the right that apply on the wiki, or whose wiki set is not known. */
function possiblyGranting(wiki: Wiki, right: string): GlobalGroup[] {
  return [...wiki.farm.globalGroups.values()].filter(
    (group) => group.rights.includes(right) && (group.appliesTo(wiki) || group.isUnknownOn(wiki)),
  );
}

/** Everyone whom `check` would allow the right. Each candidate is put to the same evaluator. */
export async function holders(
  context: RequestContext,
  wiki: Wiki,
  right: string,
  request: PageRequest,
): Promise<ResultPage<Holder>> {
  const page = await scan(context, candidates(context, wiki, right), request, async (name) => {
    const subject = await subjectOn(context, wiki, name);
    const decision = subject && decideRight(subject.permissions, right);
    return subject && decision?.allowed ? { name, account: subject.account, sources: decision.reasons } : null;
  });
  if (page.nodes.length === 0) page.caveats?.push(...unknownRightCaveats(context, right, wiki));
  page.caveats?.push(...unknownSetCaveats(wiki, possiblyGranting(wiki, right)));
  page.caveats?.push(...context.reader(wiki).rightHolderCaveats());
  const others = [
    ...(new EffectivePermissions(wiki, null, context.now).has(right) ? ['visitors'] : []),
    ...(wiki.centralLogin && new EffectivePermissions(wiki, newAccount('', null, context.now), context.now).has(right)
      ? ['global users with no account here yet']
      : []),
  ];
  if (others.length > 0)
    page.caveats?.push(
      reason('ALSO_WITHOUT_ACCOUNT', `Not listed, but holding ${right} too: ${others.join(', and ')}.`),
    );
  return page;
}

export async function asPerformer(context: RequestContext, account: Account | null): Promise<Performer | null> {
  return account && !account.record.hidden
    ? { permissions: account.permissions, blocks: await blocksOnAccount(context, account) }
    : null;
}

function localAuthorityListings(context: RequestContext, wiki: Wiki, groups: readonly string[]): Listing[] {
  return [...wiki.policy.groups.values()]
    .filter(
      (own) =>
        own.rights.includes('userrights') ||
        groups.some((group) => covers(own, 'add', group, false) || covers(own, 'remove', group, false)),
    )
    .map(({ name }) => groupListing(context, wiki, name));
}

/** Everyone who could add the group to, or remove it from, somebody else who qualifies. */
export function changers(
  context: RequestContext,
  wiki: Wiki,
  group: string,
  change: 'add' | 'remove',
  request: PageRequest,
): Promise<ResultPage<AuthorizedPerson>> {
  const source = interwikiSource(wiki);
  const central = source && context.access.canRead(source) ? source : null;
  const listings = [
    ...localAuthorityListings(context, wiki, [group]),
    ...possiblyGranting(wiki, 'userrights').map(({ name }) => globalListing(context, name)),
    ...(central ? candidates(context, central, 'userrights-interwiki') : []),
  ];
  const held = change === 'remove' ? [{ group, expiresAt: null }] : [];
  const somebody = new EffectivePermissions(
    wiki,
    { ...newAccount('', null, context.now), memberships: held },
    context.now,
  );
  const asked: ChangeRequest = change === 'add' ? { add: [{ group }], remove: [] } : { add: [], remove: [group] };
  const able = (local: Performer | null, fromCentral: Performer | null): boolean =>
    decideLocalChange({ local, central: fromCentral }, somebody, asked).refusals.every(
      ({ code }) => code === 'REQUIREMENT_NOT_MET',
    );

  return scan(context, listings, request, async (name): Promise<AuthorizedPerson | null> => {
    const [here, there] = await Promise.all([context.account(wiki, name), central && context.account(central, name)]);
    const [localPerformer, centralPerformer] = await Promise.all([
      asPerformer(context, here),
      asPerformer(context, there),
    ]);
    if (here && able(localPerformer, null)) return { account: here, authority: 'LOCAL' };
    return there && able(null, centralPerformer) ? { account: there, authority: 'INTERWIKI' } : null;
  });
}

async function isAble(
  context: RequestContext,
  account: Account | null,
  able: (local: Performer) => boolean,
): Promise<boolean> {
  const local = await asPerformer(context, account);
  return !!local && !sitewideBlock(local.blocks, context.now) && able(local);
}

/** Whether `able` holds of an unblocked member of a local group that changes one of the request's groups. */
export async function someoneLocal(
  context: RequestContext,
  wiki: Wiki,
  request: ChangeRequest,
  able: (local: Performer) => boolean,
): Promise<boolean> {
  const listings = localAuthorityListings(context, wiki, groupsAsked(request));
  // Automatic groups are scanned apart: their scan stops after SCAN_WINDOW rows, which would cut the assigned groups short.
  for (const some of [listings.filter(isIndexRange), listings.filter((listing) => !isIndexRange(listing))]) {
    const { nodes } = await scan(context, some, { first: 1 }, async (name) =>
      (await isAble(context, await context.account(wiki, name), able)) ? name : null,
    );
    if (nodes.length > 0) return true;
  }
  return false;
}

/** The warning for a steward's change that an unblocked member of a local group could have made. */
export async function localAuthorityWarnings(
  context: RequestContext,
  target: Account,
  request: ChangeRequest,
): Promise<Reason[]> {
  const wiki = context.farm.wikis.get(target.wiki.id) ?? target.wiki;
  const able = (local: Performer): boolean =>
    decideLocalChange({ local, central: null }, target.permissions, request).authority !== null;
  if (!(await someoneLocal(context, wiki, request, able)) && !(await isAble(context, target, able))) return [];
  return [
    reason('LOCAL_AUTHORITY_EXISTS', `Someone on ${wiki.id} can make this change. Stewards usually leave it to them.`),
  ];
}
