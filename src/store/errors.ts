/** The database could not do its part. The message holds no SQL, address or credential. */
export class StoreError extends Error {
  constructor(
    readonly code:
      'DATABASE_UNAVAILABLE' | 'DATABASE_BUSY' | 'DATABASE_TIMEOUT' | 'DATABASE_TOO_NEW' | 'DATABASE_FAILED',
    message: string,
  ) {
    super(message);
  }
}

/** A write lost to another node of a cluster. Nothing of it was stored. */
export class WriteConflict extends StoreError {
  constructor() {
    super('DATABASE_BUSY', 'Another write got ahead of this one. Nothing was changed; try again.');
  }
}

export const TIMED_OUT = 'STATEMENT_TIMEOUT';
/** MariaDB's and MySQL's numbers for that. The driver's names for them are not reliable. */
const TIMEOUT_NUMBERS = [1969, 3024];

const BUSY = /^(?:SQLITE_BUSY|SQLITE_LOCKED|ER_LOCK_WAIT_TIMEOUT)/;
const UNREACHABLE =
  /^(?:E[A-Z_]+$(?<!^ER_.*)|PROTOCOL_|POOL_|SQLITE_(?:CANTOPEN|IOERR|NOTADB|CORRUPT|FULL|READONLY)|ER_(?:SERVER_SHUTDOWN|CONNECTION_KILLED|CON_COUNT|BAD_DB|ACCESS_DENIED|DBACCESS_DENIED|QUERY_INTERRUPTED|UNKNOWN_COM))/;
const HINTS = new Map([
  ['ER_BAD_DB_ERROR', ' The database named in DATABASE_URL does not exist; create it.'],
  ['ER_ACCESS_DENIED_ERROR', ' Check the user and password in DATABASE_URL.'],
  ['SQLITE_NOTADB', ' The file named in DATABASE_URL is not a SQLite database.'],
  ['SQLITE_CANTOPEN', ' Check the path in DATABASE_URL, and the permissions of its folder.'],
  ['SQLITE_FULL', ' The disk is full.'],
]);

/** Drivers' errors are recognised by their fields, because `instanceof Error` fails across module contexts. */
interface DriverError {
  code?: unknown;
  errno?: unknown;
  fatal?: unknown;
  driverError?: DriverError;
}

/** Turns an error that a driver threw into ours. */
export function storeError(thrown: unknown): StoreError {
  if (thrown instanceof StoreError) return thrown;
  const error = (thrown as DriverError).driverError ?? (thrown as DriverError);
  const code = typeof error.code === 'string' ? error.code : 'no code';
  if (code === TIMED_OUT || TIMEOUT_NUMBERS.includes(Number(error.errno)))
    return new StoreError(
      'DATABASE_TIMEOUT',
      'A statement passed its time limit, and was stopped. Ask about fewer wikis, or a smaller group.',
    );
  if (code === 'ER_LOCK_DEADLOCK' || code === 'ER_CHECKREAD') return new WriteConflict();
  if (BUSY.test(code))
    return new StoreError('DATABASE_BUSY', 'Another write is holding the database. Nothing was changed; try again.');
  if (error.fatal === true || UNREACHABLE.test(code)) {
    return new StoreError('DATABASE_UNAVAILABLE', `The database is unavailable (${code}).${HINTS.get(code) ?? ''}`);
  }
  return new StoreError('DATABASE_FAILED', `The database refused a statement (${code}).`);
}

/** TypeORM wraps the driver's error for a failed statement. Any other error is thrown on as it is. */
export function rethrowAsStoreError(thrown: unknown): never {
  throw typeof thrown === 'object' && thrown !== null && 'driverError' in thrown ? storeError(thrown) : thrown;
}
