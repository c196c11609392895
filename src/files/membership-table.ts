import type { Farm } from '../policy/farm';
import { quote } from '../policy/input-error';
import { parseCopiedName } from './copied-names';
import { accountEntry, membershipEntry, type AccountEntry, type PlacedUser, type UserEntry } from './farm-format';
import type { Row, Table } from './tables';

/** Headings as people write them, and as MediaWiki's and CentralAuth's tables name their columns. */
const HEADINGS = {
  wiki: ['wiki', 'wikiid', 'dbname', 'database', 'database()', 'site', 'project'],
  user: ['user', 'username', 'name', 'account', 'guname', 'actorname'],
  group: ['group', 'groups', 'usergroup', 'usergroups', 'groupname', 'uggroup', 'guggroup'],
  expiresAt: [
    'expiry',
    'expires',
    'expiresat',
    'expiration',
    'expirydate',
    'until',
    'duration',
    'ugexpiry',
    'gugexpiry',
  ],
  startedAt: ['start', 'started', 'startedat', 'since', 'granted'],
  endedAt: ['ended', 'endedat', 'removed'],
  note: ['note', 'notes', 'comment', 'comments', 'reason', 'remarks'],
  editCount: ['editcount', 'usereditcount'],
  registeredAt: ['registeredat', 'userregistration'],
  /** A wiki's own ids, which mean nothing here. */
  ignored: ['userid', 'uguser', 'guid', 'guguser', 'actorid'],
};
const REPEATABLE: Column[] = ['note', 'ignored'];
const SQL_NULL = /^(?:NULL|\\N)$/;
const GLOBAL_WIKI = 'global';

type Column = keyof typeof HEADINGS;
type Report = (detail: string) => void;

