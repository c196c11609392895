import { parse } from 'csv-parse/sync';
import { z } from 'zod';
import { InputError } from '../policy/input-error';

export interface Row {
  /** Where it is in its file, such as "line 3". */
  place: string;
  cells: string[];
}

/** The header, then the other rows. */
export type Table = Row[];
export type IsHeader = (cells: string[]) => boolean;

const SEPARATORS = [',', ';', '\t', '|'];
/** How far down the header may be. */
export const HEADER_LINES = 20;

/** What a database client prints around its rows. */
const CLIENT_CHATTER = /^(?:\d+ rows? in set|Empty set|Query OK|Bye$|(?:MariaDB|MySQL) \[.*\]>|mysql>|\s*->)/;
const RULE = /^[+|][-:+| ]*-[-:+| ]*$/;
const RECORD_START = /^\*+ \d+\. row \*+$/;

const lineAt = (index: number): string => `line ${index + 1}`;

/** Between bars, as the MariaDB client draws it, or in Markdown. */
function readBoxed(lines: string[], start: number): Table {
  return lines.flatMap((text, index) => {
    const line = text.trim();
    if (index < start || RULE.test(line) || CLIENT_CHATTER.test(line)) return [];
    return { place: lineAt(index), cells: boxedCells(line) };
  });
}

function boxedCells(line: string): string[] {
  const inner = line.trim().replace(/^\||\|$/g, '');
  // A bar without spaces is part of a value, where the others have them.
  return inner.split(/ \| /.test(inner) ? /(?<= )\|(?= )/ : '|');
}

/** One "column: value" a line, as the client prints for `\G`. */
function readVertical(lines: string[]): Table {
  const records: { place: string; values: Record<string, string> }[] = [];
  for (const [index, line] of lines.entries()) {
    const [, key, value = ''] = /^\s*([^:]+):(.*)$/.exec(line) ?? [];
    const record = records.at(-1);
    if (RECORD_START.test(line)) records.push({ place: lineAt(index), values: {} });
    else if (record && key && !CLIENT_CHATTER.test(line)) record.values[key] = value;
  }
  return fromRecords(records);
}

function readWikitable(lines: string[], start: number): Table {
  const rows: Table = [];
  let open: Row | null = null;
  for (let index = start + 1; index < lines.length; index++) {
    const line = lines[index]?.trim() ?? '';
    if (line.startsWith('|}')) break;
    if (line.startsWith('|-')) open = null;
    else if (line !== '' && !line.startsWith('|+')) {
      if (!/^[|!]/.test(line)) throw new InputError(`${lineAt(index)}: it is not a cell of the wiki table`);
      if (!open) rows.push((open = { place: lineAt(index), cells: [] }));
      open.cells.push(...line.slice(1).split(line.startsWith('!') ? /!!|\|\|/ : '||'));
    }
  }
  return rows;
}

function readDelimited(lines: string[], start: number, delimiter: string): Table {
  try {
    // The MariaDB client separates with tabs, and does not quote. Trimming would take a tab, and so a cell, for padding.
    const tabs = delimiter === '\t';
    const options = { delimiter, relax_column_count: true, relax_quotes: tabs, trim: !tabs, info: true };
    const rows = parse(lines.slice(start).join('\n'), options) as unknown as {
      record: string[];
      info: { lines: number };
    }[];
    // It doubles a backslash instead.
    const escaped = tabs && /\b(?:user|gu|actor)_name\b/.test(lines[start] ?? '');
    return rows.map(({ record, info }) => ({
      place: lineAt(start + info.lines - 1),
      cells: escaped ? record.map((cell) => cell.replaceAll('\\\\', '\\')) : record,
    }));
  } catch (error) {
    const { lines: count = 1, code = '' } = error as { lines?: number; code?: string };
    throw new InputError(`${lineAt(start + count - 1)}: it is not valid CSV; check its quotation marks (${code})`);
  }
}

/** The table in a text, found by its header; null if there is none. */
export function readTable(text: string, isHeader: IsHeader): Table | null {
  const lines = text.replace(/^```\w*$/gm, '').split('\n');
  for (const [index, line] of lines.slice(0, HEADER_LINES).entries()) {
    if (line.startsWith('{|')) return readWikitable(lines, index);
    if (RECORD_START.test(line)) return readVertical(lines);
    if (/^\s*\|/.test(line) && isHeader(boxedCells(line))) return readBoxed(lines, index);
    const delimiter = SEPARATORS.find((separator) => isHeader(line.split(separator)));
    if (delimiter) return readDelimited(lines, index, delimiter);
  }
  return null;
}

const scalar = z.union([z.string(), z.number(), z.null()]).transform((value) => String(value ?? ''));
export const flatRecord = z.record(z.string(), scalar);
const quarryJson = z.object({ headers: z.array(z.string()), rows: z.array(z.array(scalar)) });

/** A row for each record. A record that lacks a key has no cell there. */
export function fromRecords(records: readonly { place: string; values: Record<string, string> }[]): Table {
  const keys = [...new Set(records.flatMap(({ values }) => Object.keys(values)))];
  return [
    { place: records[0]?.place ?? lineAt(0), cells: keys },
    ...records.map(({ place, values }) => {
      const cells: string[] = [];
      for (const [key, value] of Object.entries(values)) cells[keys.indexOf(key)] = value;
      return { place, cells };
    }),
  ];
}

/** Quarry's JSON download; null for any other value. */
export function fromQuarryJson(value: unknown): Table | null {
  const { headers, rows = [] } = quarryJson.safeParse(value).data ?? {};
  if (!headers) return null;
  return [{ place: 'headers', cells: headers }, ...rows.map((cells, index) => ({ place: `rows[${index}]`, cells }))];
}
