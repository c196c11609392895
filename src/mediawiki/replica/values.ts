// MediaWiki's ways of storing values.
import { parseRange } from '../../policy/address';
import type { Instant } from '../../policy/model';

/** From fourteen digits. */
export function instantOf(stamp: string): Instant {
  const part = (start: number, length = 2): number => Number(stamp.slice(start, start + length));
  return Date.UTC(part(0, 4), part(4) - 1, part(6), part(8), part(10), part(12));
}

/** Null for no value, and for an expiry of `infinity`. */
export function optionalInstant(stamp: string | null): Instant | null {
  return stamp !== null && /^\d{14}$/.test(stamp) ? instantOf(stamp) : null;
}

export function stampOf(at: Instant): string {
  return new Date(at).toISOString().replace(/\D/g, '').slice(0, 14);
}

export function titleText(stored: string): string {
  return stored.replaceAll('_', ' ');
}

/** The bounds of an address or a range, and a LIKE pattern for the start of every block that could cover it. */
export function hexRange(address: string): { start: string; end: string; bucket: string } | null {
  const { range } = parseRange(address, 'any');
  if (!range) return null;
  const [family, digits] = range.start.startsWith('6') ? ['v6-', 4] : ['', 2];
  const hex = (bound: string): string => family + bound.slice(1).toUpperCase();
  return {
    start: hex(range.start),
    end: hex(range.end),
    bucket: `${hex(range.start).slice(0, family.length + digits)}%`,
  };
}

/** The rows of each key, in their order. */
export function groupedBy<Row, Key>(rows: readonly Row[], keyOf: (row: Row) => Key): Map<Key, Row[]> {
  const groups = new Map<Key, Row[]>();
  for (const row of rows) {
    const own = groups.get(keyOf(row));
    if (own) own.push(row);
    else groups.set(keyOf(row), [row]);
  }
  return groups;
}