function simplified(heading: string): string {
  return heading.toLowerCase().replace(/[\s_"`-]/g, '');
}

function columnOf(heading: string): Column | undefined {
  // The client names an unaliased expression by its text.
  const name = simplified(heading).replace(/^groupconcat\((?:distinct)?(g?uggroup).*/, '$1');
  return (Object.keys(HEADINGS) as Column[]).find((column) => HEADINGS[column].includes(name));
}

export function isMembershipHeader(cells: string[]): boolean {
  const columns = cells.map(columnOf);
  return columns.includes('user') && columns.includes('group');
}

/** An unknown column is refused, since it might be a misspelt expiry. */
function headerFaults({ place, cells }: Row, wiki: string | undefined): string[] {
  const columns = cells.map(columnOf);
  const known = 'the columns are wiki, user, group, expiry, start, ended and note';
  const faults = cells.flatMap((heading, index) => {
    const column = columns[index];
    const fault = column
      ? columns.indexOf(column) < index && !REPEATABLE.includes(column) && 'repeats another'
      : heading.trim() !== '' && 'is unknown';
    return fault ? `the column ${quote(heading.trim())} ${fault}; ${known}` : [];
  });
  if (!columns.includes('wiki') && wiki === undefined)
    faults.push('there is no column for the wiki; add one, or name the wiki with --wiki');
  return faults.map((fault) => `${place}: ${fault}`);
}

/** A cell that is not one group's name may list several. A name with a space or a comma is kept whole if it is known. */
function groupsIn(cell: string, isKnown: (name: string) => boolean): string[] {
  if (isKnown(cell)) return [cell];
  return cell
    .split(/[,;|\n]/)
    .map((part) => part.trim())
    .flatMap((part) => {
      const words = part.split(/\s+/).filter((word) => word !== 'and');
      return !isKnown(part) && words.every(isKnown) ? words : part;
    })
    .filter((part) => part !== '');
}

/** A user whose parts are placed by the row that they came from. */
class TableUser implements PlacedUser {
  readonly user: UserEntry & Required<Pick<UserEntry, 'accounts' | 'globalGroups'>>;
  readonly places = new Map<unknown, string>();

  constructor(name: string, place: string) {
    this.user = { name, accounts: [], globalGroups: [] };
    this.places.set(this.user, place);
  }

  place(path: (string | number)[]): string {
    let part: unknown = this.user;
    let place = this.places.get(part) ?? '';
    for (const key of path) {
      part = (part as Record<string, unknown> | undefined)?.[key];
      place = this.places.get(part) ?? place;
    }
    return place;
  }

  account(wiki: string, place: string): AccountEntry {
    const known = this.user.accounts.find((each) => each.wiki === wiki);
    if (known) return known;
    const account = { wiki, groups: [] };
    this.user.accounts.push(account);
    this.places.set(account, place);
    return account;
  }
}

const accountFacts = accountEntry.pick({ editCount: true, registeredAt: true });

/** One membership a row, or several with one expiry. `defaultWiki` stands in for a missing column. */
export function readMemberships(table: Table, farm: Farm, report: Report, defaultWiki?: string): PlacedUser[] {
  const [header, ...rows] = table;
  if (!header) return [];
  const columns = header.cells.map(columnOf);
  const fallback = header.cells.some((cell) => simplified(cell).includes('guggroup')) ? GLOBAL_WIKI : defaultWiki;
  for (const fault of headerFaults(header, fallback)) report(fault);
  if (!columns.includes('wiki') && fallback === undefined) return [];

  const users = new Map<string, TableUser>();
  for (const { place, cells: written } of rows) {
    const cells = written.map((cell) => cell.trim());
    if (cells.every((cell) => cell === '')) continue;
    const problems: string[] = [];
    const text = (column: Column): string => cells[columns.indexOf(column)] ?? '';
    /** Undefined where the row has no such cell, which is not the same as an empty one. */
    const value = (column: Column): string | undefined => cells[columns.indexOf(column)]?.replace(SQL_NULL, '');

    const stray = cells.find((cell, index) => !!cell && !header.cells[index]?.trim());
    if (stray !== undefined) {
      report(`${place}: ${quote(stray)} is under no heading; quote any value that holds the separator`);
      continue;
    }
    const named = columns.includes('wiki') ? text('wiki') : (fallback ?? '');
    // A replica's database is the wiki's id with `_p`.
    const id = farm.wikis.has(named) ? named : (farm.wikis.get(named.replace(/_p$/, ''))?.id ?? named);
    const isGlobal = id.toLowerCase() === GLOBAL_WIKI;
    const policy = farm.wikis.get(id)?.policy;
    if (id === '') problems.push('the wiki is empty; write "global" for a global group');

    // The central wiki's log names an account as Name@wiki.
    const typed = text('user').endsWith(`@${id}`) ? text('user').slice(0, -id.length - 1) : text('user');
    const { name, problem } = parseCopiedName(typed, policy?.namespaces);
    if (problem) problems.push(typed === '' ? 'the user is empty' : `${quote(typed)} is not a user name: ${problem}`);

    const groups = groupsIn(text('group'), (group) => !!(isGlobal ? farm.globalGroups : policy?.groups)?.has(group));
    if (groups.length === 0) problems.push('the group is empty');
    const notes = cells.filter((cell, index) => columns[index] === 'note' && !!cell && !SQL_NULL.test(cell));
    const terms = { expiresAt: value('expiresAt'), startedAt: value('startedAt'), endedAt: value('endedAt') };
    const memberships = groups.map((group) => membershipEntry.safeParse({ group, ...terms, note: notes.join('; ') }));
    const facts = accountFacts.safeParse({
      editCount: value('editCount') ? Number(value('editCount')) : undefined,
      registeredAt: value('registeredAt') || undefined,
    });
    for (const { error } of [...memberships, facts])
      problems.push(...(error?.issues.map(({ message }) => message) ?? []));
    for (const each of new Set(problems)) report(`${place}: ${each}`);
    if (name === undefined || problems.length > 0) continue;

    const entry = users.get(name) ?? new TableUser(name, place);
    users.set(name, entry);
    const held = isGlobal ? entry.user.globalGroups : Object.assign(entry.account(id, place), facts.data).groups;
    for (const { data } of memberships) {
      if (!data) continue;
      held?.push(data);
      entry.places.set(data, place);
    }
  }
  return [...users.values()];
}
