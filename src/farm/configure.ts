import { groupsWithRight } from '../policy/authority';
import { flatten, throwIfAny } from '../policy/documents';
import { Farm, type FarmConfig, type Wiki, type WikiDocument } from '../policy/farm';
import { firstFew } from '../policy/input-error';
import { reason, refuse, refuseIfAny, type Reason } from '../policy/reasons';
import { sameDocument, writeConfig } from '../store/config';
import { GLOBAL } from '../store/entities';
import { populatedGroups, type GroupKey } from '../store/people/memberships';
import { hasAccounts } from '../store/people/writes';
import type { Transaction } from '../store/engine/transaction';
import type { RequestContext } from './request-context';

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

/** The wiki's document without anything that sync has learnt. */
export function neverSynced(wiki: WikiDocument): WikiDocument {
  return { ...wiki, reported: null, historySince: null, loading: undefined };
}

/** Marks a connected wiki private if its imported settings deny `read` to `*`, even if its API reports otherwise. */
export function markPrivateBySettings(draft: FarmConfig, ids: Iterable<string>): void {
  for (const id of ids) {
    const wiki = draft.wikis.get(id);
    if (!wiki?.api || wiki.policy === null || !draft.policies.has(wiki.policy)) continue;
    const settings = flatten(wiki.policy, draft.policies, { groups: { '*': { rights: ['read'] } } });
    if (!settings.groups?.['*']?.rights?.includes('read')) draft.wikis.set(id, { ...wiki, visibility: 'private' });
  }
}

async function refuseDeletingPopulatedGroups(tx: Transaction, before: Farm, after: Farm): Promise<void> {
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

/** The groups that hold a right on a wiki. An automatic group is taken to have members. */
interface Managers {
  groups: GroupKey[];
  automatic: boolean;
}

function managersOf(wiki: Wiki | null, right: string): Managers {
  const groups = wiki ? groupsWithRight(wiki, right) : [];
  return {
    groups: groups.map(({ group, wiki: home }) => ({ group, wiki: home ?? GLOBAL })),
    automatic: groups.some(({ group, wiki: home }) => home !== null && wiki?.policy.groups.get(group)?.implicit),
  };
}

/** Whether there was a managing group and none is left, or there was one with members and only empty ones are left. */
async function losesManagers(tx: Transaction, before: Managers, after: Managers): Promise<boolean> {
  const level = async ({ groups, automatic }: Managers): Promise<number> =>
    groups.length === 0 ? 0 : automatic || (await populatedGroups(tx, groups, tx.now)).length > 0 ? 2 : 1;
  return !sameDocument(before, after) && (await level(after)) < (await level(before));
}

const MAX_WIKIS_NAMED = 10;

async function localManagerWarnings(tx: Transaction, { access }: RequestContext, after: Farm): Promise<Reason[]> {
  const right = 'userrights';
  const granting = (wiki: Wiki): string[][] =>
    [wiki.policy.granting(right), wiki.policy.revoking(right), wiki.farm.globalGroupsGranting(right, wiki)].map(
      (groups) => groups.map(({ name }) => name),
    );
  const ids: string[] = [];
  for (const old of access.wikis()) {
    const wiki = after.wikis.get(old.id);
    if (!wiki || sameDocument(granting(old), granting(wiki))) continue;
    if (await losesManagers(tx, managersOf(old, right), managersOf(wiki, right))) ids.push(wiki.id);
  }
  if (ids.length === 0) return [];

  const message = `After this change nobody holds ${right} on ${firstFew(ids, MAX_WIKIS_NAMED)}.`;
  return [reason('LAST_MANAGER', message, { right })];
}

export interface Configured {
  farm: Farm;
  changed: boolean;
  warnings: Reason[];
}

/** Checks a new configuration against itself and against the people already stored, then writes what differs. */
export async function configure(tx: Transaction, context: RequestContext, draft: FarmConfig): Promise<Configured> {
  markPrivateBySettings(draft, draft.wikis.keys());
  const farm = new Farm(draft);
  const faults = [...farm.faults()];
  for (const { id } of farm.connected) {
    if (context.farm.wikis.get(id)?.connected !== false || !(await hasAccounts(tx, id))) continue;
    const problem = 'the wiki has accounts that the gateway manages; connect it under another id';
    faults.push({ place: ['wikis', id, 'api'], problem });
  }
  for (const id of farm.misconnected.keys()) {
    if (!context.farm.misconnected.has(id) && !draft.wikis.get(id)?.reported?.misconnected)
      faults.push({
        place: ['wikis', id, 'api'],
        problem: 'another id reads the same wiki, and a wiki has only one id',
      });
  }
  throwIfAny(faults);
  await refuseDeletingPopulatedGroups(tx, context.farm, farm);
  const managers = ({ central }: Farm): Managers => managersOf(central, MANAGING_RIGHT);
  if (!farm.central?.connected && (await losesManagers(tx, managers(context.farm), managers(farm)))) {
    refuse(
      'LAST_MANAGING_GROUP',
      `Nobody could manage global groups afterwards. Give ${MANAGING_RIGHT} on the central wiki to another group first.`,
    );
  }
  const warnings = await localManagerWarnings(tx, context, farm);
  return { farm, warnings, changed: await writeConfig(tx, context.stored, draft) };
}
