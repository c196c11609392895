import ipaddr from 'ipaddr.js';

/** One address or a CIDR range. */
export interface AddressRange {
  /** The canonical spelling. */
  text: string;
  /** The bounds, as the IP version and fixed-width hex, so that they compare as text. */
  start: string;
  end: string;
}

/** MediaWiki's default limits on how wide a range block may be. */
const WIDEST_PREFIX = { ipv4: 16, ipv6: 19 };
/** The version digit and the first 16 bits: no block reaches outside the addresses that share them. */
export const RANGE_BUCKET_LENGTH = 5;

export function looksLikeAddress(text: string): boolean {
  return (
    /^\d{1,3}\.\d{1,3}\.\d{1,3}\.(?:\d{1,3}|xxx)(?:\/\d+)?$/.test(text) ||
    ipaddr.IPv6.isValid(text.replace(/\/\d+$/, ''))
  );
}

function parseHost(text: string): ipaddr.IPv4 | ipaddr.IPv6 | null {
  if (/^\d{1,3}(?:\.\d{1,3}){3}$/.test(text)) {
    // Leading zeros are decimal in MediaWiki, and octal to the library.
    const octets = text.split('.').map(Number);
    return octets.every((octet) => octet < 256) ? new ipaddr.IPv4(octets) : null;
  }
  return !text.includes('%') && ipaddr.IPv6.isValid(text) ? ipaddr.process(text) : null;
}

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

function boundOf(bytes: readonly number[]): string {
  return bytes.reduce((text, byte) => text + (HEX[byte] ?? ''), bytes.length === 4 ? '4' : '6');
}

export function parseAddress(typed: string): AddressRange | null {
  const host = parseHost(typed.trim());
  if (!host) return null;
  const bound = boundOf(host.toByteArray());
  return { text: host.toString(), start: bound, end: bound };
}

export function parseRange(
  typed: string,
  width: 'blockable' | 'any' = 'blockable',
): { range: AddressRange; problem?: undefined } | { range?: undefined; problem: string } {
  const [, hostText = '', prefixText] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(typed.trim()) ?? [];
  const host = parseHost(hostText);
  if (!host) return { problem: 'it is not an IP address or a CIDR range' };
  const bytes = host.toByteArray();
  const bits = bytes.length * 8;
  const prefix = prefixText === undefined ? bits : Number(prefixText);
  const widest = width === 'any' ? 0 : WIDEST_PREFIX[host.kind()];
  if (prefix > bits || prefix < widest) return { problem: `its prefix must be from /${widest} to /${bits}` };

  const hostBits = (index: number): number => 0xff >> Math.min(8, Math.max(0, prefix - index * 8));
  const first = bytes.map((byte, index) => byte & ~hostBits(index));
  const last = bytes.map((byte, index) => byte | hostBits(index));
  const text = ipaddr.fromByteArray(first).toString() + (prefix === bits ? '' : `/${prefix}`);
  return { range: { text, start: boundOf(first), end: boundOf(last) } };
}

export function contains(range: AddressRange, inner: AddressRange): boolean {
  return range.start <= inner.start && range.end >= inner.end;
}
