import { exemptWikisOf } from '../../farm/reads/connected/exemptions';
import { observedBlock, observedUser } from '../../farm/reads/connected/observed';
import { sameTerms } from '../../policy/block-terms';
import { stepsBetween } from '../../policy/change-plan';
import type { Wiki } from '../../policy/farm';
import { addBlocks, endBlocks, findUserBlocks, type BlockRecord } from '../../store/blocks';
import { sameDocument } from '../../store/config';
import { GLOBAL, UserRow } from '../../store/entities';
import { findAccount, findUsers } from '../../store/people/records';
import { markAccountsStale, setUserHidden } from '../../store/people/writes';
import { chunks } from '../../store/engine/sql';
import type { Transaction } from '../../store/engine/transaction';
import type { SyncBatch } from '../read/batch';
import { globalGroupRenames } from './logged-changes';
import { rebuildHistories, type Rebuild } from './rebuild-history';
import { ensureUsers } from './store-people';

/** Stores locks, hiding and global memberships. */
export async function storeUsers(tx: Transaction, batch: SyncBatch, firstSync: boolean): Promise<void> {
  if (batch.users.size === 0) return;
  const users = await ensureUsers(tx, [...batch.users.keys()], (name) => batch.users.get(name) !== null);
  const groupRenames = await globalGroupRenames(tx);
  const updates: Pick<UserRow, 'id' | 'locked' | 'remoteId' | 'observedAt'>[] = [];
  const rebuilds: Rebuild[] = [];
  for (const user of users.values()) {
    if ((user.observedAt ?? 0) > batch.fetchedAt) continue;
    const remote = batch.users.get(user.name) ?? null;
    const hidden = remote === null;
    if (hidden !== user.hidden) {
      await setUserHidden(tx, user, hidden);
      await markAccountsStale(tx, user);
    }
    updates.push({
      id: user.id,
      locked: Number((remote ?? user).locked),
      remoteId: remote?.id ?? user.remoteId,
      observedAt: batch.fetchedAt,
    });
    const regrouped =
      !!remote && stepsBetween(user.memberships, observedUser(remote, user, tx.now).memberships).length > 0;
    if (regrouped) await markAccountsStale(tx, user);
    if (!regrouped && user.observedAt !== 0 && !batch.rebuildAll) continue;
    rebuilds.push({
      holder: { ...user, hidden, wiki: GLOBAL },
      userId: user.id,
      // A hidden user's groups cannot be read.
      stated: remote && remote.groups.map((group) => ({ group, expiresAt: remote.expiries?.get(group) })),
      statedAt: batch.fetchedAt,
      previous: firstSync ? null : user.memberships,
      groupRenames,
    });
  }
  await tx.updateEach(UserRow, updates);
  await rebuildHistories(tx, rebuilds);
}

/** Lists count the global blocks of stored users. A check asks the wiki. */
export async function storeGlobalBlocks(tx: Transaction, central: Wiki, { globalBlocks }: SyncBatch): Promise<void> {
  for (const chunk of chunks([...(globalBlocks?.keys() ?? [])], 2000)) {
    const users = (await findUsers(tx, chunk)).filter((user) => user !== null);
    const stored = await findUserBlocks(
      tx,
      users.map(({ id }) => id),
      tx.now,
    );
    for (const [index, user] of users.entries()) {
      const had = stored[index] ?? [];
      const has: BlockRecord[] = [];
      for (const block of globalBlocks?.get(user.name) ?? [])
        has.push(observedBlock(central, block, await exemptWikisOf(tx, block)));
      const among = (blocks: BlockRecord[], block: BlockRecord): boolean =>
        blocks.some(
          (other) =>
            other.remoteId === block.remoteId &&
            sameTerms(other, block) &&
            sameDocument(other.exemptWikis, block.exemptWikis),
        );
      await endBlocks(
        tx,
        had.filter((block) => !among(has, block)),
      );
      for (const block of has.filter((each) => !among(had, each))) {
        const { reason, startedAt, expiresAt, exemptWikis } = block;
        const byAccountId = (await findAccount(tx, central.id, block.by ?? ''))?.id;
        await addBlocks(tx, [
          {
            wiki: GLOBAL,
            target: { userId: user.id },
            options: block,
            remoteId: block.remoteId,
            reason,
            startedAt,
            expiresAt,
            exemptWikis,
            byAccountId,
          },
        ]);
      }
    }
  }
}
