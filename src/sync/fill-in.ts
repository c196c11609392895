// Facts that cost a request for each person are read in the background, so that a wiki can be served without them.
import type { Gateway } from '../farm/gateway';
import { describeSetAside } from '../farm/reads/connected/sync-status';
import { WikiError, withWikiName } from '../mediawiki/errors';
import type { Activity } from '../mediawiki/model';
import { addActivityDue, nextActivityDue, PRIORITY, removeDue } from '../store/connected/due';
import { AccountRow } from '../store/entities';
import { findAccountsById, type AccountRecord } from '../store/people/records';
import { unreadHolders } from '../store/people/remote-ids';
import type { Transaction } from '../store/engine/transaction';
import { storeBatch } from './persist/store-batch';
import { latestActivity } from './persist/store-people';
import { readUserBatch } from './sync-global';
import { readSyncStates } from '../store/connected/sync-state';

/** Where each person costs a request, this many are stored in one transaction. */
const SINGLES_AT_ONCE = 25;

export interface FillInResult {
  read: number;
  /** Each message begins with its wiki's id. */
  problems: string[];
}

type OnStep = (step: string) => void;

async function storeActivity(
  tx: Transaction,
  asked: readonly AccountRecord[],
  found: ReadonlyMap<string, Activity>,
): Promise<void> {
  const activityOf = new Map(asked.map(({ id, name }) => [id, found.get(name)]));
  const accounts = await findAccountsById(tx, [...activityOf.keys()]);
  const changes = accounts.flatMap((account) => {
    const seen = activityOf.get(account.id);
    const observation = JSON.stringify({ ...account.observation, activityRead: true });
    return seen && account.observation ? { id: account.id, ...latestActivity(account, seen), observation } : [];
  });
  await tx.updateEach(AccountRow, changes);
  const refused = accounts.filter(({ id }) => !activityOf.get(id));
  await addActivityDue(
    tx,
    refused.map(({ id, wiki }) => ({ accountId: id, wiki, priority: PRIORITY.refused })),
  );
}

/** Reads the last activity of group holders, privileged groups first. A wiki that fails is left for the next time. */
export async function fillInActivity(gateway: Gateway, ids: readonly string[], onStep?: OnStep): Promise<FillInResult> {
  const { store, wikiClients } = gateway;
  const result: FillInResult = { read: 0, problems: [] };
  const remaining = new Set(ids);
  for (let next; !wikiClients.closed && (next = (await nextActivityDue(store.db, [...remaining], 1))[0]);) {
    const id = next.wiki;
    const wiki = (await gateway.operatorContext()).farm.wikis.get(id);
    try {
      if (!wiki?.connected) throw new WikiError('unavailable', 'the wiki is no longer connected');
      const source = wikiClients
        .reader(wiki, 'sync')
        .forSync((item) => result.problems.push(`${id}: set aside ${describeSetAside(item)}`));
      const size = Math.max(SINGLES_AT_ONCE, (await source.batchSizes()).activity);
      const due = (await nextActivityDue(store.db, [id], size)).map(({ accountId }) => accountId);
      const asked = (await findAccountsById(store.db, due)).filter(
        ({ memberships, hiddenLocally }) => memberships.length > 0 && !hiddenLocally,
      );
      const found = await source.lastActivity(asked);
      await store.writeInBackground(async (tx) => {
        await removeDue(tx, 'activity_due', due);
        await storeActivity(tx, asked, found);
      });
      onStep?.(`last activity ${(result.read += found.size)}`);
    } catch (error) {
      if (!(error instanceof WikiError)) throw error;
      result.problems.push((withWikiName(id, error) as Error).message);
      remaining.delete(id);
    }
  }
  return result;
}

/** Reads the locks and global blocks of group holders who have not been read since the central wiki's `usersDueAt`. */
export async function fillInUsers(gateway: Gateway, onStep?: OnStep): Promise<FillInResult> {
  const { db, farm } = await gateway.operatorContext();
  const central = farm.centralAuthWiki;
  const result: FillInResult = { read: 0, problems: [] };
  if (!central || central.document.historySince === null) return result;
  const since = (await readSyncStates(db)).get(central.id)?.usersDueAt ?? 0;
  const source = gateway.wikiClients
    .reader(central, 'sync')
    .forSync((item) => result.problems.push(`${central.id}: set aside ${describeSetAside(item)}`));
  try {
    const size = Math.max(2 * SINGLES_AT_ONCE, (await source.batchSizes()).users);
    for (let after = 0, due; (due = await unreadHolders(db, since, after, size)).length > 0;) {
      after = due.at(-1)?.position ?? after;
      const names = due.map(({ name }) => name);
      const batch = await readUserBatch(db, source, central, names, null);
      await gateway.store.writeInBackground((tx) => storeBatch(tx, central, batch, false));
      onStep?.(`global users ${(result.read += batch.users.size)}`);
    }
  } catch (error) {
    if (!(error instanceof WikiError)) throw error;
    result.problems.push((withWikiName(central.id, error) as Error).message);
  }
  return result;
}
