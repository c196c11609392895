import { quote } from './input-error';
import type { Instant } from './model';

export type ParsedInstant<T = Instant> = { at: T; problem?: undefined } | { at?: undefined; problem: string };

/** MediaWiki's timestamps have four digits for the year. */
export const LAST_INSTANT = Date.UTC(9999, 11, 31, 23, 59, 59);

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const CANONICAL = /^\d{4}-\d\d-(?:[01]\d|2[0-8])T(?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d{3})?Z$/;
const TIME = /(?:t|,? )(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(am|pm)? ?(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?$/;

type Day = [year: number, month: number, day: number];

function monthNumber(word: string): number {
  return word.length < 3 ? 0 : MONTHS.findIndex((month) => month.startsWith(word)) + 1;
}

function parseDay(text: string): Day | string {
  const numbers = (pattern: RegExp): Day | undefined => pattern.exec(text)?.slice(1).map(Number) as Day | undefined;
  const yearFirst = numbers(/^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/) ?? numbers(/^(\d{4})(\d\d)(\d\d)$/);
  if (yearFirst) return yearFirst;

  const yearLast = numbers(/^(\d\d?)[-/.](\d\d?)[-/.](\d{4})$/);
  if (yearLast) {
    const [a, b, year] = yearLast;
    if (a > 12 || a === b) return [year, b, a];
    return b > 12 ? [year, a, b] : 'could be day-first or month-first';
  }

  const words = text.replace(/^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /, '').replace(/(\d)(?:st|nd|rd|th)\b/, '$1');
  const named = (
    /^(?<day>\d\d?)\.?[ -](?<month>[a-z]+)[.,]?[ -](?<year>\d{4})$/.exec(words) ??
    /^(?<month>[a-z]+)\.? (?<day>\d\d?),? (?<year>\d{4})$/.exec(words) ??
    /^(?<year>\d{4}) (?<month>[a-z]+) (?<day>\d\d?)$/.exec(words)
  )?.groups;
  if (named) return [Number(named.year), monthNumber(named.month ?? ''), Number(named.day)];

  if (/^\d{5}(?:[.,]\d+)?$/.test(text)) return "looks like a spreadsheet's day number";
  return /^\d\d?[-/. ]\w+[-/. ]\d\d$/.test(text) ? 'has a two-digit year' : 'is not a date';
}

/** A date as people and spreadsheets write it. Without a zone it is UTC; an ambiguous one is refused. */
export function parseInstant(typed: string): ParsedInstant {
  const canonical = CANONICAL.test(typed) ? Date.parse(typed) : NaN;
  if (canonical >= 0) return { at: canonical };

  const failure = (cause: string): ParsedInstant => ({
    problem: `${quote(typed)} ${cause}; write it as 2030-01-31 or 2030-01-31T12:00:00Z`,
  });
  if (typed.length > 64) return failure('is not a date');
  const text = typed
    .trim()
    .toLowerCase()
    .replace(/[\u200e\u200f]/g, '')
    .replace(/\s+/g, ' ')
    // As a wiki shows it: "12:00, 31 January 2030 (UTC)", or "31 January 2030 at 12:00".
    .replace(/ \(utc\)$/, '')
    .replace(/^(\d\d?:\d\d(?::\d\d)?),? (.+?)(?: utc)?$/, '$2 $1')
    .replace(' at ', ' ')
    .replace(/^(\d{8})t?(\d\d)(\d\d)(\d\d)z?$/, '$1 $2:$3:$4');
  const time = TIME.exec(text);
  const day = parseDay(time ? text.slice(0, time.index) : text);
  if (typeof day === 'string') return failure(day);

  const [, h = '0', m = '0', s = '0', fraction = '0', half, sign, zoneHours = '0', zoneMinutes = '0'] = time ?? [];
  const hour = half ? (Number(h) % 12) + (half === 'pm' ? 12 : 0) : Number(h);
  const [year, month, date] = day;
  const midnight = new Date(Date.UTC(year, month - 1, date));
  const real = midnight.getUTCFullYear() === year && midnight.getUTCMonth() === month - 1;
  if (!real || Number(h) > (half ? 12 : 23) || Number(m) > 59 || Number(s) > 59 || Number(zoneHours) > 14) {
    return failure('is not a real date');
  }
  const offset = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  const milliseconds = Number(fraction.padEnd(3, '0').slice(0, 3));
  const at = midnight.getTime() + ((hour * 60 + Number(m) - offset) * 60 + Number(s)) * 1000 + milliseconds;
  return at < 0 || at > LAST_INSTANT ? failure('is outside the years 1970 to 9999') : { at };
}

export function formatInstant(at: Instant): string {
  return new Date(at).toISOString().replace('.000Z', 'Z');
}
