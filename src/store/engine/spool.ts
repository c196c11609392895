import Database from 'better-sqlite3';
import { storeError } from '../errors';

export interface Spooled {
  key: string;
  line: number;
  text: string;
}

const ROWS_AT_ONCE = 2000;

/**
 * Sorts more rows than fit in memory, in a temporary file that goes with the process.
 * Names that arrive in order fill an index from one end, at a cost that does not grow with its size.
 */
export class Spool {
  private readonly database = new Database('');
  private readonly insert: Database.Statement;
  size = 0;

  constructor() {
    this.database.exec('PRAGMA journal_mode = OFF; CREATE TABLE spool (key TEXT, line INTEGER, text TEXT); BEGIN');
    this.insert = this.database.prepare('INSERT INTO spool VALUES (?, ?, ?)');
  }

  add({ key, line, text }: Spooled): void {
    try {
      this.insert.run(key, line, text);
      this.size++;
    } catch (error) {
      throw storeError(error);
    }
  }

  /** By key, then by line. It can be read once. */
  *sorted(): Generator<Omit<Spooled, 'key'>[]> {
    let batch: Omit<Spooled, 'key'>[] = [];
    try {
      const rows = this.database.prepare('SELECT line, text FROM spool ORDER BY key, line').raw().iterate();
      for (const [line, text] of rows as Iterable<[number, string]>) {
        if (batch.push({ line, text }) < ROWS_AT_ONCE) continue;
        yield batch;
        batch = [];
      }
      yield batch;
    } finally {
      this.database.close();
    }
  }
}
