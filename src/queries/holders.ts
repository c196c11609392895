import type { Account } from '../farm/account';
import { unavailable } from '../farm/not-found';
import type { View } from '../farm/request-context';
import { covers, interwikiSource, type Seat } from '../policy/authority';
import { sitewideBlock } from '../policy/blocks';
import type { ChangeRequest } from '../policy/change-plan';
import { decideRight } from '../policy/decisions';
import { newAccount, Standing } from '../policy/effective-permissions';
import type { Wiki } from '../policy/farm';
import { decideLocalChange } from '../policy/grants';
import type { Authority } from '../policy/model';
import { reason, type Reason } from '../policy/reasons';
import type { Listing } from '../store/lists';
import { subjectOn } from './check';
import { globalListing, groupListing, scan } from './members';
import type { Page, PageRequest } from './paging';
import { unknownRightCaveats } from './unknown-names';

export interface Holder {
  name: string;
  /** Null for a global user with no account on the wiki yet. */
  account: Account | null;
  sources: Reason[];
}

export interface Changer {
  account: Account;
  authority: Authority;
}

/** The lists in which every holder of a right appears. */
export function candidates(view: View, wiki: Wiki, right: string): Listing[] {
  const local = wiki.policy.granting(right).map(({ name }) => name);
  // A connected wiki can hide an inheritance, so a group that shows no rights may give any.
  const opaque = wiki.connected
    ? wiki.policy.named(wiki.policy.assignable).filter(({ rights }) => rights.length === 0)
    : [];
  return [
    ...(local.includes('*') ? ['*'] : [...local, ...opaque.map(({ name }) => name)]).map((group) =>
      groupListing(view, wiki, group),
    ),
    ...view.farm.globalGroupsGranting(right, wiki).map(({ name }) => globalListing(view, name)),
  ];
}

/** Runs a scan in which a wiki that is down costs only the names that needed it. */
export async function tolerantScan<T>(
  view: View,
  listings: Listing[],
  request: PageRequest,
  accept: (name: string) => Promise<T | null>,
): Promise<Page<T>> {
  const failures = new Map<string, Reason>();
  const page = await scan(view, listings, request, (name) =>
    accept(name).catch((error: unknown) => {
      const failure = unavailable(error);
      failures.set(failure.message, failure);
      return null;
    }),
  );
  return { ...page, caveats: [...(page.caveats ?? []), ...failures.values()] };
}

/** Everyone whom `check` would allow the right. Each candidate is put to the same evaluator. */
export async function holders(view: View, wiki: Wiki, right: string, request: PageRequest): Promise<Page<Holder>> {
  const page = await tolerantScan(view, candidates(view, wiki, right), request, async (name) => {
    const subject = await subjectOn(view, wiki, name);
    const decision = subject && decideRight(subject.standing, right);
    return subject && decision?.allowed ? { name, account: subject.account, sources: decision.reasons } : null;
  });
  if (page.nodes.length === 0) page.caveats?.push(...unknownRightCaveats(view, right, wiki));
  const others = [
    ...(new Standing(wiki, null, view.now).has(right) ? ['visitors'] : []),
    ...(wiki.centralLogin && new Standing(wiki, newAccount('', null, view.now), view.now).has(right)
      ? ['global users with no account here yet']
      : []),
  ];
  if (others.length > 0)
    page.caveats?.push(
      reason('ALSO_WITHOUT_ACCOUNT', `Not listed, but holding ${right} too: ${others.join(', and ')}.`),
    );
  return page;
}

export async function seatOf(view: View, account: Account | null): Promise<Seat | null> {
  return account && !account.record.hidden
    ? { standing: account.standing, blocks: await view.blocksOn(account) }
    : null;
}

function localChangers(view: View, wiki: Wiki, groups: readonly string[]): Listing[] {
  return [...wiki.policy.groups.values()]
    .filter(
      (own) =>
        own.rights.includes('userrights') ||
        groups.some((group) => covers(own, 'add', group, false) || covers(own, 'remove', group, false)),
    )
    .map(({ name }) => groupListing(view, wiki, name));
}

/** Everyone who could add the group to, or remove it from, somebody else who qualifies. */
export function changers(
  view: View,
  wiki: Wiki,
  group: string,
  change: 'add' | 'remove',
  request: PageRequest,
): Promise<Page<Changer>> {
  const source = interwikiSource(wiki);
  const central = source && view.access.canRead(source) ? source : null;
  const listings = [
    ...localChangers(view, wiki, [group]),
    ...view.farm.globalGroupsGranting('userrights', wiki).map(({ name }) => globalListing(view, name)),
    ...(central ? candidates(view, central, 'userrights-interwiki') : []),
  ];
  const held = change === 'remove' ? [{ group, expiresAt: null }] : [];
  const somebody = new Standing(wiki, { ...newAccount('', null, view.now), memberships: held }, view.now);
  const asked: ChangeRequest = change === 'add' ? { add: [{ group }], remove: [] } : { add: [], remove: [group] };
  const able = (local: Seat | null, fromCentral: Seat | null): boolean =>
    decideLocalChange({ local, central: fromCentral }, somebody, asked).refusals.every(
      ({ code }) => code === 'REQUIREMENT_NOT_MET',
    );

  return tolerantScan(view, listings, request, async (name): Promise<Changer | null> => {
    const [here, there] = await Promise.all([view.account(wiki, name), central && view.account(central, name)]);
    const [localSeat, centralSeat] = await Promise.all([seatOf(view, here), seatOf(view, there)]);
    if (here && able(localSeat, null)) return { account: here, authority: 'LOCAL' };
    return there && able(null, centralSeat) ? { account: there, authority: 'INTERWIKI' } : null;
  });
}

/** The warning for a steward's change that an unblocked member of a local group could have made. */
export async function localAuthorityWarnings(view: View, target: Account, request: ChangeRequest): Promise<Reason[]> {
  const { wiki } = target;
  const able = async (account: Account | null): Promise<true | null> => {
    const local = await seatOf(view, account);
    if (!local || sitewideBlock(local.blocks, view.now)) return null;
    return decideLocalChange({ local, central: null }, target.standing, request).authority ? true : null;
  };
  const listings = localChangers(view, view.farm.wikis.get(wiki.id) ?? wiki, [
    ...request.add.map(({ group }) => group),
    ...request.remove,
  ]);
  const { nodes } = await tolerantScan(view, listings, { first: 1 }, async (name) =>
    able(await view.account(view.farm.wikis.get(wiki.id) ?? wiki, name)),
  );
  if (nodes.length === 0 && !(await able(target))) return [];
  return [
    reason(
      'LOCAL_AUTHORITY_EXISTS',
      `Someone on ${wiki.id} could have made this change. Stewards usually leave it to them.`,
    ),
  ];
}
