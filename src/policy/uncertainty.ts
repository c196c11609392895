import { decideAction } from './decisions';
import { difference } from './difference';
import { EffectivePermissions } from './effective-permissions';
import type { GlobalGroup, Wiki } from './farm';
import { inForce } from './model';
import type { Action, Page } from './page';
import { reason, type Reason } from './reasons';

// What an answer about a connected wiki could not know.

/** A page that no wiki has or protects. Sync asks each wiki whether a visitor may read and create it. */
export const PROBE_PAGE: Page = { namespace: 0, title: 'Wikirights probe of visitors', exists: false };

export interface VisitorDifferences {
  /** Rights that the wiki gives a visitor and the policy does not, and the reverse. */
  added: string[];
  removed: string[];
  /** Where the wiki and the policy disagree on whether a visitor may. */
  actions: Action[];
}

const differencesOf = new WeakMap<Wiki, VisitorDifferences>();

/** Compares the policy with what the wiki said that a visitor may do. A difference means that a setting is hidden. */
export function visitorDifferences(wiki: Wiki): VisitorDifferences {
  const reported = wiki.document.reported?.visitor;
  if (!reported || wiki.trustsGateway) return { added: [], removed: [], actions: [] };
  let found = differencesOf.get(wiki);
  if (!found) {
    const visitor = new EffectivePermissions(wiki, null, 0);
    const differs = (action: Action, allowed: boolean): Action[] =>
      decideAction(visitor, { action, page: PROBE_PAGE }, [], null).allowed === allowed ? [] : [action];
    found = {
      ...difference(visitor.explained().rights, visitor.rights),
      actions: [...differs('READ', reported.mayRead), ...differs('EDIT', reported.mayCreate)],
    };
    differencesOf.set(wiki, found);
  }
  return found;
}

/** For the global groups, among these, whose wiki set is not known well enough to tell whether they apply here. */
export function unknownSetCaveats(wiki: Wiki, groups: Iterable<GlobalGroup>): Reason[] {
  return [...groups]
    .filter((group) => group.isUnknownOn(wiki))
    .map(({ name: group }) =>
      reason(
        'UNKNOWN_WIKI_SET',
        `It is not known which wiki set limits the global group ${group}, so it counts only where a wiki reports its rights. A farm file can name the set.`,
        { group },
      ),
    );
}

/** About the global groups that someone holds. */
export function globalGroupCaveats({ wiki, user, now }: EffectivePermissions): Reason[] {
  const held = user?.memberships.filter((membership) => inForce(membership, now)) ?? [];
  return [
    ...unknownSetCaveats(
      wiki,
      held.flatMap(({ group }) => wiki.farm.globalGroups.get(group) ?? []),
    ),
    ...held
      .filter(({ expiryUnknown }) => expiryUnknown)
      .map(({ group }) =>
        reason('UNKNOWN_EXPIRY', `No log entry says when the global group ${group} ends.`, { group }),
      ),
  ];
}

/** About settings that the wiki's API does not show. `action` is null for a question about a right. */
export function hiddenSettingCaveats({ wiki, account }: EffectivePermissions, action: Action | null): Reason[] {
  const { reported } = wiki.document;
  if (!reported) return [];
  const caveats: Reason[] = [];
  const { added, removed, actions } = visitorDifferences(wiki);
  const writes = action !== null && action !== 'READ';
  const differing = [
    // The wiki reports an existing account's rights itself.
    ...(account?.observation ? [] : [...added, ...removed]),
    ...actions.filter((probed) => (probed === 'READ' ? action === 'READ' : writes)),
  ];
  if (differing.length > 0) {
    const message = `${wiki.id} and its known policy differ on what a visitor may do (${differing.slice(0, 10).join(', ')}). \`wikirights verify\` says how to mend it.`;
    caveats.push(reason('POLICY_DIFFERS', message));
  }
  if (action && reported.extensionsDecide?.includes('actions'))
    caveats.push(reason('EXTENSION_MAY_DECIDE', `An extension on ${wiki.id} can refuse actions by rules of its own.`));
  if (writes && (reported.visitor === null || wiki.trustsGateway) && wiki.document.policy === null)
    caveats.push(
      reason(
        'NOT_KNOWN',
        `${wiki.id} does not say what a visitor may do, so a hidden setting would go unnoticed. Import its settings.`,
      ),
    );
  if (writes && reported.readOnly)
    caveats.push(reason('WIKI_READ_ONLY', `${wiki.id} was read-only when it was last synced.`));
  return caveats;
}
