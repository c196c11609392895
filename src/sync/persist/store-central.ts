import { observedUser } from '../../farm/reads/connected/observed';
import { stepsBetween } from '../../policy/change-plan';
import { GLOBAL, UserRow } from '../../store/entities';
import { markAccountsStale, setUserHidden } from '../../store/people/writes';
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
