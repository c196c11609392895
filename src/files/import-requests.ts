import { parseExpiry } from '../policy/expiry';
import type { Farm, Wiki } from '../policy/farm';
import { InputError, quote } from '../policy/input-error';
import { groupsAsked, REQUEST_STATES } from '../policy/requests';
import { GLOBAL } from '../store/entities';
import type { PersonIds } from '../store/log/entries';
import { findAccount, findUser } from '../store/people/records';
import { addComment } from '../store/requests/comments';
import { addRequest, requestsOf, type RequestRecord } from '../store/requests/records';
import type { Transaction } from '../store/engine/transaction';
import type { RequestEntry } from './farm-format';
import type { Faults } from './faults';
import type { ImportSource } from './sources';

/** Their account on the wiki, or else their global user. */
async function personNamed(tx: Transaction, wiki: Wiki | null, name: string): Promise<PersonIds> {
  const account = wiki && (await findAccount(tx, wiki.id, name));
  if (account) return { accountId: account.id, userId: (wiki.centralLogin && account.user?.id) || null };
  const user = wiki?.centralLogin === false ? null : await findUser(tx, name);
  if (!user) throw new InputError(`there is no ${wiki ? `account on ${wiki.id}` : 'global user'} named ${quote(name)}`);
  return { accountId: null, userId: user.id };
}

function checkGroups(farm: Farm, wiki: Wiki | null, entry: RequestEntry): void {
  const groups = groupsAsked(entry);
  if (groups.length === 0) throw new InputError('a request needs `add` or `remove`');
  if (groups.length < entry.add.length + entry.remove.length) throw new InputError('it names a group twice');
  const unknown = groups.find(
    (group) => !(wiki ? wiki.policy.assignable.includes(group) : farm.globalGroups.has(group)),
  );
  if (unknown !== undefined) throw new InputError(`${quote(unknown)} is not a group that can be assigned there`);
  for (const { expiry } of entry.add) {
    const { problem } = parseExpiry(expiry, entry.createdAt);
    if (problem !== undefined) throw new InputError(problem);
  }
}

/** Returns false if the farm already has the request, or an undecided one like it. */
async function importRequest(tx: Transaction, farm: Farm, entry: RequestEntry): Promise<boolean> {
  const { user, by = user, createdAt, acceptedAt, comments } = entry;
  const wiki = entry.wiki === undefined ? null : farm.wikis.get(entry.wiki);
  if (wiki === undefined) throw new InputError(`unknown wiki ${quote(entry.wiki ?? '')}`);
  if (!wiki && !farm.central) throw new InputError('a request for global groups needs a central wiki');
  if ((wiki ?? farm.central)?.connected) throw new InputError('a file holds requests for managed wikis only');
  checkGroups(farm, wiki, entry);
  if ([acceptedAt ?? createdAt, ...comments.map(({ at }) => at)].some((at) => at < createdAt || at > tx.now))
    throw new InputError('its dates must lie between `createdAt` and now');
  const target = await personNamed(tx, wiki, user);
  if (wiki && target.accountId === null) throw new InputError(`${wiki.id} has no account ${quote(user)}`);
  const [id, groups] = [wiki?.id ?? GLOBAL, groupsAsked(entry)];
  const repeats = (other: RequestRecord): boolean =>
    other.wiki === id &&
    (other.createdAt === createdAt || other.closedAt === null) &&
    groupsAsked(other.change).some((group) => groups.includes(group));
  if ((await requestsOf(tx, 'target', target, REQUEST_STATES)).some(repeats)) return false;
  const requester = await personNamed(tx, wiki, by);
  const openedAt = by === user ? createdAt : acceptedAt;
  const request = await addRequest(tx, { wiki: id, change: entry, target, requester, createdAt, openedAt });
  await addComment(tx, request.id, { kind: 'statement', author: requester, body: entry.reason, at: createdAt });
  for (const { user: name, at, text: body, stance } of comments.toSorted((a, b) => a.at - b.at)) {
    if (stance && name === user) throw new InputError(`${quote(name)} cannot ${stance} a request about themselves`);
    const author = await personNamed(tx, wiki, name);
    await addComment(tx, request.id, {
      kind: 'comment',
      author,
      body,
      at,
      stance: stance && (stance === 'support' ? 'SUPPORT' : 'OPPOSE'),
    });
  }
  return true;
}

/** Adds a file's undecided requests, and returns how many were new. */
export async function importRequests(
  tx: Transaction,
  farm: Farm,
  source: ImportSource,
  faults: Faults,
): Promise<number> {
  // After an earlier fault the files' people are not stored, so a missing one says nothing.
  if (faults.found) return 0;
  let count = 0;
  for (const { request, place } of source.requests ?? []) {
    try {
      count += Number(await importRequest(tx, farm, request));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.add(source.name, `${place}: ${error.message}`);
    }
  }
  return count;
}
