import { resolve } from 'node:path';
import type { DataSourceOptions, Logger } from 'typeorm';
import { InputError } from '../../policy/input-error';
import { StatementCounter } from './connection';
import { MIGRATIONS } from '../migrations';
import { ENTITIES } from '../tables';

export const DEFAULT_DATABASE_URL = 'sqlite:wikirights.db';

export interface MysqlAddress {
  host: string;
  port: number;
  user: string;
  password: string;
  database: string;
  ssl?: { rejectUnauthorized: true };
}

export type DatabaseAddress = { dialect: 'sqlite'; path: string } | ({ dialect: 'mysql' } & MysqlAddress);

export const CONNECT_TIMEOUT_MS = 5000;
/** Long enough for the commit of a large import. */
export const WRITE_STATEMENT_TIMEOUT_MS = 120_000;

/** Messages never repeat the URL, which may hold a password. */
export function parseDatabaseUrl(text: string): DatabaseAddress {
  if (text.startsWith('sqlite:')) {
    const path = text.slice('sqlite:'.length).replace(/^\/\/(?=\/)/, '');
    if (path === '' || path === ':memory:')
      throw new InputError('DATABASE_URL: SQLite needs a file, as in sqlite:farm.db.');
    return { dialect: 'sqlite', path: resolve(path) };
  }
  const url = URL.canParse(text) ? new URL(text) : null;
  if (
    !url ||
    !['mysql:', 'mariadb:'].includes(url.protocol) ||
    url.pathname.length < 2 ||
    /%(?![\da-f]{2})/i.test(text)
  ) {
    throw new InputError(
      'DATABASE_URL must be sqlite:PATH or mysql://USER:PASSWORD@HOST/DATABASE, with each part percent-encoded.',
    );
  }
  if (url.search !== '' && url.search !== '?ssl=true')
    throw new InputError('DATABASE_URL takes one option, ?ssl=true.');
  return {
    dialect: 'mysql',
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || 3306),
    user: decodeURIComponent(url.username),
    password: decodeURIComponent(url.password),
    database: decodeURIComponent(url.pathname.slice(1)),
    ssl: url.search ? { rejectUnauthorized: true } : undefined,
  };
}

export const STATEMENT_SECONDS = 15;

/** One data source migrates and writes. Another reads, and so never sees what is not committed. */
export function dataSourceOptions(
  address: DatabaseAddress,
  purpose: 'write' | 'read' = 'write',
  logger: Logger = new StatementCounter(),
): DataSourceOptions {
  const reads = purpose === 'read';
  const common = { entities: ENTITIES, migrations: MIGRATIONS, synchronize: false, logger };
  if (address.dialect === 'sqlite') {
    // SQLite's own waiting for the write lock would stop the event loop, so the store waits instead.
    return { ...common, type: 'better-sqlite3', database: address.path, readonly: reads, timeout: reads ? 5000 : 0 };
  }
  const { host, port, user, password, database, ssl } = address;
  return {
    ...common,
    type: 'mysql',
    host,
    port,
    username: user,
    password,
    database,
    ssl,
    charset: 'utf8mb4_bin',
    bigNumberStrings: false,
    poolSize: reads ? 8 : 3,
    connectTimeout: CONNECT_TIMEOUT_MS,
    enableQueryTimeout: true,
    maxQueryExecutionTime: reads ? STATEMENT_SECONDS * 1000 : WRITE_STATEMENT_TIMEOUT_MS,
    trace: false,
    extra: { jsonStrings: true, maxPreparedStatements: 200, queueLimit: 10_000 },
  };
}
