// Removes what was copied from a connected wiki.
import { In, IsNull, Not, type FindOptionsWhere } from 'typeorm';
import { select, table } from './engine/columns';
import { addHistoryDue } from './connected/due';
import { AccountRow, BlockRow, LogRow, MembershipRow, PeopleCountRow, TokenRow } from './entities';
import { WITHDRAWN } from './log/entries';
import { LOG_KINDS, type LogKind } from './log/kinds';
import { blankAccount } from './people/writes';
import { GroupRequestRow, RequestCommentRow } from './requests/entities';
import { chunks, isIn, MAX_LIST_VALUES, raw, sql, type Sql } from './engine/sql';
import { ActivityDueRow, HistoryDueRow, SyncStateRow } from './connected/entities';
import type { Transaction } from './engine/transaction';

/** The entries that the gateway makes itself, whatever a wiki says. */
const OWN_KINDS: LogKind[] = ['WIKI', 'REQUEST', 'REQUEST_COMMENT'];

/** An erased entry keeps its row, so that the log's ids stay gapless. With no `sourceId`, it can be copied again. */
async function eraseEntries(tx: Transaction, where: FindOptionsWhere<LogRow>): Promise<void> {
  await tx.manager.update(LogRow, where, {
    audience: WITHDRAWN,
    performerAccountId: null,
    performerUserId: null,
    targetAccountId: null,
    targetUserId: null,
    subject: null,
    groupNames: '',
    reason: '',
    details: '{}',
    sourceId: null,
  });
}

/** Erases the entries of these kinds that were copied from a wiki, and has the history that rests on them derived again. */
export async function eraseCopiedEntries(tx: Transaction, loggedOn: string, kinds: readonly LogKind[]): Promise<void> {
  const copied = sql`FROM log_entry l WHERE l.loggedOn = ${loggedOn} AND l.sourceId IS NOT NULL AND ${isIn('l.kind', kinds)}`;
  const accounts = await tx.all(
    select({ id: table(LogRow, 'l').targetAccountId }).with(sql`${copied} GROUP BY l.targetAccountId`),
  );
  for (const chunk of chunks(accounts, 10 * MAX_LIST_VALUES))
    await addHistoryDue(
      tx,
      chunk.flatMap(({ id }) => id ?? []),
    );
  await tx.run(
    sql`UPDATE global_user SET observedAt = 0 WHERE id IN (SELECT l.targetUserId ${copied} AND l.kind = 'GLOBAL_GROUPS')`,
  );
  await eraseEntries(tx, { loggedOn, sourceId: Not(IsNull()), kind: In([...kinds]) });
}

function accountIdsOn(wiki: string): Sql {
  return sql`(SELECT id FROM account WHERE wiki = ${wiki})`;
}

/** The accounts that a request, a comment or a token refers to. */
const REFERRED_TO = raw(`(
  SELECT targetAccountId FROM group_request WHERE targetAccountId IS NOT NULL
  UNION SELECT requesterAccountId FROM group_request WHERE requesterAccountId IS NOT NULL
  UNION SELECT authorAccountId FROM request_comment WHERE authorAccountId IS NOT NULL
  UNION SELECT accountId FROM token WHERE accountId IS NOT NULL)`);

/** Keeps only the names of the accounts that something refers to. The next sync reads them afresh. */
async function discardAccounts(tx: Transaction, wiki: string): Promise<void> {
  await tx.run(sql`UPDATE block SET byAccountId = NULL WHERE byAccountId IN ${accountIdsOn(wiki)}`);
  const a = table(AccountRow, 'a');
  const kept = await tx.all(
    select({ id: a.id, name: a.name }).with(sql`FROM account a WHERE a.wiki = ${wiki} AND a.id IN ${REFERRED_TO}`),
  );
  for (const entity of [AccountRow, PeopleCountRow]) await tx.manager.delete<{ wiki: string }>(entity, { wiki });
  await tx.insert(
    AccountRow,
    kept.map(({ id, name }) => ({ ...blankAccount(wiki, name, null), id, stale: 1 })),
  );
}

/**
 * Leaves the wiki as if it had never been synced. Its requests stay. The tokens of its accounts are revoked, since a
 * name on the wiki that is read next can be another person's. Returns how many those were.
 */
export async function discardCopy(tx: Transaction, wiki: string): Promise<number> {
  const revoked = await tx.run(
    sql`UPDATE token SET revokedAt = ${tx.now} WHERE revokedAt IS NULL AND accountId IN ${accountIdsOn(wiki)}`,
  );
  await eraseCopiedEntries(tx, wiki, LOG_KINDS);
  await eraseEntries(tx, { wiki, kind: Not(In(OWN_KINDS)) });
  for (const entity of [MembershipRow, BlockRow, HistoryDueRow, ActivityDueRow, SyncStateRow])
    await tx.manager.delete<{ wiki: string }>(entity, { wiki });
  await discardAccounts(tx, wiki);
  return revoked;
}

/** Deletes what the gateway keeps of its own about a wiki: requests with their comments and events, and its accounts' tokens. */
export async function deleteRequestsAndTokens(tx: Transaction, wiki: string): Promise<void> {
  const requests = await tx.manager.find(GroupRequestRow, { select: { id: true }, where: { wiki } });
  for (const chunk of chunks(requests, MAX_LIST_VALUES))
    await tx.manager.delete(RequestCommentRow, { requestId: In(chunk.map(({ id }) => id)) });
  await tx.manager.delete(GroupRequestRow, { wiki });
  await eraseEntries(tx, { wiki, kind: In(OWN_KINDS) });
  const tokens = await tx.manager.find(TokenRow, { select: { id: true }, where: { account: { wiki } } });
  for (const chunk of chunks(tokens, MAX_LIST_VALUES))
    await tx.manager.delete(TokenRow, { id: In(chunk.map(({ id }) => id)) });
}
