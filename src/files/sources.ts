import { readdir } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { z } from 'zod';
import { packagePath } from '../farm/package';
import type { Farm } from '../policy/farm';
import { InputError, quote } from '../policy/input-error';
import { describeIssues, formatPath } from '../policy/validation';
import { Spool } from '../store/engine/spool';
import { parseJson, parseYaml } from './documents';
import {
  blockEntry,
  farmFile,
  globalBlockEntry,
  requestEntry,
  userEntry,
  type BlockEntry,
  type FarmFile,
  type PlacedUser,
  type RequestEntry,
  type UserEntry,
} from './farm-format';
import { Faults } from './faults';
import { isMembershipHeader, readMemberships } from './membership-table';
import { flatRecord, fromQuarryJson, fromRecords, HEADER_LINES, readTable, type Table } from './tables';
import { FileError, MEGABYTE, readLines, readStart, readText, type TextFile } from './text';

/** One file to import. */
export interface ImportSource {
  name: string;
  /** Null for a file that holds only people. */
  document: FarmFile | null;
  /** What was wrong in the entries that it leaves out. */
  faults: Faults;
  blocks: { block: BlockEntry; place: string }[];
  requests?: { request: RequestEntry; place: string }[];
  users(farm: Farm, faults: Faults): AsyncIterable<PlacedUser[]> | Iterable<PlacedUser[]>;
}

export interface SourceFile extends TextFile {
  /** For a table with no column for the wiki. */
  wiki?: string;
}

export const MAX_JSON_BYTES = 32 * MEGABYTE;
export const MAX_YAML_BYTES = 4 * MEGABYTE;
export const MAX_CSV_BYTES = 16 * MEGABYTE;

function inFile<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError && !(error instanceof FileError) ? new FileError(name, error.message) : error;
  }
}

/** A farm file that is already parsed. */
export function documentSource(name: string, value: unknown): ImportSource {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new FileError(
      name,
      value === null ? 'it is empty' : 'it is not a farm file, which is an object that begins with "format: 1"',
    );
  }
  const faults = new Faults();
  function parse<Shape extends z.ZodType>(
    shape: Shape,
    given: unknown,
    path: PropertyKey[],
  ): z.output<Shape> | undefined {
    const { data, error } = shape.safeParse(given);
    for (const detail of error ? describeIssues(error, path) : []) faults.add(name, detail);
    return data;
  }
  const entries = (key: 'users' | 'blocks' | 'globalBlocks' | 'requests'): unknown[] => {
    const list = (value as Record<string, unknown>)[key];
    return Array.isArray(list) ? list : [];
  };
  const document = parse(farmFile, value, []) ?? null;
  const users = entries('users').flatMap((entry, index): PlacedUser[] => {
    const user = parse(userEntry, entry, ['users', index]);
    return user ? [{ user, place: (path) => formatPath(['users', index, ...path]) }] : [];
  });
  const blocks = (['blocks', 'globalBlocks'] as const).flatMap((key) =>
    entries(key).flatMap((entry, index) => {
      const block = parse(key === 'blocks' ? blockEntry : globalBlockEntry, entry, [key, index]);
      return block ? [{ block, place: `${key}[${index}]` }] : [];
    }),
  );
  const requests = entries('requests').flatMap((entry, index) => {
    const request = parse(requestEntry, entry, ['requests', index]);
    return request ? [{ request, place: `requests[${index}]` }] : [];
  });
  // Without its configuration, the rest cannot be checked against the farm.
  if (!document) faults.throwIfAny();
  return { name, document, faults, blocks, requests, users: () => [users] };
}

function tableSource(name: string, table: Table | null, wiki: string | undefined): ImportSource {
  if (!table || !isMembershipHeader(table[0]?.cells ?? []))
    throw new FileError(
      name,
      `none of its first ${HEADER_LINES} lines is a header with the columns wiki, user and group (expiry is optional)`,
    );
  return {
    name,
    document: null,
    faults: new Faults(),
    blocks: [],
    users: (farm, faults) => [readMemberships(table, farm, (detail) => faults.add(name, detail), wiki)],
  };
}

