import { looksLikeAddress } from './address';

export const MAX_NAME_BYTES = 255;

const DIRECTION_MARKS = /[\u200e\u200f\u202a-\u202e]/g;
const SPACES = /[ _\u00a0\u1680\u180e\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]+/g;
const FORBIDDEN = /[#<>[\]|{}/\p{Cc}\p{Cs}\ufffd]/u;
const GEORGIAN = /[\u10d0-\u10ff]/;
// Most names are already in this form, and skipping the Unicode work pays in batches and imports.
const PLAIN = /^[A-Z][A-Za-z0-9'-]*(?: [A-Za-z0-9'-]+)*$/;

/** Spaces, direction marks and composition, as in any MediaWiki title. */
export function normaliseTitle(typed: string): string {
  return typed.replace(DIRECTION_MARKS, '').normalize('NFC').replace(SPACES, ' ').replace(/^ | $/g, '');
}

export function capitalise(text: string): string {
  const [first = ''] = text;
  const upper = first.toUpperCase();
  return [...upper].length === 1 && !GEORGIAN.test(first) ? (upper + text.slice(first.length)).normalize('NFC') : text;
}

export type ParsedName = { name: string; problem?: undefined } | { name?: undefined; problem: string };

/** A typed user name in the form that MediaWiki stores, or why it cannot be one. */
export function parseName(typed: string): ParsedName {
  if (typed.length <= MAX_NAME_BYTES && PLAIN.test(typed)) return { name: typed };
  const name = capitalise(normaliseTitle(typed));
  if (name === '') return { problem: 'it is empty' };
  if (Buffer.byteLength(name) > MAX_NAME_BYTES) return { problem: `it is longer than ${MAX_NAME_BYTES} bytes` };
  if (looksLikeAddress(name)) return { problem: 'it is an IP address' };
  const forbidden = FORBIDDEN.exec(name);
  return forbidden ? { problem: `it contains ${JSON.stringify(forbidden[0])}` } : { name };
}

/** A sign-on plug-in or an old version may have stored a name as it came, such as `Under_score`. A wiki finds that only by its id. */
export function isNormalName(name: string): boolean {
  return parseName(name).name === name;
}

export function isTemporaryName(name: string): boolean {
  return name.startsWith('~') && /^~\d{4}(?:-\d+)+$/.test(name);
}

/** Orders names as both databases do: by code point, which is the order of their UTF-8 bytes. */
export function compareNames(a: string, b: string): number {
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}
