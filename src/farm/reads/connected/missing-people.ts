// A look-up can find that a stored name is gone before sync does. Lists, searches and the log read the store, so it is told at once.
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
import type { Store } from '../../../store/store';
import type { Transaction } from '../../../store/engine/transaction';
import type { RemoteLoaders } from './remote-loaders';

/** Hides a stored person whom their wiki no longer shows. One who was only renamed is left for sync to move. */
export class MissingPeople {
  constructor(
    /** Null inside a transaction, which cannot wait for another. */
    private readonly store: Store | null,
    private readonly remote: () => RemoteLoaders,
  ) {}

  /** The look-up has its answer whether or not that can be stored, and sync finds the same later. */
  private async write(work: (tx: Transaction) => Promise<void>): Promise<void> {
    await this.store?.writeRepeatably(work).catch((error: unknown) => {
      if (!(error instanceof StoreError)) throw error;
    });
  }

  /** The wiki shows no account with this one's name and id. */
  async noteAccount(wiki: Wiki, record: AccountRecord): Promise<void> {
    const { id, name, remoteId, observation, user } = record;
    if (!this.store || record.hidden || this.remote().mayBeAheadOfReplica(wiki, observation?.at ?? null)) return;
    const byId = remoteId && (await unlessDown(this.remote().accountsById.load({ wiki, name: String(remoteId) })));
    const wasRenamed = !!byId && !byId.hidden;
    if (wasRenamed && record.stale) return;
    await this.write(async (tx) => {
      const [current] = await findAccountsById(tx, [id]);
      if (current?.name !== name || current.observation?.at !== observation?.at) return tx.discard();
      if (!wasRenamed) await setAttachmentAndHiding(tx, current, current.user, true);
      await markAccountStale(tx, wiki.id, name);
    });
    // CentralAuth hides a suppressed user on each wiki in turn.
    const central = wiki.farm.centralAuthWiki;
    if (wasRenamed || !central || !user) return;
    if ((await unlessDown(this.remote().userStates.load({ wiki: central, name }))) === null)
      await this.noteUser(central, user);
  }

  /** CentralAuth shows no user with this one's name and id. */
  async noteUser(central: Wiki, { id, name, remoteId, observedAt, hidden }: UserRecord): Promise<void> {
    if (!this.store || id === NOT_STORED || hidden || this.remote().mayBeAheadOfReplica(central, observedAt)) return;
    if (remoteId === null) {
      // A managed wiki can have users from a farm file, whom CentralAuth never knew.
      const [accounts = []] = await findAccountStubs(this.store.db, [name]);
      if (accounts.some(({ wiki, userId }) => userId === id && !central.farm.wikis.get(wiki)?.connected)) return;
    }
    const wasRenamed =
      remoteId && (await unlessDown(this.remote().usersById.load({ wiki: central, name: String(remoteId) })));
    if (wasRenamed && observedAt === 0) return;
    await this.write(async (tx) => {
      const [current] = await findUsersById(tx, [id]);
      if (current?.name !== name || current.hidden || (current.observedAt ?? 0) > (observedAt ?? 0))
        return tx.discard();
      if (!wasRenamed) await setUserHidden(tx, current, true);
      await markUserStale(tx, name);
    });
  }
}
