// Finds the logs that a wiki closes to visitors, and erases what was copied from them.
import { isLogAccessUnchecked, KINDS_OF_LOG } from '../../farm/reads/connected/copied-logs';
import type { Pass } from '../../farm/reads/connected/pass';
import { LOG_NAMES, LOG_TYPES } from '../../mediawiki/log-types';
import type { Wiki } from '../../policy/farm';
import { sortedUnique } from '../../policy/model';
import { eraseCopiedEntries } from '../../store/discard';
import { copiedKinds } from '../../store/log/entries';
import type { Transaction } from '../../store/engine/transaction';
import type { SyncContext } from '../sync-context';

/**
 * The types of the logs that visitors may not read. Asking costs a request, so a `confirm` pass asks only if a credential
 * could be copying such a log. A private wiki has no visitor to ask as, so only its imported settings can tell.
 */
export async function findRestrictedLogs(sync: SyncContext, kind: Pass['kind'], isPrivate: boolean): Promise<string[]> {
  const { gateway, db, wiki, source } = sync;
  const known = wiki.document.reported?.restrictedLogs ?? [];
  if (kind === 'confirm' && !isLogAccessUnchecked(wiki) && !gateway.wikiClients.readsBeyondVisitor(wiki.document))
    return known;
  const stated = wiki.policy.document.restrictedLogs ?? [];
  if (isPrivate) return sortedUnique(stated);
  const kinds = await copiedKinds(db, wiki.id);
  const hasHadEntries = LOG_NAMES.filter(
    (name) =>
      known.includes(LOG_TYPES[name]) ||
      // Both logs of renames give the same kind, and most wikis have no global ones.
      (name !== 'globalRenames' && KINDS_OF_LOG[name].some((each) => kinds.includes(each))),
  );
  return sortedUnique([...stated, ...(await source.restrictedLogs(hasHadEntries)).map((name) => LOG_TYPES[name])]);
}

/** Erases the entries copied from newly restricted logs. Returns whether there are any such logs. */
export async function eraseNewlyRestricted(tx: Transaction, before: Wiki, after: readonly string[]): Promise<boolean> {
  const known = before.document.reported?.restrictedLogs ?? [];
  const closed = LOG_NAMES.filter((name) => after.includes(LOG_TYPES[name]) && !known.includes(LOG_TYPES[name]));
  if (closed.length === 0) return false;
  await eraseCopiedEntries(
    tx,
    before.id,
    closed.flatMap((name) => KINDS_OF_LOG[name]),
  );
  return true;
}
