import { describeBlock, sitewideBlock } from './blocks';
import type { StepKind } from './change-plan';
import { lockDenials } from './decisions';
import { EffectivePermissions, newAccount } from './effective-permissions';
import type { Wiki } from './farm';
import type { Block } from './model';
import type { Changeable } from './policy';
import { reason, type AuthorizedGroup, type Reason } from './reasons';

/** The performer's account on one wiki. */
export interface Performer {
  permissions: EffectivePermissions;
  blocks: readonly Block[];
  /** What a connected wiki reports that this session may change. */
  changeable?: Changeable;
  /** Why their token changes no local group, whatever their own groups allow. */
  groupDenials?: Reason[];
}

/** As in MediaWiki, an expiry is changed by adding the group again, so shortening needs permission both to add and to remove. */
export function covers(changeable: Changeable, kind: StepKind, group: string, onSelf: boolean): boolean {
  const mayAdd = changeable.add.includes(group) || (onSelf && changeable.addSelf.includes(group));
  const mayRemove = changeable.remove.includes(group) || (onSelf && changeable.removeSelf.includes(group));
  return kind === 'remove' ? mayRemove : kind === 'shorten' ? mayAdd && mayRemove : mayAdd;
}

/** A lock does not apply to an unattached account, so it has authority only on its own wiki. A connected wiki judges that itself. */
export function actsBeyondItsWiki({ user, wiki }: EffectivePermissions): boolean {
  return user !== null || wiki.connected;
}

export function noAttachedAccount(wiki: Wiki): Reason {
  return reason('NO_ATTACHED_ACCOUNT', `You have no attached account on ${wiki.id}.`);
}

/** Why this performer may not change any group. */
export function grantDenials({ permissions, blocks }: Performer): Reason[] {
  const block = permissions.has('userrights') ? undefined : sitewideBlock(blocks, permissions.now);
  const blocked = block ? [reason('BLOCKED', `On ${permissions.wiki.id}: ${describeBlock(block).message}`)] : [];
  return [...lockDenials(permissions), ...blocked];
}

/** The central wiki, if groups on `wiki` can be changed from there. Both must be kept by the same system. */
export function interwikiSource(wiki: Wiki): Wiki | null {
  const { central } = wiki.farm;
  // A real central wiki also reaches the databases of private and fishbowl wikis.
  const reached = wiki.connected || wiki.centralLogin;
  return central && central !== wiki && reached && central.connected === wiki.connected ? central : null;
}

/** Each local and global group of a wiki, with the permissions of a new account that is in that group alone. */
export function soleMembers(wiki: Wiki): { group: string; wiki: string | null; permissions: EffectivePermissions }[] {
  const now = Number.MAX_SAFE_INTEGER;
  const only = (group: string): { memberships: { group: string; expiresAt: null }[] } => ({
    memberships: [{ group, expiresAt: null }],
  });
  const local = [...wiki.policy.groups.keys()].map((group) => ({
    group,
    wiki: wiki.id,
    permissions: new EffectivePermissions(wiki, { ...newAccount('', null, now), ...only(group) }, now),
  }));
  const global = wiki.farm.globalGroupsOn(wiki).map(({ name: group }) => ({
    group,
    wiki: null,
    permissions: new EffectivePermissions(
      wiki,
      newAccount('', { name: '', locked: false, attestations: [], ...only(group) }, now),
      now,
    ),
  }));
  return [...local, ...global];
}

const soleMembersOf = new WeakMap<Wiki, (ReturnType<typeof soleMembers>[number] & { changeable: Changeable })[]>();

/** The groups that are enough, each by itself, to pass the test. */
function groupsWhere(
  wiki: Wiki,
  authority: AuthorizedGroup['authority'],
  able: (permissions: EffectivePermissions, changeable: Changeable) => boolean,
): AuthorizedGroup[] {
  let members = soleMembersOf.get(wiki);
  if (!members) {
    members = soleMembers(wiki).map((member) => ({ ...member, changeable: member.permissions.changeable }));
    soleMembersOf.set(wiki, members);
  }
  const found = members.filter(({ permissions, changeable }) => able(permissions, changeable));
  const everyone = found.find(({ group, wiki: home }) => group === 'user' && home !== null);
  return (everyone ? [everyone] : found).map(({ group, wiki: home }) => ({ group, wiki: home, authority }));
}

/** The groups whose members could take this step on a wiki. */
export function authorizedGroups(wiki: Wiki, kind: StepKind, group: string, onSelf = false): AuthorizedGroup[] {
  if (!wiki.policy.assignable.includes(group)) return [];
  const central = interwikiSource(wiki);
  const local = groupsWhere(wiki, 'LOCAL', (_, changeable) => covers(changeable, kind, group, onSelf));
  if (!central) return local;
  const able = (permissions: EffectivePermissions, changeable: Changeable): boolean =>
    permissions.has('userrights-interwiki') && covers(changeable, kind, group, false);
  return [...local, ...groupsWhere(central, 'INTERWIKI', able)];
}

/** The groups that hold a right on the central wiki. */
export function groupsWithRight(central: Wiki, right: string): AuthorizedGroup[] {
  return groupsWhere(central, 'GLOBAL', (permissions) => permissions.has(right));
}

export function describeAuthorized(groups: readonly AuthorizedGroup[]): string {
  const names = new Set(
    groups.map(({ group, wiki }) => (wiki === null ? `the global group ${group}` : `${group} on ${wiki}`)),
  );
  return names.size === 0 ? 'No group can.' : `These can: ${[...names].join(', ')}.`;
}

/** Why the performer may not use a right in a change. */
export function rightDenials(wiki: Wiki, performer: Performer | null, right: string): Reason[] {
  if (!performer) return [noAttachedAccount(wiki)];
  if (performer.permissions.has(right)) return lockDenials(performer.permissions);
  const whoCan = groupsWhere(wiki, 'LOCAL', (permissions) => permissions.has(right));
  const message = `This needs ${right} on ${wiki.id}, which you do not hold. ${describeAuthorized(whoCan)}`;
  return [...lockDenials(performer.permissions), reason('NOT_PERMITTED', message, { right, whoCan })];
}
