import { In, IsNull, Not } from 'typeorm';
import type { Instant } from '../../policy/model';
import type { Stance } from '../../policy/requests';
import { select, table } from '../engine/columns';
import type { PersonIds } from '../log/entries';
import { RequestCommentRow } from './entities';
import { personConditions } from './records';
import { limit, rowsByKey, selectEach, sql, type Db } from '../engine/sql';
import type { Transaction } from '../engine/transaction';
import { plainText } from '../../policy/plain-text';
export type CommentRecord = RequestCommentRow;

export interface NewComment extends Pick<CommentRecord, 'kind' | 'body'> {
  author: PersonIds | null;
  stance?: Stance | null;
  at?: Instant;
}

export interface CommentPage {
  requestId: number;
  after: number;
  count: number;
}

export interface Tally {
  comments: number;
  support: number;
  oppose: number;
}

export function authorOf({ authorAccountId, authorUserId }: CommentRecord): PersonIds {
  return { accountId: authorAccountId, userId: authorUserId };
}

/** A stance replaces its author's earlier one, so that each person counts once. */
export async function addComment(
  tx: Transaction,
  requestId: number,
  { kind, body, author, stance = null, at = tx.now }: NewComment,
): Promise<number> {
  for (const own of author && stance ? personConditions('author', author) : [])
    await tx.manager.update(RequestCommentRow, { ...own, requestId, stance: Not(IsNull()) }, { superseded: 1 });
  const id = (await tx.ids(RequestCommentRow))();
  const by = { authorAccountId: author?.accountId ?? null, authorUserId: author?.userId ?? null };
  await tx.insert(RequestCommentRow, [
    { ...by, kind, body: plainText(body), id, requestId, stance, at, superseded: 0, hidden: 0 },
  ]);
  return id;
}

export async function setCommentHidden(tx: Transaction, id: number, hidden: boolean): Promise<void> {
  await tx.manager.update(RequestCommentRow, id, { hidden: Number(hidden) });
}

export function findComments(db: Db, ids: readonly number[]): Promise<CommentRecord[]> {
  return db.orm((manager) => manager.findBy(RequestCommentRow, { id: In([...ids]) }));
}

/** What one person has said in the discussion of each request. */
export async function commentsBy(db: Db, author: PersonIds, requestIds: readonly number[]): Promise<CommentRecord[][]> {
  const where = personConditions('author', author).map((own) => ({
    ...own,
    requestId: In([...requestIds]),
    kind: 'comment' as const,
  }));
  const rows = where.length === 0 ? [] : await db.orm((manager) => manager.findBy(RequestCommentRow, where));
  return rowsByKey(requestIds, rows, (row) => row.requestId);
}

/** The statement of each request, and its closing comment. */
export async function openingsAndClosings(db: Db, requestIds: readonly number[]): Promise<CommentRecord[][]> {
  const where = { requestId: In([...requestIds]), kind: In(['statement', 'closing']) };
  return rowsByKey(
    requestIds,
    await db.orm((manager) => manager.findBy(RequestCommentRow, where)),
    (row) => row.requestId,
  );
}

const COMMENTS = select(table(RequestCommentRow, 'c'));

/** Raw SQL: a page of each of many discussions is one statement. */
export async function listComments(db: Db, pages: readonly CommentPage[]): Promise<CommentRecord[][]> {
  const selects = pages.map(({ requestId, after, count }) =>
    COMMENTS.with(
      sql`FROM request_comment c WHERE c.requestId = ${requestId} AND c.kind = 'comment' AND c.id > ${after} ORDER BY c.id ${limit(count)}`,
    ),
  );
  return (await selectEach(db, selects)).map((rows) => rows.sort((a, b) => a.id - b.id));
}

export async function tallies(db: Db, requestIds: readonly number[]): Promise<Tally[]> {
  const counted = (stance: Stance): string => `COUNT(CASE WHEN c.stance = '${stance}' AND c.superseded = 0 THEN 1 END)`;
  const rows = await db.orm((manager) =>
    manager
      .createQueryBuilder(RequestCommentRow, 'c')
      .select('c.requestId', 'requestId')
      .addSelect('COUNT(*)', 'comments')
      .addSelect(counted('SUPPORT'), 'support')
      .addSelect(counted('OPPOSE'), 'oppose')
      .where({ requestId: In([...requestIds]), kind: 'comment' })
      .groupBy('c.requestId')
      .getRawMany<Tally & { requestId: number }>(),
  );
  return rowsByKey(requestIds, rows, (row) => row.requestId).map(
    ([row]) => row ?? { comments: 0, support: 0, oppose: 0 },
  );
}
