import { parseRange } from '../../policy/address';
import { pageKey } from '../../policy/titles';
import { storedSpelling } from '../api/global-blocks';
import type { RemoteBlock } from '../model';
import type { Parameter } from './host';
import { groupedBy, hexRange, instantOf, optionalInstant, stampOf, titleText } from './values';
import type { WikiTables } from './wiki-tables';

interface BlockRow {
  id: number;
  name: string | null;
  address: string | null;
  blocker: string | null;
  reason: string | null;
  timestamp: string;
  expiry: string;
  anon_only: number;
  create_account: number;
  enable_autoblock: number;
  block_email: number;
  allow_usertalk: number;
  sitewide: number;
}

const SAME_IN_BOTH = [
  'id',
  'timestamp',
  'expiry',
  'anon_only',
  'create_account',
  'enable_autoblock',
  'block_email',
  'allow_usertalk',
  'sitewide',
];
const RESTRICTION = { page: 1, namespace: 2, action: 3 };
const ACTIONS: Record<number, string> = { 1: 'upload', 2: 'move', 3: 'create', 100: 'thanks' };

async function restrictionsOf(
  { db, wiki }: WikiTables,
  ids: readonly number[],
): Promise<(id: number) => RemoteBlock['partial']> {
  const rows = await db.select<{
    id: number;
    type: number;
    value: number;
    namespace: number | null;
    title: string | null;
  }>(
    `SELECT r.ir_ipb_id AS id, r.ir_type AS type, r.ir_value AS value, p.page_namespace AS namespace, p.page_title AS title
    FROM ${db.table('ipblocks_restrictions')} r LEFT JOIN ${db.table('page')} p ON r.ir_type = ${RESTRICTION.page} AND p.page_id = r.ir_value
    WHERE r.ir_ipb_id IN (?) ORDER BY r.ir_ipb_id, r.ir_type, r.ir_value`,
    ids,
  );
  const byBlock = groupedBy(rows, ({ id }) => id);
  return (id) => {
    const own = byBlock.get(id) ?? [];
    const values = (kind: number): number[] => own.flatMap(({ type, value }) => (type === kind ? value : []));
    return {
      namespaces: values(RESTRICTION.namespace),
      pages: own.flatMap(({ namespace, title }) =>
        title === null ? [] : pageKey({ namespace: namespace ?? 0, title: titleText(title) }),
      ),
      actions: wiki.document.reported?.policy.partialActionBlocks
        ? values(RESTRICTION.action).flatMap((value) => ACTIONS[value] ?? [])
        : [],
    };
  };
}

/** The blocks in force that the public sees: no autoblock, and none on a hidden account. `where` gets the target's columns. */
async function selectBlocks(
  tables: WikiTables,
  where: (target: string) => string,
  ...values: Parameter[]
): Promise<RemoteBlock[]> {
  const { db } = tables;
  const [b, t, from] = tables.hasBlockTargets
    ? [
        'b.bl_',
        't.bt_',
        `${db.table('block_target', 'block_target_ipindex')} t JOIN ${db.table('block')} b ON b.bl_target = t.bt_id`,
      ]
    : ['b.ipb_', 'b.ipb_', `${db.table('ipblocks')} b`];
  const rows = await db.select<BlockRow>(
    `SELECT ${SAME_IN_BOTH.map((name) => `${b}${name} AS \`${name}\``).join(', ')},
      u.user_name AS name, ${t}address AS address, a.actor_name AS blocker, c.comment_text AS reason
    FROM ${from} LEFT JOIN ${db.table('user')} u ON u.user_id = ${t}user
      LEFT JOIN ${db.table('actor')} a ON a.actor_id = ${b}by_actor LEFT JOIN ${db.table('comment')} c ON c.comment_id = ${b}reason_id
    WHERE ${where(t)} AND ${t}auto = 0 AND ${b}deleted = 0 AND ${b}expiry > ? AND (u.user_id IS NULL OR ${tables.isShown('u.user_id')})
    ORDER BY ${b}timestamp DESC, ${b}id DESC`,
    ...values,
    stampOf(Date.now()),
  );
  const partialOf = await restrictionsOf(
    tables,
    rows.flatMap(({ id, sitewide }) => (sitewide ? [] : id)),
  );
  return rows.map((row) => ({
    id: row.id,
    user: row.name,
    address: row.name === null ? (parseRange(row.address ?? '', 'any').range?.text ?? null) : null,
    by: row.blocker,
    reason: row.reason ?? '',
    startedAt: instantOf(row.timestamp),
    expiresAt: optionalInstant(row.expiry),
    partial: row.sitewide ? null : partialOf(row.id),
    anonOnly: row.anon_only === 1,
    allowOwnTalk: row.allow_usertalk === 1,
    preventAccountCreation: row.create_account === 1,
    preventEmail: row.block_email === 1,
    autoblock: row.enable_autoblock === 1,
    automatic: false,
  }));
}

export async function selectBlocksOn(tables: WikiTables, targets: readonly string[]): Promise<RemoteBlock[]> {
  const addresses = targets.filter((target) => hexRange(target));
  const names = targets.filter((target) => !hexRange(target));
  return [
    ...(await selectBlocks(tables, () => 'u.user_name IN (?)', names)),
    ...(await selectBlocks(tables, (t) => `${t}address IN (?)`, addresses.map(storedSpelling))),
  ];
}

export function selectBlocksById(tables: WikiTables, ids: readonly number[]): Promise<RemoteBlock[]> {
  return selectBlocks(tables, () => `b.${tables.hasBlockTargets ? 'bl' : 'ipb'}_id IN (?)`, ids);
}

export async function selectBlocksCovering(tables: WikiTables, address: string): Promise<RemoteBlock[]> {
  const range = hexRange(address);
  if (!range) return [];
  const { start, end, bucket } = range;
  const covers = (t: string): string => `${t}range_start LIKE ? AND ${t}range_start <= ? AND ${t}range_end >= ?`;
  // In `block_target`, a single address has no range.
  const single = tables.hasBlockTargets && start === end ? [start] : [];
  return [
    ...(await selectBlocks(tables, (t) => `${t}ip_hex IN (?) AND ${t}range_start IS NULL`, single)),
    ...(await selectBlocks(tables, covers, bucket, start, end)),
  ];
}
