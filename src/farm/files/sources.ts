import { readdir } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { InputError, quote } from '../../policy/input-error';
import { packagePath } from '../package';
import { parseMemberships } from './csv';
import { parseJson, parseYaml } from './documents';
import { farmFile, userEntry, type FarmFile, type PlacedUser } from './farm-format';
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

async function* userLines(file: TextFile): AsyncGenerator<PlacedUser[]> {
  for await (const lines of readLines(file)) {
    yield inFile(file.path, () =>
      lines.map(({ number, text }): PlacedUser => {
        const { data: user, error } = userEntry.safeParse(parseJson(text, number));
        if (!user) throw new InputError(`line ${number}: ${describeIssue(error)}`);
        return { user, place: (path) => `line ${number}${path.length > 0 ? `: ${formatPath(path)}` : ''}` };
      }),
    );
  }
}

/** The ending tells the kind of file. With an unknown ending, its first character does. */
export async function fileSource(file: TextFile, name = file.path): Promise<Source> {
  const ending = extname(file.path).toLowerCase();
  if (ending === '.jsonl' || ending === '.ndjson') return { name, document: null, users: () => userLines(file) };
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