/** Whether a JSON Lines file holds the rows of a query, as Quarry exports them, rather than users. */
async function holdsRows(file: TextFile): Promise<boolean> {
  try {
    const [first = ''] = (await readStart(file)).trimStart().split(/[\r\n]/, 1);
    return isMembershipHeader(Object.keys(flatRecord.parse(JSON.parse(first))));
  } catch {
    return false;
  }
}

async function rowsSource(file: SourceFile, name: string): Promise<ImportSource> {
  const records = (await readText(file, MAX_CSV_BYTES)).split('\n').flatMap((text, index) => {
    if (text.trim() === '') return [];
    const values = flatRecord.safeParse(inFile(name, () => parseJson(text, index + 1))).data;
    if (!values) throw new FileError(name, `line ${index + 1}: it is not a row of text and numbers, as the first is`);
    return { place: `line ${index + 1}`, values };
  });
  return tableSource(name, fromRecords(records), file.wiki);
}

/** Checks every line before the import takes the write lock, then gives the users in the order of their names. */
async function linesSource(file: TextFile, name: string): Promise<ImportSource> {
  const spool = new Spool();
  const faults = new Faults();
  let bytes = 0;
  // Reading is reported as half of the work, and storing as the other half.
  const onBytes = (count: number): void => {
    bytes += count;
    file.onBytes?.(count / 2);
  };
  for await (const lines of readLines({ ...file, onBytes })) {
    for (const { number, text } of lines) {
      let value: unknown;
      try {
        value = parseJson(text, number);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        faults.add(name, error.message);
        continue;
      }
      const { data: user, error } = userEntry.safeParse(value);
      if (user) spool.add({ key: user.name, line: number, text: JSON.stringify(user) });
      else for (const detail of describeIssues(error)) faults.add(name, `line ${number}: ${detail}`);
    }
  }
  async function* users(): AsyncGenerator<PlacedUser[]> {
    for (const batch of spool.sorted()) {
      yield batch.map(({ line, text }) => ({
        user: JSON.parse(text) as UserEntry,
        place: (path) => `line ${line}${path.length > 0 ? `: ${formatPath(path)}` : ''}`,
      }));
      file.onBytes?.((bytes / 2) * (batch.length / Math.max(1, spool.size)));
      // SQLite's driver is synchronous, so yield to let timers and signals run.
      await nextTurn();
    }
  }
  return { name, document: null, faults, blocks: [], users };
}

const TABLE_ENDINGS = ['.csv', '.tsv', '.txt', '.wikitable'];
const DOCUMENT_ENDINGS = ['.json', '.yaml', '.yml'];

/** The file's extension decides its format. With an unknown extension, its first character does. */
export async function fileSource(file: SourceFile, name = file.path): Promise<ImportSource> {
  const ending = extname(file.path).toLowerCase();
  if (ending === '.jsonl' || ending === '.ndjson' || ending === '.json-lines')
    return (await holdsRows(file)) ? rowsSource(file, name) : linesSource(file, name);
  if (TABLE_ENDINGS.includes(ending)) {
    const text = await readText(file, MAX_CSV_BYTES);
    // For a query with no rows, the MariaDB client prints no header either.
    if (/^\s*(?:Empty set.*\s*)?$/.test(text)) throw new FileError(name, 'it has no rows');
    return tableSource(
      name,
      inFile(name, () => readTable(text, isMembershipHeader)),
      file.wiki,
    );
  }
  const isJson = ending === '.json' || (!DOCUMENT_ENDINGS.includes(ending) && /^\s*\{/.test(await readStart(file)));
  const text = await readText(file, isJson ? MAX_JSON_BYTES : MAX_YAML_BYTES);
  const value = text.trim() === '' ? null : inFile(name, () => (isJson ? parseJson(text) : parseYaml(text)));
  const table = fromQuarryJson(value);
  return table ? tableSource(name, table, file.wiki) : documentSource(name, value);
}

export async function presetSource(name: string): Promise<ImportSource> {
  const folder = packagePath('presets');
  const known = (await readdir(folder)).map((file) => file.replace(/\.yaml$/, ''));
  if (!known.includes(name))
    throw new InputError(`There is no preset ${quote(name)}. The presets are ${known.join(' and ')}.`);
  return fileSource({ path: join(folder, `${name}.yaml`) }, `preset ${name}`);
}
