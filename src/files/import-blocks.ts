import { partialTerms, sameTerms } from '../policy/block-terms';
import type { Farm } from '../policy/farm';
import { InputError, quote } from '../policy/input-error';
import { inForce } from '../policy/model';
import { addBlocks, endBlocks, findBlocksOn } from '../store/blocks';
import { findAccounts, type AccountRecord } from '../store/people';
import type { Transaction } from '../store/transaction';
import type { BlockEntry } from './farm-format';
import type { Faults } from './faults';
import type { ImportSource } from './sources';

/** Places the listed blocks, each in place of any other on its target, and returns how many were new. */
export async function importBlocks(tx: Transaction, farm: Farm, source: ImportSource, faults: Faults): Promise<number> {
  const accounts = await findAccounts(
    tx,
    source.blocks.map(({ block }) => ({ wiki: block.wiki, name: block.user ?? '' })),
  );
  // After an earlier fault the files' accounts are not stored, so a missing one says nothing.
  const accountsStored = !faults.found;
  const blocked = new Set<string>();

  async function place(entry: BlockEntry, account: AccountRecord | null): Promise<boolean> {
    const wiki = farm.wikis.get(entry.wiki);
    if (!wiki) throw new InputError(`unknown wiki ${quote(entry.wiki)}`);
    if (wiki.connected) throw new InputError(`${wiki.id} is a connected wiki: its blocks come from sync`);
    const partial = entry.partial ? partialTerms(wiki, entry.partial) : null;
    const target = entry.ip ?? (account && { accountId: account.id });
    if (!target && !accountsStored) return false;
    if (!target) throw new InputError(`${wiki.id} has no account ${quote(entry.user ?? '')}`);
    const terms = {
      ...entry,
      partial,
      preventAccountCreation: entry.preventAccountCreation ?? !partial,
      preventEmail: entry.preventEmail ?? !partial,
    };

    const active = inForce(terms, tx.now);
    const key = JSON.stringify([wiki.id, target]);
    if (active && blocked.has(key)) throw new InputError('duplicate block: the file already blocks this target');
    if (active) blocked.add(key);
    const existing = await findBlocksOn(tx, wiki.id, target);
    if (existing.some((block) => sameTerms(block, terms))) return false;
    await endBlocks(tx, active ? existing.filter((block) => inForce(block, tx.now)) : []);
    const { reason, startedAt, expiresAt } = entry;
    await addBlocks(tx, [{ wiki: wiki.id, target, options: terms, reason, startedAt, expiresAt }]);
    return true;
  }

  let count = 0;
  for (const [index, { block, place: where }] of source.blocks.entries()) {
    try {
      if (await place(block, accounts[index] ?? null)) count++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.add(source.name, `${where}: ${error.message}`);
    }
  }
  return count;
}
