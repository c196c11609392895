// A look-up can find that a stored name is gone before sync does. Lists, searches and the log read the store, so the store is told at once.
import { unlessDown } from '../../../mediawiki/errors';
import type { Wiki } from '../../../policy/farm';
import { StoreError } from '../../../store/errors';
import {
  findAccountsById,
  findAccountStubs,
  findUsersById,
  NOT_STORED,
  type AccountRecord,
  type UserRecord,
} from '../../../store/people/records';
import { markAccountStale, markUserStale, setAttachmentAndHiding, setUserHidden } from '../../../store/people/writes';
import type { Transaction } from '../../../store/engine/transaction';
import type { RequestContext } from '../../request-context';

/** The look-up has its answer whether or not this write succeeds, and sync finds the same later. */
async function tryToWrite({ gateway }: RequestContext, work: (tx: Transaction) => Promise<void>): Promise<void> {
  await gateway.store.writeRepeatably(work).catch((error: unknown) => {
    if (!(error instanceof StoreError)) throw error;
  });
}

/** Hides a stored account whose name and id the wiki no longer shows together. One that was only renamed is left for sync to move. */
export async function noteMissingAccount(context: RequestContext, wiki: Wiki, record: AccountRecord): Promise<void> {
  const { id, name, remoteId, observation, user } = record;
  // A transaction cannot wait for another.
  if (context.isInTransaction || record.hidden) return;
  if ((await context.syncStatus).mayBeAheadOfReplica(wiki, observation?.at ?? null)) return;
  const byId = remoteId && (await unlessDown(context.remote.accountsById.load({ wiki, name: String(remoteId) })));
  const wasRenamed = !!byId && !byId.hidden;
  if (wasRenamed && record.stale) return;
  await tryToWrite(context, async (tx) => {
    const [current] = await findAccountsById(tx, [id]);
    if (current?.name !== name || current.observation?.at !== observation?.at) return tx.discard();
    if (!wasRenamed) await setAttachmentAndHiding(tx, current, current.user, true);
    await markAccountStale(tx, wiki.id, name);
  });
  // CentralAuth hides a suppressed user on each wiki in turn, so one missing account can mean a hidden user.
  const central = wiki.farm.centralAuthWiki;
  if (wasRenamed || !central || !user) return;
  if ((await unlessDown(context.remote.userStates.load({ wiki: central, name }))) === null)
    await noteMissingUser(context, central, user);
}

/** The same for a stored user whom CentralAuth no longer shows. */
export async function noteMissingUser(context: RequestContext, central: Wiki, user: UserRecord): Promise<void> {
  const { id, name, remoteId, observedAt, hidden } = user;
  if (context.isInTransaction || id === NOT_STORED || hidden) return;
  if ((await context.syncStatus).mayBeAheadOfReplica(central, observedAt)) return;
  if (remoteId === null) {
    // A managed wiki can have users from a farm file, whom CentralAuth never knew.
    const [accounts = []] = await findAccountStubs(context.db, [name]);
    if (accounts.some(({ wiki, userId }) => userId === id && !central.farm.wikis.get(wiki)?.connected)) return;
  }
  const wasRenamed =
    remoteId && (await unlessDown(context.remote.usersById.load({ wiki: central, name: String(remoteId) })));
  if (wasRenamed && observedAt === 0) return;
  await tryToWrite(context, async (tx) => {
    const [current] = await findUsersById(tx, [id]);
    if (current?.name !== name || current.hidden || (current.observedAt ?? 0) > (observedAt ?? 0)) return tx.discard();
    if (!wasRenamed) await setUserHidden(tx, current, true);
    await markUserStale(tx, name);
  });
}
