import { z } from 'zod';
import { InputError } from '../policy/input-error';
import type { EntityClass } from '../store/engine/columns';
import { checkDumpRow, dumpRows, EXPORT_FORMAT, restoreRows, upgradeDumpRow, type DumpRow } from '../store/dump';
import type { Store } from '../store/store';
import { readRevision } from '../store/engine/transaction';
import { parseJson } from './documents';
import { FileError, readLines, readStart, type TextFile } from './text';

const header = z.object({ wikirightsExport: z.number(), revision: z.number(), writtenAt: z.number() });
const body = z.union([
  z.strictObject({ table: z.string(), row: z.record(z.string(), z.union([z.string(), z.number(), z.null()])) }),
  z.strictObject({ rows: z.number() }),
]);

/** The whole database at one instant, as JSON Lines: a header, a line for each row, and their count. */
export function exportFarm(store: Store, write: (text: string) => Promise<void>): Promise<number> {
  return store.snapshot(async (db) => {
    const { revision, writtenAt } = await readRevision(db);
    // A mistyped DATABASE_URL makes an empty database, whose export must not replace a good one.
    if (revision === 0)
      throw new InputError('The database is empty, so there is nothing to export. Check DATABASE_URL.');
    await write(`${JSON.stringify({ wikirightsExport: EXPORT_FORMAT, revision, writtenAt })}\n`);
    let count = 0;
    for await (const { table, rows } of dumpRows(store.source, db)) {
      await write(rows.map((row) => `${JSON.stringify({ table, row })}\n`).join(''));
      count += rows.length;
    }
    await write(`${JSON.stringify({ rows: count })}\n`);
    return count;
  });
}

export async function isExport(file: TextFile): Promise<boolean> {
  return /^\s*\{\s*"wikirightsExport"/.test(await readStart(file));
}

/** Loads an export into an empty database, and returns its rows; none if the database already holds just that. */
export function restoreFarm(store: Store, file: TextFile, dryRun = false): Promise<number> {
  return store.write(async (tx) => {
    if (dryRun) tx.discard();
    let count = -1;
    let format = EXPORT_FORMAT;
    let stated: number | null = null;
    for await (const lines of readLines(file)) {
      const tables = new Map<EntityClass<object>, DumpRow[]>();
      for (const { number, text } of lines) {
        try {
          const value = parseJson(text, number);
          if (count < 0) {
            const first = header.safeParse(value).data;
            if (!first || first.wikirightsExport > EXPORT_FORMAT)
              throw new InputError('this export is from a newer version of wikirights; upgrade to read it');
            if (tx.head.revision === first.revision && tx.head.writtenAt === first.writtenAt) return (tx.discard(), 0);
            if (tx.head.revision !== 0)
              throw new InputError('an export restores only into an empty database, and this one is in use');
            [count, format] = [0, first.wikirightsExport];
            continue;
          }
          const line: z.output<typeof body> | undefined = stated === null ? body.safeParse(value).data : undefined;
          if (!line) throw new InputError('it is not a row of an export');
          if ('rows' in line) stated = line.rows;
          else {
            const row = upgradeDumpRow(format, line.table, line.row);
            const entity = checkDumpRow(tx, line.table, row);
            (tables.get(entity) ?? tables.set(entity, []).get(entity))?.push(row);
            count++;
          }
        } catch (error) {
          throw error instanceof InputError
            ? new FileError(file.path, error.message.replace(/^(?!line )/, `line ${number}: `))
            : error;
        }
      }
      for (const [entity, rows] of tables) await restoreRows(tx, entity, rows);
    }
    if (stated !== count)
      throw new FileError(file.path, 'the export is incomplete: its last line is missing, or counts other rows');
    return count;
  });
}
