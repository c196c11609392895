import { lookup } from 'node:dns/promises';
import { LRUCache } from 'lru-cache';
import { createPool, type Pool, type PoolConnection } from 'mysql2/promise';
import PQueue from 'p-queue';
import { SECOND } from '../../policy/model';
import type { ReplicaAddress } from '../replica-settings';

/** A replica could not answer. The message names the cause, and holds no address or secret. */
export class ReplicaError extends Error {
  constructor(
    message: string,
    /** What is to blame, and so is left alone for a while. */
    readonly scope: 'host' | 'database' | 'statement',
  ) {
    super(message);
  }
}

export type Parameter = string | number | readonly (string | number)[];

/** Who waits for a statement. Callers never hold every connection, and their lists hold only one. */
export type Priority = 'sync' | 'lookup' | 'list';

const CONNECT_TIMEOUT_MS = 2000;
const IDLE_TIMEOUT_MS = 30_000;
/** A host that has failed is not tried again for this long. */
const REST_MS = 10_000;
const LAG_KEPT_MS = 2000;
const TIMED_OUT = /^(?:ER_STATEMENT_TIMEOUT|ER_QUERY_TIMEOUT|PROTOCOL_SEQUENCE_TIMEOUT)$/;
const MARIADB_TIMEOUT = 1969;
const ABOUT_DATABASE =
  /^ER_(?:BAD_DB|NO_SUCH_TABLE|BAD_FIELD|DBACCESS|TABLEACCESS|COLUMNACCESS|SPECIFIC_ACCESS|VIEW_INVALID|PARSE|UNKNOWN_TABLE)/;

function replicaError(thrown: unknown): ReplicaError {
  if (thrown instanceof ReplicaError) return thrown;
  const { code = 'no code', errno } = thrown as { code?: string; errno?: number };
  if (errno === MARIADB_TIMEOUT || TIMED_OUT.test(code))
    return new ReplicaError('a statement took too long', 'statement');
  if (ABOUT_DATABASE.test(code)) return new ReplicaError(`its tables cannot be read (${code})`, 'database');
  return new ReplicaError(`it cannot be reached (${code})`, 'host');
}

/** MediaWiki stores bytes. As bytes, a value is also sent in hex, which no SQL mode reads otherwise. */
function asBytes(value: Parameter): unknown {
  return typeof value === 'string' ? Buffer.from(value) : typeof value === 'number' ? value : value.map(asBytes);
}

/** One database server, and the few connections to it that all its wikis share. */
export class Host {
  private readonly pool: Pool;
  private readonly lookups: PQueue;
  private readonly lists = new PQueue({ concurrency: 1 });
  private failure: { error: ReplicaError; until: number } | null = null;
  private lag: { at: number; ms: Promise<number> } | null = null;
  /** The ways to learn the lag that this server has not turned down. */
  private lagQueries = [
    'SELECT MAX(lag) AS lag FROM heartbeat_p.heartbeat',
    'SHOW SLAVE STATUS',
    'SHOW REPLICA STATUS',
  ];

  constructor({ host, port, credential, ssl }: ReplicaAddress, connections: number) {
    this.pool = createPool({
      ...{ host, port, user: credential.login ?? '', password: credential.reveal(), charset: 'BINARY', trace: false },
      ...{
        connectionLimit: connections,
        maxIdle: connections - 1,
        idleTimeout: IDLE_TIMEOUT_MS,
        connectTimeout: CONNECT_TIMEOUT_MS,
      },
      ssl: ssl ? { rejectUnauthorized: true, verifyIdentity: true } : undefined,
    });
    this.lookups = new PQueue({ concurrency: Math.max(1, connections - 1) });
  }

  private async send<Row>(text: string, values: readonly Parameter[], timeoutMs: number): Promise<Row[]> {
    if (this.failure && this.failure.until > performance.now()) throw this.failure.error;
    let connection: PoolConnection | undefined;
    try {
      connection = await this.pool.getConnection();
      // MariaDB stops the statement itself. MySQL reads this as a comment, and the client's time-out applies.
      const limited = `/*M! SET STATEMENT max_statement_time = ${timeoutMs / SECOND} FOR */ ${text}`;
      const [rows] = await connection.query({ sql: limited, timeout: timeoutMs + SECOND }, values.map(asBytes));
      connection.release();
      for (const row of rows as Record<string, unknown>[])
        for (const key in row) if (Buffer.isBuffer(row[key])) row[key] = row[key].toString();
      return rows as Row[];
    } catch (thrown) {
      const error = replicaError(thrown);
      if (error.scope === 'database') connection?.release();
      else connection?.destroy();
      if (error.scope === 'host') this.failure = { error, until: performance.now() + REST_MS };
      throw error;
    }
  }

  /** Text and bytes come back as strings. */
  select<Row>(text: string, values: readonly Parameter[], priority: Priority, timeoutMs: number): Promise<Row[]> {
    if (priority === 'sync') return this.send(text, values, timeoutMs);
    const deadline = performance.now() + timeoutMs;
    const inTurn = (): Promise<Row[]> =>
      this.lookups.add(() =>
        performance.now() > deadline
          ? Promise.reject(new ReplicaError('it is too busy', 'statement'))
          : this.send<Row>(text, values, timeoutMs),
      );
    return priority === 'list' ? this.lists.add(inTurn) : inTurn();
  }

  private async readLag(timeoutMs: number): Promise<number> {
    for (const query of this.lagQueries) {
      try {
        const rows = await this.send<Record<string, string | number | null>>(query, [], timeoutMs);
        // Null means that replication has stopped, and no row that this is no replica.
        const seconds = rows.map((row) =>
          Number(row.lag ?? row.Seconds_Behind_Master ?? row.Seconds_Behind_Source ?? Infinity),
        );
        return Math.max(0, ...seconds) * SECOND;
      } catch (error) {
        if (!(error instanceof ReplicaError) || error.scope !== 'database') throw error;
        this.lagQueries = this.lagQueries.filter((other) => other !== query);
      }
    }
    return 0;
  }

  /** How far it is behind; 0 if it does not say. It throws while the host rests after a failure. */
  lagMs(timeoutMs: number): Promise<number> {
    const now = performance.now();
    if (this.failure && this.failure.until > now) return Promise.reject(this.failure.error);
    if (!this.lag || this.lag.at + LAG_KEPT_MS < now) this.lag = { at: now, ms: this.readLag(timeoutMs) };
    return this.lag.ms;
  }

  close(): Promise<void> {
    return this.pool.end().catch(() => undefined);
  }
}

const ADDRESS_KEPT_MS = 300_000;

/** A farm can have a host name for each wiki and only a few servers, so names that lead to one address share a Host. */
export class Hosts {
  private readonly hosts = new Map<string, Host>();
  private closed = false;
  private readonly addresses = new LRUCache<string, string>({
    max: 50_000,
    ttl: ADDRESS_KEPT_MS,
    fetchMethod: async (name) => (await lookup(name, { all: true })).map(({ address }) => address).sort()[0],
  });

  constructor(private readonly connections: number) {}

  async of(address: ReplicaAddress): Promise<Host> {
    const resolved = await this.addresses
      .fetch(address.host)
      .catch((error: unknown) => Promise.reject(replicaError(error)));
    if (this.closed) throw new ReplicaError('the gateway is stopping', 'statement');
    const key = [resolved, address.port, address.credential.login, address.ssl].join(' ');
    let host = this.hosts.get(key);
    if (!host) this.hosts.set(key, (host = new Host(address, this.connections)));
    return host;
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.hosts.values()].map((host) => host.close()));
  }
}
