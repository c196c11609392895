import { globalBlockTerms, partialTerms, sameTerms, type BlockTerms } from '../policy/block-terms';
import type { Farm } from '../policy/farm';
import { InputError, quote } from '../policy/input-error';
import { inForce, sortedUnique } from '../policy/model';
import { addBlocks, endBlocks, findBlocksOn, setExemptWikis, type NewBlock } from '../store/blocks';
import { sameDocument } from '../store/config';
import { GLOBAL } from '../store/entities';
import { findAccounts, findUsers } from '../store/people/records';
import type { Transaction } from '../store/engine/transaction';
import type { BlockEntry } from './farm-format';
import type { Faults } from './faults';
import type { ImportSource } from './sources';

/** A block of a file, with its target found. */
interface Wanted {
  block: NewBlock & { options: BlockTerms };
  exemptWikis?: string[];
}

function localBlock(farm: Farm, entry: Extract<BlockEntry, { wiki: string }>): BlockTerms {
  const wiki = farm.wikis.get(entry.wiki);
  if (!wiki) throw new InputError(`unknown wiki ${quote(entry.wiki)}`);
  if (wiki.connected) throw new InputError(`${wiki.id} is a connected wiki: its blocks come from sync`);
  const partial = entry.partial ? partialTerms(wiki, entry.partial) : null;
  const { preventAccountCreation = !partial, preventEmail = !partial } = entry;
  return { ...entry, partial, preventAccountCreation, preventEmail };
}

function globalBlock(farm: Farm, entry: Exclude<BlockEntry, { wiki: string }>): BlockTerms {
  if (farm.central?.connected) throw new InputError(`global blocks come from ${farm.central.id}, not from a file`);
  const unknown = entry.exemptWikis?.find((id) => !farm.wikis.has(id));
  if (unknown !== undefined) throw new InputError(`unknown wiki ${quote(unknown)}`);
  return globalBlockTerms(
    { ...entry, anonOnly: entry.anonOnly && !!entry.ip, autoblock: entry.autoblock && !entry.ip },
    entry.expiresAt,
  );
}

/** Makes the listed blocks the only ones in force on their target, and returns how many that changed. */
async function place(tx: Transaction, wanted: [Wanted, ...Wanted[]]): Promise<number> {
  const { wiki, target } = wanted[0].block;
  const existing = await findBlocksOn(tx, wiki, target);
  let count = 0;
  for (const { block, exemptWikis } of wanted) {
    const same = existing.find((stored) => sameTerms(stored, block.options));
    if (!same) await addBlocks(tx, [{ ...block, exemptWikis }]);
    else if (exemptWikis && !sameDocument(same.exemptWikis, exemptWikis))
      await setExemptWikis(tx, same.id, exemptWikis);
    else continue;
    count++;
  }
  if (count > 0 && wanted.some(({ block }) => inForce(block, tx.now))) {
    const replaced = existing.filter((stored) => !wanted.some(({ block }) => sameTerms(stored, block.options)));
    await endBlocks(
      tx,
      replaced.filter((stored) => inForce(stored, tx.now)),
    );
  }
  return count;
}

/** Places a file's local and global blocks, and returns how many were new. */
export async function importBlocks(tx: Transaction, farm: Farm, source: ImportSource, faults: Faults): Promise<number> {
  const entries = source.blocks.map(({ block }) => ({
    wiki: 'wiki' in block ? block.wiki : GLOBAL,
    name: block.user ?? '',
  }));
  const accounts = await findAccounts(tx, entries);
  const users = await findUsers(
    tx,
    entries.map(({ name }) => name),
  );
  // After an earlier fault the files' people are not stored, so a missing one says nothing.
  const peopleStored = !faults.found;
  const byTarget = new Map<string, [Wanted, ...Wanted[]]>();

  function add(entry: BlockEntry, index: number): void {
    const isLocal = 'wiki' in entry;
    const options = isLocal ? localBlock(farm, entry) : globalBlock(farm, entry);
    const [account, user] = [accounts[index], users[index]];
    const target = entry.ip ?? (isLocal ? account && { accountId: account.id } : user && { userId: user.id });
    if (!target && !peopleStored) return;
    if (!target)
      throw new InputError(
        `${isLocal ? `${entry.wiki} has no account` : 'there is no global user'} ${quote(entry.user ?? '')}`,
      );
    const { reason, startedAt, expiresAt } = entry;
    const block = { wiki: isLocal ? entry.wiki : GLOBAL, target, options, reason, startedAt, expiresAt };
    const wanted = { block, exemptWikis: isLocal ? undefined : entry.exemptWikis && sortedUnique(entry.exemptWikis) };
    const key = JSON.stringify([block.wiki, target]);
    const others = byTarget.get(key);
    const repeats = ({ block: other }: Wanted): boolean =>
      inForce(other, tx.now) && inForce(block, tx.now) && (!isLocal || sameTerms(other.options, options));
    if (others?.some(repeats)) throw new InputError('duplicate block: the file already blocks this target');
    if (!others) byTarget.set(key, [wanted]);
    else if (!others.some((other) => sameTerms(other.block.options, options))) others.push(wanted);
  }

  for (const [index, { block, place: where }] of source.blocks.entries()) {
    try {
      add(block, index);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.add(source.name, `${where}: ${error.message}`);
    }
  }
  let count = 0;
  for (const wanted of byTarget.values()) count += await place(tx, wanted);
  return count;
}
