import { empoweredGlobally } from '../policy/authority';
import { ConfigError } from '../policy/documents';
import { Farm, type FarmConfig, type WikiDocument } from '../policy/farm';
import { reason, refuse, refuseIfAny } from '../policy/reasons';
import { writeConfig } from '../store/config';
import { GLOBAL } from '../store/entities';
import { populatedGroups, type GroupKey } from '../store/memberships';
import { hasAccounts } from '../store/people-writes';
import type { Transaction } from '../store/transaction';
import type { View } from './reads/view';

export const MANAGING_RIGHT = 'globalgrouppermissions';

/** A wiki with the given settings changed, or a new one with the defaults. */
export function withSettings(
  existing: WikiDocument | undefined,
  settings: Partial<WikiDocument> & { id: string },
  now: number,
): WikiDocument {
  const given = Object.fromEntries(
    Object.entries(settings).filter(([, value]) => value !== undefined),
  ) as typeof settings;
  const defaults = { url: null, policy: null, visibility: 'public', closed: false, api: null, reported: null } as const;
  return { ...defaults, historySince: settings.api ? null : now, ...existing, ...given };
}

async function refuseStranding(tx: Transaction, before: Farm, after: Farm): Promise<void> {
  const lost: GroupKey[] = [...before.globalGroups.keys()]
    .filter((group) => !after.globalGroups.has(group))
    .map((group) => ({ wiki: GLOBAL, group }));
  for (const { id, connected, policy } of before.wikis.values()) {
    const kept = after.wikis.get(id)?.policy.assignable ?? [];
    if (!connected)
      lost.push(...policy.assignable.filter((group) => !kept.includes(group)).map((group) => ({ wiki: id, group })));
  }
  refuseIfAny(
    (await populatedGroups(tx, lost, tx.now)).slice(0, 20).map(({ wiki, group }) => {
      const what = wiki === GLOBAL ? `The global group ${group}` : `The group ${group} on ${wiki}`;
      return reason(
        'GROUP_HAS_MEMBERS',
        `${what} still has members. Remove them before it is deleted or made implicit.`,
        { group },
      );
    }),
  );
}

/** 0: no group can manage global groups. 1: only empty ones can. 2: one with members can. */
async function manageability(tx: Transaction, { central }: Farm): Promise<number> {
  const groups = central ? empoweredGlobally(central, MANAGING_RIGHT) : [];
  if (groups.length === 0) return 0;
  if (groups.some(({ group, wiki }) => wiki !== null && central?.policy.groups.get(group)?.implicit)) return 2;
  const keys = groups.map(({ group, wiki }) => ({ group, wiki: wiki ?? GLOBAL }));
  return (await populatedGroups(tx, keys, tx.now)).length > 0 ? 2 : 1;
}

/** Checks a new configuration against itself and against the people already stored, then writes what differs. */
export async function configure(
  tx: Transaction,
  view: View,
  draft: FarmConfig,
): Promise<{ farm: Farm; changed: boolean }> {
  const farm = new Farm(draft);
  farm.validate();
  for (const { id } of farm.connected) {
    if (view.farm.wikis.get(id)?.connected === false && (await hasAccounts(tx, id))) {
      throw new ConfigError(
        ['wikis', id, 'api'],
        'the wiki has accounts that the gateway manages; connect it under another id',
      );
    }
  }
  await refuseStranding(tx, view.farm, farm);
  if (!farm.central?.connected && (await manageability(tx, farm)) < (await manageability(tx, view.farm))) {
    refuse(
      'LAST_MANAGING_GROUP',
      `Nobody could manage global groups afterwards. Give ${MANAGING_RIGHT} on the central wiki to another group first.`,
    );
  }
  return { farm, changed: await writeConfig(tx, view.stored, draft) };
}
