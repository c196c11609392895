// A seeded farm of any size. Each user has an account on the big wiki and one elsewhere, so the big wiki holds half.
import { closeSync, openSync, writeSync } from 'node:fs';

export const WIKIS = 1000;
export const BIG = 'w0';
export const CALLER = 'Bench bureaucrat';

/** A well-spread number in [0, 1) for a user and a purpose. */
export function chance(index, purpose) {
  let value = Math.imul(index + 1, 0x9e3779b1) ^ Math.imul(purpose + 1, 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  value = Math.imul(value ^ (value >>> 15), 0x846ca68b);
  return ((value ^ (value >>> 16)) >>> 0) / 2 ** 32;
}

/** Names come in no order, as real ones do, which is the hard case for an index. */
export const nameOf = (index) => `U${Math.floor(chance(index, 0) * 36 ** 5).toString(36)} ${index}`;

const SHARES = { sysop: 0.01, bot: 0.008, 'interface-admin': 0.002, bureaucrat: 0.001 };

function account(index, wiki, purpose) {
  const groups = Object.entries(SHARES)
    .filter(([, share], position) => chance(index, purpose + position) < share)
    .map(([group]) => (chance(index, purpose + 5) < 0.2 ? { group, expiresAt: '2099-01-01T00:00:00Z' } : { group }));
  const registeredAt = new Date(1.1e12 + Math.floor(chance(index, purpose + 6) * 5e8) * 1000)
    .toISOString()
    .replace('.000', '');
  return { wiki, registeredAt, editCount: Math.floor(chance(index, purpose + 7) ** 6 * 5000), groups };
}

export function userOf(index) {
  const other = `w${1 + Math.floor(chance(index, 1) ** 3 * (WIKIS - 1))}`;
  return { name: nameOf(index), accounts: [account(index, BIG, 10), account(index, other, 20)] };
}

export const configuration = {
  format: 1,
  centralWiki: BIG,
  wikis: Array.from({ length: WIKIS }, (_, index) => ({ id: `w${index}`, policy: 'mediawiki' })),
  users: [{ name: CALLER, accounts: [{ wiki: BIG, groups: [{ group: 'bureaucrat' }, { group: 'sysop' }] }] }],
  blocks: Array.from({ length: 200 }, (_, index) => ({ wiki: BIG, ip: `198.18.${index}.0/25` })),
};

export function writeUsers(path, accounts) {
  const file = openSync(path, 'w');
  for (let start = 0; start < accounts / 2; start += 10_000) {
    const count = Math.min(10_000, accounts / 2 - start);
    writeSync(
      file,
      Array.from({ length: count }, (_, offset) => `${JSON.stringify(userOf(start + offset))}\n`).join(''),
    );
  }
  closeSync(file);
}
