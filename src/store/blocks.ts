import { In, IsNull, MoreThan } from 'typeorm';
import { RANGE_BUCKET_LENGTH, type AddressRange } from '../policy/address';
import { autoblockOptions, optionsOf, type BlockOptions } from '../policy/block-terms';
import type { Block, Instant } from '../policy/model';
import { expression, leftJoined, POSITION, select, table, type RowOf } from './engine/columns';
import { AccountRow, BlockRow, GLOBAL } from './entities';
import {
  and,
  delimited,
  idTable,
  keyTable,
  limit,
  orderedJoin,
  raw,
  rowsByKey,
  selectEach,
  sql,
  undelimited,
  unexpired,
  useIndex,
  type Db,
  type Sql,
} from './engine/sql';
import type { Transaction } from './engine/transaction';
import { plainLine } from '../policy/plain-text';

export interface BlockRecord extends Block, BlockOptions {
  id: number;
  wiki: string;
  global: boolean;
  /** The wikis that have turned a global block off. */
  exemptWikis: string[];
  /** The blocked account's or user's name. */
  user: string | null;
  by: string | null;
  byHidden: boolean;
  /** The id that a connected wiki gave it. */
  remoteId: number | null;
  targetHidden?: boolean;
  reason: string;
  startedAt: Instant | null;
}

export interface NewBlock {
  wiki: string;
  target: { accountId: number } | { userId: number } | AddressRange;
  exemptWikis?: readonly string[];
  options: BlockOptions;
  reason: string;
  startedAt: Instant | null;
  expiresAt: Instant | null;
  byAccountId?: number | null;
  parentId?: number;
  remoteId?: number | null;
}

const blocker = leftJoined(AccountRow, 'p');
// Raw SQL: every check of an action runs these, for any number of accounts, addresses or wikis at once.
const FIELDS = {
  ...table(BlockRow, 'b'),
  user: expression<string | null>('COALESCE(t.name, g.name)'),
  by: blocker.name,
  byHidden: blocker.hidden,
  targetHidden: expression<number>('COALESCE(t.hidden, g.hidden, 0)'),
};
const BLOCKS = select(FIELDS);
const BLOCKS_BY_POSITION = select({ ...FIELDS, position: POSITION });
const PEOPLE = raw(
  'LEFT JOIN account t ON t.id = b.accountId LEFT JOIN account p ON p.id = b.byAccountId LEFT JOIN global_user g ON g.id = b.userId',
);

function inForce(now: Instant): Sql {
  return sql`b.endedAt IS NULL AND ${unexpired('b', now)}`;
}

function blockRecord(row: RowOf<typeof BLOCKS>): BlockRecord {
  const { id, wiki, address, user, reason, startedAt, expiresAt } = row;
  const facts = {
    id,
    wiki,
    address,
    user,
    reason,
    startedAt,
    expiresAt,
    by: row.by,
    byHidden: !!row.byHidden,
    targetHidden: !!row.targetHidden,
    remoteId: row.remoteId,
    automatic: row.parentId !== null,
    global: wiki === GLOBAL,
    exemptWikis: undelimited(row.exemptWikis),
  };
  return Object.assign(JSON.parse(row.options) as BlockOptions, facts);
}

async function findBlocksBy(
  db: Db,
  column: 'accountId' | 'userId',
  ids: readonly number[],
  now: Instant,
): Promise<BlockRecord[][]> {
  if (ids.length === 0) return [];
  const keys = idTable(db, [...new Set(ids)]);
  const index = useIndex(db, column === 'userId' ? 'block_by_user' : 'block_by_account');
  const rows = await db.all(
    BLOCKS.with(
      sql`FROM ${keys} ${orderedJoin(db)} block b ${index} ${PEOPLE} WHERE ${FIELDS[column].sql} = k.id AND ${inForce(now)}`,
    ),
  );
  return rowsByKey(ids, rows, (row) => row[column] ?? 0).map((own) => own.map(blockRecord));
}

