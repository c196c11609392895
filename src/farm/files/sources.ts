import { readdir } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { InputError, quote } from '../../policy/input-error';
import { Spool } from '../../store/spool';
import { packagePath } from '../package';
import { parseMemberships } from './csv';
import { parseJson, parseYaml } from './documents';
import { farmFile, userEntry, type FarmFile, type PlacedUser, type UserEntry } from './farm-format';
import { describeIssue, formatPath } from './policy-format';
import { FileError, MEGABYTE, readLines, readStart, readText, type TextFile } from './text';

/** One file to import. */
export interface Source {
  name: string;
  /** Null for a file that holds only people. */
  document: FarmFile | null;
  users(): AsyncIterable<PlacedUser[]> | Iterable<PlacedUser[]>;
}

export const MOST_JSON_BYTES = 32 * MEGABYTE;
export const MOST_YAML_BYTES = 4 * MEGABYTE;
export const MOST_CSV_BYTES = 16 * MEGABYTE;

function inFile<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError && !(error instanceof FileError) ? new FileError(name, error.message) : error;
  }
}

/** A farm file that is already parsed. */
export function documentSource(name: string, value: unknown): Source {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new FileError(
      name,
      value === null ? 'it is empty' : 'it is not a farm file, which is an object that begins with "format: 1"',
    );
  }
  const { data: document, error } = farmFile.safeParse(value);
  if (!document) throw new FileError(name, describeIssue(error));
  const users = document.users.map((user, index): PlacedUser => ({
    user,
    place: (path) => formatPath(['users', index, ...path]),
  }));
  return { name, document, users: () => [users] };
}

/** Checks every line before the import takes the write lock, then gives the users in the order of their names. */
async function linesSource(file: TextFile, name: string): Promise<Source> {
  const spool = new Spool();
  let bytes = 0;
  // Reading is reported as half of the work, and storing as the other half.
  const onBytes = (count: number): void => {
    bytes += count;
    file.onBytes?.(count / 2);
  };
  for await (const lines of readLines({ ...file, onBytes })) {
    inFile(name, () => {
      for (const { number, text } of lines) {
        const { data: user, error } = userEntry.safeParse(parseJson(text, number));
        if (!user) throw new InputError(`line ${number}: ${describeIssue(error)}`);
        spool.add({ key: user.name, line: number, text: JSON.stringify(user) });
      }
    });
  }
  async function* users(): AsyncGenerator<PlacedUser[]> {
    for (const batch of spool.sorted()) {
      yield batch.map(({ line, text }) => ({
        user: JSON.parse(text) as UserEntry,
        place: (path) => `line ${line}${path.length > 0 ? `: ${formatPath(path)}` : ''}`,
      }));
      file.onBytes?.((bytes / 2) * (batch.length / Math.max(1, spool.size)));
      // SQLite never waits for anything, so timers and signals need a turn.
      await nextTurn();
    }
  }
  return { name, document: null, users };
}

/** The ending tells the kind of file. With an unknown ending, its first character does. */
export async function fileSource(file: TextFile, name = file.path): Promise<Source> {
  const ending = extname(file.path).toLowerCase();
  if (ending === '.jsonl' || ending === '.ndjson') return linesSource(file, name);
  if (ending === '.csv' || ending === '.tsv' || ending === '.txt') {
    const text = await readText(file, MOST_CSV_BYTES);
    const users = inFile(name, () => parseMemberships(text));
    return { name, document: null, users: () => [users] };
  }
  const isJson =
    ending === '.json' || (ending !== '.yaml' && ending !== '.yml' && /^\s*\{/.test(await readStart(file)));
  const text = await readText(file, isJson ? MOST_JSON_BYTES : MOST_YAML_BYTES);
  return documentSource(
    name,
    text.trim() === '' ? null : inFile(name, () => (isJson ? parseJson(text) : parseYaml(text))),
  );
}

export async function presetSource(name: string): Promise<Source> {
  const folder = packagePath('presets');
  const known = (await readdir(folder)).map((file) => file.replace(/\.yaml$/, ''));
  if (!known.includes(name))
    throw new InputError(`There is no preset ${quote(name)}. The presets are ${known.join(' and ')}.`);
  return fileSource({ path: join(folder, `${name}.yaml`) }, `preset ${name}`);
}
