import { describe, isConfidential, meets, shortfall } from './conditions';
import type { EffectivePermissions } from './effective-permissions';
import { DAY, SECOND } from './model';

export interface PromotionProgress {
  group: string;
  once: boolean;
  condition: string;
  held: boolean;
  /** Both null where editing and waiting will not bring the group. */
  editsLeft: number | null;
  daysLeft: number | null;
}

/** The groups that an edit earns now. `former` are all the groups that the account has ever held. */
export function promotionsDue(permissions: EffectivePermissions, former: readonly string[]): string[] {
  const { account, wiki } = permissions;
  if (!account || !permissions.groups.includes('user')) return [];
  const given = permissions.conditionContext(account);
  return [...wiki.policy.groups.values()]
    .filter(({ name }) => !former.includes(name) && !permissions.assigned.includes(name))
    .filter(
      ({ autopromoteOnce, requires }) =>
        autopromoteOnce && meets(autopromoteOnce, given) && (!requires || meets(requires, given)),
    )
    .map(({ name }) => name);
}

/** How far the account is from each automatic group. Those with confidential conditions are left out unless asked for. */
export function progress(
  permissions: EffectivePermissions,
  former: readonly string[],
  confidential: boolean,
): PromotionProgress[] {
  const { account, wiki } = permissions;
  if (!account || !permissions.groups.includes('user')) return [];
  const given = permissions.conditionContext(account);
  return [...wiki.policy.groups.values()].flatMap(({ name, autopromote, autopromoteOnce }) => {
    const condition = autopromote ?? autopromoteOnce;
    if (!condition || (isConfidential(condition) && !confidential)) return [];
    const once = !autopromote;
    const held = permissions.groups.includes(name);
    const gap = held ? { edits: 0, seconds: 0 } : once && former.includes(name) ? null : shortfall(condition, given);
    return {
      group: name,
      once,
      condition: describe(condition),
      held,
      editsLeft: gap && Math.max(gap.edits, once && !held ? 1 : 0),
      daysLeft: gap && Math.ceil((gap.seconds * SECOND) / DAY),
    };
  });
}
