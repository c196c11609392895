import { LAST_INSTANT, parseInstant, type ParsedInstant } from './dates';
import { quote } from './input-error';
import { DAY, SECOND, type Instant } from './model';

const FIXED_UNITS = new Map([
  ['sec', SECOND],
  ['second', SECOND],
  ['min', 60 * SECOND],
  ['minute', 60 * SECOND],
  ['hour', 3600 * SECOND],
  ['day', DAY],
  ['week', 7 * DAY],
  ['fortnight', 14 * DAY],
]);
const MONTH_UNITS = new Map([
  ['month', 1],
  ['year', 12],
]);

export function meansForever(typed: string): boolean {
  return /^(?:infinite|indefinite|infinity|never)$/i.test(typed.trim());
}

/**
 * Moves an instant by a duration such as `1 year 2 weeks`; null if it is not one.
 * Months overflow as in MediaWiki: a month after 31 January is in early March.
 */
export function shiftBy(typed: string, from: Instant, direction: 1 | -1): Instant | null {
  if (typed.length > 100) return null;
  let months = 0;
  let milliseconds = 0;
  const terms = typed
    .trim()
    .toLowerCase()
    .replace(/^tomorrow$/, '1 day');
  const rest = terms.replace(/\+?(\d{1,9}) *([a-z]+?)s?(?:,? and |, *| +|$)/g, (term, count: string, unit: string) => {
    if (!FIXED_UNITS.has(unit) && !MONTH_UNITS.has(unit)) return term;
    milliseconds += Number(count) * (FIXED_UNITS.get(unit) ?? 0);
    months += Number(count) * (MONTH_UNITS.get(unit) ?? 0);
    return '';
  });
  if (terms === '' || rest !== '') return null;
  const date = new Date(from);
  date.setUTCMonth(date.getUTCMonth() + direction * months);
  const at = date.getTime() + direction * milliseconds;
  return Number.isNaN(at) ? direction * Infinity : at;
}

/** An expiry as people type it, to the second. Null means that it never comes. */
export function parseExpiry(typed: string | null | undefined, now: Instant): ParsedInstant<Instant | null> {
  if (typed === null || typed === undefined || meansForever(typed)) return { at: null };
  const shifted = shiftBy(typed, now, 1);
  const parsed = shifted === null ? parseInstant(typed) : { at: shifted };
  if (parsed.at === undefined) return { problem: `The expiry ${parsed.problem}, or as "3 months" or "infinite".` };
  if (parsed.at > LAST_INSTANT)
    return { problem: `The expiry ${quote(typed)} is after the year 9999; use "infinite".` };
  const at = Math.floor(parsed.at / SECOND) * SECOND;
  return at > now ? { at } : { problem: `The expiry ${quote(typed)} is in the past.` };
}