/** The local blocks in force on each account. */
export function findAccountBlocks(db: Db, accountIds: readonly number[], now: Instant): Promise<BlockRecord[][]> {
  return findBlocksBy(db, 'accountId', accountIds, now);
}

/** The global blocks in force on each user. */
export function findUserBlocks(db: Db, userIds: readonly number[], now: Instant): Promise<BlockRecord[][]> {
  return findBlocksBy(db, 'userId', userIds, now);
}

/** Those that are in force. */
export async function findBlocksById(db: Db, ids: readonly number[], now: Instant): Promise<BlockRecord[]> {
  const query = BLOCKS.with(
    sql`FROM ${idTable(db, ids)} ${orderedJoin(db)} block b ${PEOPLE} WHERE b.id = k.id AND ${inForce(now)}`,
  );
  return (await db.all(query)).map(blockRecord);
}

export function hasGlobalBlocks(db: Db): Promise<boolean> {
  return db.orm((manager) => manager.existsBy(BlockRow, { wiki: GLOBAL, endedAt: IsNull() }));
}

export interface AddressKey {
  wiki: string;
  range: AddressRange;
}

/** More addresses than this in one bucket share one range of the index, which fetches every block between them too. */
const MAX_READ_APART = 32;

/** The blocks in force that cover each address or range. */
export async function findAddressBlocks(db: Db, keys: readonly AddressKey[], now: Instant): Promise<BlockRecord[][]> {
  if (keys.length === 0) return [];
  const inBucket = new Map<string, number>();
  const bucketed = keys.map(({ wiki, range }) => {
    const bucket = range.start.slice(0, RANGE_BUCKET_LENGTH);
    const bucketId = `${wiki} ${bucket}`;
    inBucket.set(bucketId, (inBucket.get(bucketId) ?? 0) + 1);
    return { wiki, range, bucket, bucketId };
  });
  const spans = new Map<string, { wiki: string; bucket: string; low: string; high: string; position: number }>();
  const spanOf = bucketed.map(({ wiki, range, bucket, bucketId }) => {
    const id = (inBucket.get(bucketId) ?? 0) > MAX_READ_APART ? bucketId : `${wiki} ${range.text}`;
    const span = spans.get(id) ?? {
      wiki,
      bucket,
      low: range.start,
      high: range.end,
      position: spans.size,
    };
    if (range.start > span.low) span.low = range.start;
    if (range.end < span.high) span.high = range.end;
    spans.set(id, span);
    return span.position;
  });
  const wanted = keyTable(
    db,
    { position: 'number', wiki: 'text', bucket: 'text', low: 'text', high: 'text' },
    [...spans.values()].map(({ position, wiki, bucket, low, high }) => [position, wiki, bucket, low, high]),
  );
  const rows = await BLOCKS_BY_POSITION.readWide(
    db,
    sql`FROM ${wanted} ${orderedJoin(db)} block b ${useIndex(db, 'block_by_range')} ${PEOPLE}
      WHERE b.wiki = k.wiki AND b.rangeStart BETWEEN k.bucket AND k.low AND b.rangeEnd >= k.high AND ${inForce(now)}`,
  );
  const candidates = rowsByKey(
    [...spans.values()].map(({ position }) => position),
    rows,
    (row) => row.position,
  );
  return keys.map(({ range }, index) =>
    (candidates[spanOf[index] ?? 0] ?? [])
      .filter(({ rangeStart, rangeEnd }) => (rangeStart ?? '') <= range.start && (rangeEnd ?? '') >= range.end)
      .map(blockRecord),
  );
}

export interface BlockPage {
  wiki: string;
  withHidden: boolean;
  before: number | null;
  count: number;
}

