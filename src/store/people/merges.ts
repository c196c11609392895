import { AccountRow, BlockRow, GLOBAL, LogRow, MembershipRow, TokenRow, UserRow } from '../entities';
import { changeCounted } from './writes';
import { GroupRequestRow, RequestCommentRow } from '../requests/entities';
import { ActivityDueRow, HistoryDueRow } from '../connected/entities';
import type { Transaction } from '../engine/transaction';

// A log entry can name someone by a new name before sync has seen the rename, which stores them twice.
// These fold the second row into the first. The caller then rebuilds the history from the log.

export async function mergeAccount(tx: Transaction, from: { id: number; wiki: string }, into: number): Promise<void> {
  const { manager } = tx;
  await manager.update(LogRow, { targetAccountId: from.id }, { targetAccountId: into });
  await manager.update(LogRow, { performerAccountId: from.id }, { performerAccountId: into });
  await manager.update(TokenRow, { accountId: from.id }, { accountId: into });
  await manager.update(GroupRequestRow, { targetAccountId: from.id }, { targetAccountId: into });
  await manager.update(GroupRequestRow, { requesterAccountId: from.id }, { requesterAccountId: into });
  await manager.update(RequestCommentRow, { authorAccountId: from.id }, { authorAccountId: into });
  await manager.update(BlockRow, { wiki: from.wiki, byAccountId: from.id }, { byAccountId: into });
  await manager.delete(BlockRow, { accountId: from.id });
  await manager.delete(MembershipRow, { holderId: from.id, wiki: from.wiki });
  await changeCounted(tx, AccountRow, from.id, null);
  await manager.delete(HistoryDueRow, from.id);
  await manager.delete(ActivityDueRow, from.id);
}

export async function mergeUser(tx: Transaction, from: { id: number; name: string }, into: number): Promise<void> {
  const { manager } = tx;
  await manager.update(LogRow, { targetUserId: from.id }, { targetUserId: into });
  await manager.update(LogRow, { performerUserId: from.id }, { performerUserId: into });
  await manager.update(TokenRow, { userId: from.id }, { userId: into });
  await manager.update(GroupRequestRow, { targetUserId: from.id }, { targetUserId: into });
  await manager.update(GroupRequestRow, { requesterUserId: from.id }, { requesterUserId: into });
  await manager.update(RequestCommentRow, { authorUserId: from.id }, { authorUserId: into });
  await manager.update(AccountRow, { name: from.name, userId: from.id }, { userId: into, stale: 1 });
  await manager.delete(BlockRow, { userId: from.id });
  await manager.delete(MembershipRow, { holderId: from.id, wiki: GLOBAL });
  await changeCounted(tx, UserRow, from.id, null);
}
