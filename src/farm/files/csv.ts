import { parse } from 'csv-parse/sync';
import { InputError, quote } from '../../policy/input-error';
import { parseName } from '../../policy/names';
import { membershipEntry, type MembershipEntry, type PlacedUser } from './farm-format';

const HEADINGS = {
  wiki: ['wiki', 'wikiid', 'dbname', 'site', 'project'],
  user: ['user', 'username', 'name', 'account'],
  group: ['group', 'usergroup', 'groupname'],
  expiresAt: ['expiry', 'expires', 'expiresat', 'expiration', 'expirydate', 'until'],
  startedAt: ['start', 'started', 'startedat', 'since', 'granted'],
  endedAt: ['ended', 'endedat', 'removed'],
};
/** Columns that a spreadsheet may carry for its readers. Any other unknown one might be a misspelt expiry. */
const REMARKS = ['note', 'notes', 'comment', 'comments', 'reason', 'remarks'];
const SEPARATORS = [',', ';', '\t', '|'];
/** How far down the header may be. */
const HEADER_LINES = 20;

type Column = keyof typeof HEADINGS;

function simplified(heading: string): string {
  return heading.toLowerCase().replace(/[\s_"-]/g, '');
}

function columnOf(heading: string): Column | undefined {
  return (Object.keys(HEADINGS) as Column[]).find((column) => HEADINGS[column].includes(simplified(heading)));
}

/** The header is the first line that names the three columns needed, under any separator. */
function findHeader(lines: string[]): { index: number; delimiter: string } {
  for (const [index, line] of lines.entries()) {
    const delimiter = SEPARATORS.find((separator) => {
      const columns = line.split(separator).map(columnOf);
      return columns.includes('wiki') && columns.includes('user') && columns.includes('group');
    });
    if (delimiter) return { index, delimiter };
  }
  throw new InputError(
    `none of its first ${HEADER_LINES} lines is a header with the columns wiki, user and group (expiry is optional)`,
  );
}

function readRows(text: string): { line: number; cells: string[] }[] {
  const { index, delimiter } = findHeader(text.split('\n', HEADER_LINES));
  const body = text.split('\n').slice(index).join('\n');
  try {
    const rows = parse(body, { delimiter, relax_column_count: true, trim: true, info: true }) as unknown as {
      record: string[];
      info: { lines: number };
    }[];
    return rows.map(({ record, info }) => ({ line: index + info.lines, cells: record.map((cell) => cell.trim()) }));
  } catch (error) {
    const { lines = 0, code = '' } = error as { lines?: number; code?: string };
    throw new InputError(`line ${index + lines}: it is not valid CSV; check its quotation marks (${code})`);
  }
}

/** One membership a row. The wiki `global` stands for a global group. */
export function parseMemberships(text: string): PlacedUser[] {
  const [header, ...rows] = readRows(text);
  const headings = header?.cells ?? [];
  const columns = headings.map(columnOf);
  headings.forEach((heading, index) => {
    const fault = columns[index]
      ? columns.indexOf(columns[index]) < index && 'repeats another'
      : heading !== '' && !REMARKS.includes(simplified(heading)) && 'is unknown';
    if (fault)
      throw new InputError(
        `line ${header?.line}: the column ${quote(heading)} ${fault}; the columns are wiki, user, group, expiry, start, ended and note`,
      );
  });

  const users = new Map<string, PlacedUser & { lines: Map<unknown, number> }>();
  for (const { line, cells } of rows) {
    if (cells.every((cell) => cell === '')) continue;
    const fail = (cause: string): never => {
      throw new InputError(`line ${line}: ${cause}`);
    };
    const stray = cells.find((cell, index) => cell !== '' && !headings[index]);
    if (stray !== undefined) fail(`${quote(stray)} is under no heading; quote any value that holds the separator`);
    const cell = (column: Column): string => cells[columns.indexOf(column)] ?? '';
    for (const column of ['wiki', 'user', 'group'] as const)
      if (cell(column) === '')
        fail(`the ${column} is empty${column === 'wiki' ? '; write "global" for a global group' : ''}`);
    const { name, problem } = parseName(cell('user'));
    if (name === undefined) return fail(`${quote(cell('user'))} is not a user name: ${problem}`);
    const parsed = membershipEntry.safeParse({
      group: cell('group'),
      expiresAt: cell('expiresAt'),
      startedAt: cell('startedAt'),
      endedAt: cell('endedAt'),
    });
    const membership: MembershipEntry = parsed.data ?? fail(parsed.error?.issues[0]?.message ?? '');

    const entry = users.get(name) ?? placed(name);
    users.set(name, entry);
    const { user } = entry;
    const wiki = cell('wiki');
    const isGlobal = wiki.toLowerCase() === 'global';
    let account = user.accounts?.find((each) => each.wiki === wiki);
    if (!isGlobal && !account) user.accounts?.push((account = { wiki, groups: [] }));
    (isGlobal ? user.globalGroups : account?.groups)?.push(membership);
    entry.lines.set(membership, line).set(account, line).set(user, line);
  }
  return [...users.values()];
}

/** A user whose parts are placed by the line that they came from. */
function placed(name: string): PlacedUser & { lines: Map<unknown, number> } {
  const user = { name, accounts: [], globalGroups: [] };
  const lines = new Map<unknown, number>();
  const place = (path: (string | number)[]): string => {
    let part: unknown = user;
    let line = lines.get(user);
    for (const key of path) {
      part = (part as Record<string, unknown> | undefined)?.[key];
      line = (part ? lines.get(part) : undefined) ?? line;
    }
    return `line ${line}`;
  };
  return { user, lines, place };
}