/** Each wiki's blocks in force, the newest first. Autoblocks are left out: they would link accounts to addresses. */
export async function listBlocks(db: Db, pages: readonly BlockPage[], now: Instant): Promise<BlockRecord[][]> {
  const selects = pages.map(({ wiki, withHidden, before, count }) => {
    const where = and(
      inForce(now),
      !withHidden && raw('COALESCE(t.hidden, g.hidden, 0) = 0'),
      before !== null && sql`b.id < ${before}`,
    );
    return BLOCKS.with(sql`FROM block b ${useIndex(db, 'block_by_wiki')} ${PEOPLE}
      WHERE b.wiki = ${wiki} AND b.parentId IS NULL AND ${where} ORDER BY b.id DESC ${limit(count)}`);
  });
  return (await selectEach(db, selects)).map((rows) => rows.map(blockRecord).sort((a, b) => b.id - a.id));
}

/** Every block ever placed on exactly this target that was not lifted, autoblocks aside. */
export async function findBlocksOn(db: Db, wiki: string, target: NewBlock['target']): Promise<BlockRecord[]> {
  const on = 'text' in target ? { wiki, rangeStart: target.start, rangeEnd: target.end } : target;
  // Autoblocks are dropped afterwards: given `parentId IS NULL`, SQLite would choose that column's index.
  const rows = await db.orm((manager) =>
    manager.find(BlockRow, {
      where: { ...on, endedAt: IsNull() },
      relations: { account: true, globalUser: true, blocker: true },
    }),
  );
  return rows
    .filter(({ parentId }) => parentId === null)
    .map(({ account, globalUser, blocker: by, ...row }) =>
      blockRecord({
        ...row,
        user: (account ?? globalUser)?.name ?? null,
        by: by?.name ?? null,
        byHidden: by?.hidden ?? null,
        targetHidden: (account ?? globalUser)?.hidden ?? 0,
      }),
    );
}

export async function addBlocks(tx: Transaction, blocks: readonly NewBlock[]): Promise<void> {
  const rows = blocks.map(({ target, options, byAccountId = null, parentId = null, exemptWikis = [], ...block }) => ({
    ...block,
    ...{ accountId: null, userId: null, address: null, rangeStart: null, rangeEnd: null },
    ...('text' in target ? { address: target.text, rangeStart: target.start, rangeEnd: target.end } : target),
    exemptWikis: exemptWikis.length === 0 ? null : delimited(exemptWikis),
    options: JSON.stringify(optionsOf(options)),
    reason: plainLine(block.reason),
    byAccountId,
    parentId,
    endedAt: null,
    remoteId: block.remoteId ?? null,
  }));
  await tx.add(BlockRow, rows);
}

/** The block keeps its id and its exemptions. Its autoblocks follow its new terms, or end if it no longer has them. */
export async function changeBlock(
  tx: Transaction,
  id: number,
  { options, ...facts }: Pick<NewBlock, 'options' | 'reason' | 'startedAt' | 'expiresAt' | 'byAccountId'>,
): Promise<void> {
  await tx.manager.update(BlockRow, id, {
    ...facts,
    reason: plainLine(facts.reason),
    options: JSON.stringify(optionsOf(options)),
  });
  const autoblocks = { parentId: id, endedAt: IsNull() };
  const following = options.autoblock ? { options: JSON.stringify(autoblockOptions(options)) } : { endedAt: tx.now };
  await tx.manager.update(BlockRow, autoblocks, following);
  const { expiresAt } = facts;
  if (expiresAt !== null)
    await tx.manager.update(BlockRow, { ...autoblocks, expiresAt: MoreThan(expiresAt) }, { expiresAt });
}

/** Ends the blocks, and the autoblocks that they caused. */
export async function endBlocks(tx: Transaction, blocks: readonly { id: number }[]): Promise<void> {
  const ids = blocks.map(({ id }) => id);
  for (const column of ids.length > 0 ? ['id', 'parentId'] : []) {
    await tx.manager.update(BlockRow, { [column]: In(ids), endedAt: IsNull() }, { endedAt: tx.now });
  }
}

export async function setExemptWikis(tx: Transaction, blockId: number, wikis: readonly string[]): Promise<void> {
  for (const where of [{ id: blockId }, { parentId: blockId }])
    await tx.manager.update(BlockRow, where, { exemptWikis: delimited(wikis) });
}
