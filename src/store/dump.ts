import { MoreThan, type DataSource } from 'typeorm';
import { InputError, quote } from '../policy/input-error';
import type { EntityClass } from './engine/columns';
import { FarmRow, LoginAttemptRow, PeopleCountRow, WriteTurnRow } from './entities';
import type { Db, Value } from './engine/sql';
import { FollowerLeaseRow, RequestBudgetRow } from './connected/entities';
import { ENTITIES } from './tables';
import type { Transaction } from './engine/transaction';

export type DumpRow = Record<string, Value>;

const PAGE_ROWS = 2000;
/** These hold what running gateways tell each other, which a restore starts afresh, and counts, which it makes again. */
const TRANSIENT: EntityClass<object>[] = [
  LoginAttemptRow,
  FollowerLeaseRow,
  RequestBudgetRow,
  WriteTurnRow,
  PeopleCountRow,
];
const DUMPED = ENTITIES.filter((entity) => !TRANSIENT.includes(entity)) as EntityClass<object>[];

/** Every stored row, table by table in key order. `db` must be a snapshot. */
export async function* dumpRows(source: DataSource, db: Db): AsyncGenerator<{ table: string; rows: DumpRow[] }> {
  for (const entity of DUMPED) {
    const { tableName: table, primaryColumns } = source.getMetadata(entity);
    const key = primaryColumns[0]?.propertyName ?? '';
    for (let where = {}; ;) {
      const rows = (await db.orm((manager) =>
        manager.find(entity, { where, order: { [key]: 'ASC' }, take: PAGE_ROWS }),
      )) as DumpRow[];
      if (rows.length === 0) break;
      yield { table, rows };
      where = { [key]: MoreThan(rows.at(-1)?.[key]) };
    }
  }
}

/** By the export format that added them: new columns, with the values that the migration gives them. */
const ADDED_IN_FORMAT: Record<number, Record<string, DumpRow>> = {
  2: {
    farm: { discovery: null },
    wiki: { listing: null },
    global_user: { remoteId: null },
    account: { remoteId: null, ownerHidden: 0 },
    membership: { knownSince: null, expiryUnknown: 0 },
    block: { userId: null, exemptWikis: null },
    log_entry: { hiddenParts: 0 },
    sync_state: { confirmedAt: null, setAside: null },
  },
  3: {
    wiki: { loading: 0, revision: 0 },
    block: { remoteId: null },
    sync_state: { pass: null, logBasis: null, logsReadAt: null, usersDueAt: null, doubtedAt: null },
  },
  4: { token: { origin: 'operator', rights: null, parentId: null } },
  5: { group_request: { claim: null } },
};

/** A migration that changes a table adds a format above. */
export const EXPORT_FORMAT = Math.max(...Object.keys(ADDED_IN_FORMAT).map(Number));

export function upgradeDumpRow(format: number, table: string, row: DumpRow): DumpRow {
  for (let next = Math.max(format, 1) + 1; next <= EXPORT_FORMAT; next++)
    row = { ...row, ...ADDED_IN_FORMAT[next]?.[table] };
  return row;
}

/** Checks a row against its table, and returns the table's entity. */
export function checkDumpRow(tx: Transaction, table: string, row: DumpRow): EntityClass<object> {
  const { dataSource } = tx.manager;
  const entity = DUMPED.find((candidate) => dataSource.getMetadata(candidate).tableName === table);
  if (!entity) throw new InputError(`unknown table ${quote(table)}`);
  const { columns } = dataSource.getMetadata(entity);
  for (const { propertyName, isNullable, type } of columns) {
    const value = row[propertyName];
    const fits = type === 'text' || type === 'varchar' ? typeof value === 'string' : Number.isSafeInteger(value);
    if (!fits && !(value === null && isNullable))
      throw new InputError(`${table}.${propertyName} is missing, or of the wrong type`);
  }
  if (Object.keys(row).length > columns.length) throw new InputError(`a row of ${table} has an unknown column`);
  return entity;
}

export async function restoreRows(tx: Transaction, entity: EntityClass<object>, rows: DumpRow[]): Promise<void> {
  if (entity === FarmRow) await tx.manager.update(FarmRow, 1, rows[0] ?? {});
  else await tx.insert(entity, rows);
}
