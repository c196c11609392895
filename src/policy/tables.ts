import { authorizedGroups } from './authority';
import type { Wiki } from './farm';
import { sortedUnique } from './model';
import type { Group, Policy } from './policy';
import type { AuthorizedGroup } from './reasons';

export const CELL_STATES = ['GRANTED', 'INHERITED', 'DENIED', 'REVOKED', 'DEPENDS', 'LIMITED'] as const;
export type CellState = (typeof CELL_STATES)[number];

export interface Cell {
  column: string;
  state: CellState;
  note: string | null;
}

/** A group of this name would take the column's place. */
export const BLOCKED_COLUMN = '(blocked)';

/** What a sitewide block leaves to its settings. */
const BLOCK_OPTIONS = new Map([
  ['createaccount', 'Unless the block prevents account creation.'],
  ['sendemail', 'Unless the block prevents e-mail.'],
  ['edit', "Only one's own talk page, if the block allows it."],
]);
/** Rights that only show things or lift limits, so that a block does not stop their use. */
const PASSIVE_RIGHTS =
  /^(?:read|writeapi|apihighlimits|(?:view|edit)my(?:watchlist|privateinfo|options)|abusefilter-(?:log|log-detail|view))$/;

/** The groups that a member of this one has as well. An assigned group's members are taken to be autoconfirmed. */
function implied(policy: Policy, group: Group): string[] {
  if (group.name === '*') return [];
  if (group.name === 'user' || group.name === 'temp') return ['*'];
  const established = !group.implicit && group.inherits !== 'autoconfirmed' && policy.groups.has('autoconfirmed');
  return ['*', 'user', ...(established ? ['autoconfirmed'] : [])];
}

function groupCell(policy: Policy, group: Group, right: string): Omit<Cell, 'column'> {
  const groups = [group, ...policy.named(implied(policy, group))];
  const revoking = groups.find(({ revokes }) => revokes.includes(right));
  if (revoking) return { state: 'REVOKED', note: `Revoked by ${revoking.name}.` };
  if (policy.isImplicitRight(right)) return { state: 'INHERITED', note: 'Everyone has it.' };
  const source = groups.find(({ rights }) => rights.includes(right));
  if (!source) {
    if (right === 'purge' && groups.some(({ rights }) => rights.includes('read'))) {
      return { state: 'LIMITED', note: 'After a confirmation.' };
    }
    const changes = right === 'userrights' ? sortedUnique([...group.add, ...group.remove]) : [];
    return changes.length > 0
      ? { state: 'LIMITED', note: `Only for ${changes.join(', ')}.` }
      : { state: 'DENIED', note: null };
  }
  if (right === 'sendemail') return { state: 'DEPENDS', note: 'With a confirmed e-mail address.' };
  const isNew = !groups.some(({ rights }) => rights.includes('autoconfirmed') || rights.includes('noratelimit'));
  const limits = policy.document.rateLimits?.[right];
  const rate = isNew && (group.name === '*' ? limits?.ip : limits?.newbie);
  if (rate) return { state: 'LIMITED', note: `${rate.count} in ${rate.seconds} seconds.` };
  if (group.ownRights.includes(right)) return { state: 'GRANTED', note: null };
  return { state: 'INHERITED', note: `From ${source === group ? group.inherits : source.name}.` };
}

/** The column for a registered account under a sitewide block. */
function blockedCell(policy: Policy, right: string): Omit<Cell, 'column'> {
  if (!policy.rightSet(['*', 'user']).has(right)) return { state: 'DENIED', note: null };
  const option = BLOCK_OPTIONS.get(right);
  if (option) return { state: 'DEPENDS', note: option };
  return PASSIVE_RIGHTS.test(right)
    ? { state: 'INHERITED', note: 'A block does not touch it.' }
    : { state: 'REVOKED', note: 'Still held, but the block stops its use.' };
}

/** Visitors first, then by rising trust as far as that is usual, then by name. */
export function tableColumns(policy: Policy): string[] {
  const usual = ['*', 'user', 'autoconfirmed', 'bot', 'sysop', 'bureaucrat'].filter((name) => policy.groups.has(name));
  return [...new Set([BLOCKED_COLUMN, ...usual, ...policy.groups.keys()])];
}

export function tableCells(policy: Policy, right: string, columns: readonly string[]): Cell[] {
  return columns.map((column) => {
    const group = policy.groups.get(column);
    return { column, ...(group ? groupCell(policy, group, right) : blockedCell(policy, right)) };
  });
}

/** Every right that means something on the wiki, through its own groups or global ones. */
export function rightsOn(wiki: Wiki): string[] {
  const global = wiki.farm.globalGroupsOn(wiki).flatMap(({ rights }) => rights);
  return sortedUnique([...wiki.policy.rights, ...global]);
}

export interface GiveTakeRow extends AuthorizedGroup {
  give: string[];
  take: string[];
  giveSelf: string[];
  takeSelf: string[];
}

/** One row for each group that can change any group on the wiki. */
export function giveTakeTable(wiki: Wiki): GiveTakeRow[] {
  const rows = new Map<string, GiveTakeRow>();
  const rowOf = (who: AuthorizedGroup): GiveTakeRow => {
    const key = [who.authority, who.wiki, who.group].join('\n');
    const row = rows.get(key) ?? { ...who, give: [], take: [], giveSelf: [], takeSelf: [] };
    rows.set(key, row);
    return row;
  };
  for (const group of wiki.policy.assignable) {
    for (const [kind, list] of [
      ['add', 'give'],
      ['remove', 'take'],
    ] as const) {
      for (const who of authorizedGroups(wiki, kind, group)) rowOf(who)[list].push(group);
      for (const row of authorizedGroups(wiki, kind, group, true).map(rowOf)) {
        if (!row[list].includes(group)) row[`${list}Self`].push(group);
      }
    }
  }
  const order = (row: GiveTakeRow): string =>
    [row.authority === 'LOCAL' ? 0 : 1, row.wiki === null ? 1 : 0, row.group].join();
  return [...rows.values()].sort((a, b) => (order(a) < order(b) ? -1 : 1));
}
