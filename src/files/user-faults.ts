import type { Farm } from '../policy/farm';
import { quote } from '../policy/input-error';
import type { Instant } from '../policy/model';
import { isTemporaryName } from '../policy/names';
import { nearestHint } from '../policy/nearest';
import type { MembershipEntry, UserEntry } from './farm-format';

export type Fault = { path: (string | number)[]; cause: string };

/** When a listed membership ended; null while it holds. */
export function endedAt({ endedAt: ended, expiresAt }: MembershipEntry, now: Instant): Instant | null {
  const end = Math.min(ended ?? Infinity, expiresAt ?? Infinity);
  return end <= now ? end : null;
}

/** `denialOf` says why a group cannot be held now. One that is over may name a group that is gone. */
function* membershipFaults(
  path: Fault['path'],
  name: string,
  memberships: readonly MembershipEntry[],
  now: Instant,
  denialOf: (group: string) => string | null,
): Generator<Fault> {
  for (const [index, entry] of memberships.entries()) {
    const { group, startedAt, expiresAt } = entry;
    const open = endedAt(entry, now) === null;
    const twice =
      open && memberships.slice(0, index).some((other) => other.group === group && endedAt(other, now) === null);
    const cause =
      (isTemporaryName(name) ? 'a temporary account can hold no group' : null) ??
      (entry.endedAt ? null : denialOf(group)) ??
      (twice ? `${quote(group)} is listed twice` : null) ??
      (Math.max(startedAt ?? 0, entry.endedAt ?? 0) > now
        ? 'a membership cannot start or have ended in the future; a future end is an expiry'
        : null) ??
      ((startedAt ?? 0) > Math.min(entry.endedAt ?? Infinity, expiresAt ?? Infinity)
        ? 'the membership ends before it starts'
        : null);
    if (cause) yield { path: [...path, index], cause };
  }
}

/** Someone known only on private or fishbowl wikis gets no global user, whose name would be public. */
export function isLocalOnly(farm: Farm, { accounts = [], globalGroups = [] }: UserEntry): boolean {
  return (
    accounts.length > 0 &&
    globalGroups.length === 0 &&
    accounts.every(({ wiki }) => farm.wikis.get(wiki)?.centralLogin === false)
  );
}

function unknown(what: string, name: string, known: Iterable<string>, where = ''): string {
  return `unknown ${what} ${quote(name)}${where}.${nearestHint(name, known)}`;
}

/** What in a user's entry the farm cannot hold. */
export function* userFaults(farm: Farm, user: UserEntry, now: Instant): Generator<Fault> {
  const { name, globalGroups, accounts = [], locked, hidden } = user;
  if (locked && isLocalOnly(farm, user))
    yield { path: ['locked'], cause: 'a lock does not reach private or fishbowl wikis; block the account instead' };
  if (farm.centralAuthWiki && (globalGroups?.length || locked !== undefined || hidden !== undefined)) {
    const cause = `global groups and locks come from CentralAuth on ${farm.centralAuthWiki.id}, not from a file`;
    yield { path: [], cause };
  } else if (globalGroups) {
    yield* membershipFaults(['globalGroups'], name, globalGroups, now, (group) =>
      farm.globalGroups.has(group) ? null : unknown('global group', group, farm.globalGroups.keys()),
    );
  }

  const seen = accounts.length > 1 ? new Set<string>() : null;
  for (const [index, { wiki: id, groups }] of accounts.entries()) {
    const wiki = farm.wikis.get(id);
    if (!wiki || wiki.connected || seen?.has(id)) {
      const cause = !wiki
        ? unknown('wiki', id, farm.wikis.keys())
        : wiki.connected
          ? `${id} is a connected wiki: its accounts come from sync`
          : `duplicate account on ${id}`;
      yield { path: ['accounts', index, 'wiki'], cause };
      continue;
    }
    seen?.add(id);
    if (!groups?.length) continue;
    yield* membershipFaults(['accounts', index, 'groups'], name, groups, now, (group) => {
      const defined = wiki.policy.groups.get(group);
      if (!defined) return unknown('group', group, wiki.policy.assignable, ` on ${id}`);
      return defined.implicit ? `${quote(group)} is implicit, so it is never assigned` : null;
    });
  }
}
