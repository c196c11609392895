import { escapeId } from 'mysql2';
import type { ReplicaAddress } from '../replica-settings';
import type { Host, Parameter, Priority } from './host';

/** The tables and columns that tell one schema from another. */
const MARKERS: Record<string, string[]> = {
  user: ['user_name', 'user_is_temp', 'user_email_authenticated'],
  user_properties: ['up_user'],
  logging_userindex: ['log_id'],
  logging_logindex: ['log_id'],
  actor_user: ['actor_id'],
  actor_logging: ['actor_id'],
  comment_logging: ['comment_id'],
  revision_userindex: ['rev_id'],
  block_target_ipindex: ['bt_id'],
  globaluser: ['gu_name'],
  globalblocks: [
    'gb_address',
    'gb_target_central_id',
    'gb_create_account',
    'gb_enable_autoblock',
    'gb_autoblock_parent_id',
    'gb_block_email',
  ],
};

export type Schema = ReadonlySet<string>;

/** Each marker that the database has, as `table` and as `table.column`. */
export async function readSchema(host: Host, { database, prefix }: ReplicaAddress, timeoutMs: number): Promise<Schema> {
  // A plain string lets the server open one database, and not all. The settings allow no sign in it that needs escaping.
  const rows = await host.select<{ name: string; field: string }>(
    `SELECT TABLE_NAME AS name, COLUMN_NAME AS field FROM information_schema.COLUMNS
      WHERE TABLE_SCHEMA = _utf8'${database}' AND TABLE_NAME IN (?) AND COLUMN_NAME IN (?)`,
    [Object.keys(MARKERS).map((name) => prefix + name), [...new Set(Object.values(MARKERS).flat())]],
    'sync',
    timeoutMs,
  );
  return new Set(
    rows.flatMap(({ name, field }) => [name.slice(prefix.length), `${name.slice(prefix.length)}.${field}`]),
  );
}

/** One database on a replica: a wiki's, CentralAuth's or GlobalBlocking's. */
export class Database {
  constructor(
    private readonly host: Host,
    private readonly address: ReplicaAddress,
    private readonly schema: Schema,
    private readonly priority: Priority,
    private readonly timeoutMs: number,
  ) {}

  has(marker: string): boolean {
    return this.schema.has(marker);
  }

  /** These are Wikimedia's views, which already leave out what is not public. */
  get redacted(): boolean {
    return this.has('logging_userindex');
  }

  /** A table's full name. `view` is taken instead where it exists, since it is faster for the purpose. */
  table(name: string, view?: string): string {
    const { database, prefix } = this.address;
    return `${escapeId(database)}.${escapeId(prefix + (view && this.has(view) ? view : name))}`;
  }

  select<Row>(text: string, ...values: Parameter[]): Promise<Row[]> {
    // An empty list is no SQL, and would match nothing.
    if (values.some((value) => Array.isArray(value) && value.length === 0)) return Promise.resolve([]);
    return this.host.select(text, values, this.priority, this.timeoutMs);
  }
}
