import Database from 'better-sqlite3';
import type { Instant } from '../../policy/model';
import { storeError } from '../errors';

export interface IndexedRename {
  id: number;
  at: Instant;
  from: string;
  to: string;
}

/** Logs of renames by the old name, in a temporary file: a farm's can be too long for memory. */
export class RenameIndex {
  private readonly database = new Database('');
  private readonly insert: Database.Statement;
  private readonly select: Database.Statement<[string, string], IndexedRename>;

  constructor() {
    this.database.exec(`PRAGMA journal_mode = OFF;
      CREATE TABLE renamed (log TEXT, old TEXT, id INTEGER, at INTEGER, new TEXT, PRIMARY KEY (log, old, id)) WITHOUT ROWID; BEGIN`);
    this.insert = this.database.prepare('INSERT OR REPLACE INTO renamed VALUES (?, ?, ?, ?, ?)');
    this.select = this.database.prepare(
      'SELECT id, at, old AS "from", new AS "to" FROM renamed WHERE log = ? AND old = ?',
    );
  }

  add(log: string, renames: readonly IndexedRename[]): void {
    try {
      for (const { id, at, from, to } of renames) this.insert.run(log, from, id, at, to);
    } catch (error) {
      throw storeError(error);
    }
  }

  find(log: string, name: string): IndexedRename[] {
    return this.select.all(log, name);
  }

  close(): void {
    this.database.close();
  }
}
