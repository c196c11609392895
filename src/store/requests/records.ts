import { In, LessThanOrEqual } from 'typeorm';
import type { ChangeRequest, Step } from '../../policy/change-plan';
import type { Instant } from '../../policy/model';
import { groupsAsked, type RequestState } from '../../policy/requests';
import { select, table } from '../engine/columns';
import type { PersonIds } from '../log/entries';
import { named } from '../log/pages';
import { GroupRequestRow } from './entities';
import { visible, type Scope } from '../lists/scope';
import { and, chunks, delimited, isIn, limit, MAX_LIST_VALUES, raw, sql, type Db, type Sql } from '../engine/sql';
import type { Transaction } from '../engine/transaction';

/** An approval that has been sent to a connected wiki. */
export interface ApprovalClaim {
  by: PersonIds;
  reason: string;
  sentAt: Instant;
  steps: Step[];
}

export interface RequestRecord extends Pick<
  GroupRequestRow,
  'id' | 'wiki' | 'state' | 'createdAt' | 'openedAt' | 'closedAt' | 'logId' | 'claimedUntil'
> {
  change: ChangeRequest;
  target: PersonIds;
  requester: PersonIds;
  /** An earlier release set `claimedUntil` without it. */
  claim: ApprovalClaim | null;
}

export type NewRequest = Pick<RequestRecord, 'wiki' | 'change' | 'target' | 'requester' | 'createdAt' | 'openedAt'>;

export interface RequestFilter {
  wikis?: string[];
  states?: readonly RequestState[];
  group?: string;
  /** Names. */
  target?: string;
  requester?: string;
}

function requestRecord(row: GroupRequestRow): RequestRecord {
  const {
    changes,
    claim,
    groupNames: _groupNames,
    targetAccountId,
    targetUserId,
    requesterAccountId,
    requesterUserId,
    ...facts
  } = row;
  return {
    ...facts,
    change: JSON.parse(changes) as ChangeRequest,
    claim: claim === null ? null : (JSON.parse(claim) as ApprovalClaim),
    target: { accountId: targetAccountId, userId: targetUserId },
    requester: { accountId: requesterAccountId, userId: requesterUserId },
  };
}

export async function addRequest(
  tx: Transaction,
  { change, target, requester, ...facts }: NewRequest,
): Promise<RequestRecord> {
  const row: GroupRequestRow = {
    ...facts,
    id: (await tx.ids(GroupRequestRow))(),
    state: facts.openedAt === null ? 'NOMINATED' : 'OPEN',
    changes: JSON.stringify({ add: change.add, remove: change.remove }),
    groupNames: delimited(groupsAsked(change)),
    targetAccountId: target.accountId,
    targetUserId: target.userId,
    requesterAccountId: requester.accountId,
    requesterUserId: requester.userId,
    closedAt: null,
    logId: null,
    claimedUntil: null,
    claim: null,
  };
  await tx.insert(GroupRequestRow, [row]);
  return requestRecord(row);
}

export async function updateRequest(tx: Transaction, id: number, changes: Partial<GroupRequestRow>): Promise<void> {
  await tx.manager.update(GroupRequestRow, id, changes);
}

/** Whoever may see it. */
export async function findRequest(db: Db, id: number): Promise<RequestRecord> {
  return requestRecord(await db.orm((manager) => manager.findOneByOrFail(GroupRequestRow, { id })));
}

/** The open requests whose approval was sent to a wiki, and has had no outcome in its time. */
export async function findLapsedClaims(db: Db, now: Instant): Promise<RequestRecord[]> {
  const where = { state: 'OPEN' as const, claimedUntil: LessThanOrEqual(now) };
  return (await db.orm((manager) => manager.findBy(GroupRequestRow, where))).map(requestRecord);
}

/** The requests for a person, or by them, whoever may see those. */
export async function requestsOf(
  db: Db,
  role: 'target' | 'requester',
  person: PersonIds,
  states: readonly RequestState[],
): Promise<RequestRecord[]> {
  const where = personConditions(role, person).map((condition) => ({ ...condition, state: In([...states]) }));
  return (await db.orm((manager) => manager.findBy(GroupRequestRow, where))).map(requestRecord);
}

/** TypeORM's conditions, of which a row about the person meets one. */
export function personConditions(role: string, { accountId, userId }: PersonIds): Record<string, number>[] {
  return [
    ...(accountId === null ? [] : [{ [`${role}AccountId`]: accountId }]),
    ...(userId === null ? [] : [{ [`${role}UserId`]: userId }]),
  ];
}

const REQUESTS = select(table(GroupRequestRow, 'r'));

/** Raw SQL: what a caller may see is the same condition as in the log. */
async function selectRequests(db: Db, scope: Scope, where: Sql, rest: Sql): Promise<RequestRecord[]> {
  const rows = await db.all(
    REQUESTS.with(sql`FROM group_request r
      LEFT JOIN account ta ON ta.id = r.targetAccountId LEFT JOIN global_user tu ON tu.id = r.targetUserId
      LEFT JOIN account ra ON ra.id = r.requesterAccountId LEFT JOIN global_user ru ON ru.id = r.requesterUserId
      WHERE ${visible(scope, 'r.wiki', 'COALESCE(ta.hidden, tu.hidden, 0)')} AND ${where} ${rest}`),
  );
  return rows.map(requestRecord);
}

export async function findVisibleRequests(db: Db, scope: Scope, ids: readonly number[]): Promise<RequestRecord[]> {
  const found: RequestRecord[] = [];
  for (const chunk of chunks(ids, 10 * MAX_LIST_VALUES))
    found.push(...(await selectRequests(db, scope, isIn('r.id', chunk), raw(''))));
  return found;
}

export async function listRequests(
  db: Db,
  scope: Scope,
  { wikis, states, group, target, requester }: RequestFilter,
  page: { after: number | null; count: number; oldestFirst: boolean },
): Promise<RequestRecord[]> {
  const [beyond, direction] = page.oldestFirst ? ['>', 'ASC'] : ['<', 'DESC'];
  const where = and(
    wikis && isIn('r.wiki', wikis),
    states && isIn('r.state', states),
    group !== undefined && sql`INSTR(r.groupNames, ${delimited([group])}) > 0`,
    target !== undefined && (await named(db, 'r.target', target)),
    requester !== undefined &&
      and(await named(db, 'r.requester', requester), visible(scope, 'r.wiki', 'COALESCE(ra.hidden, ru.hidden, 0)')),
    page.after !== null && sql`r.id ${raw(beyond)} ${page.after}`,
  );
  return selectRequests(db, scope, where, sql`ORDER BY r.id ${raw(direction)} ${limit(page.count)}`);
}
