import type { Farm } from '../../policy/farm';
import { quote } from '../../policy/input-error';
import { inForce } from '../../policy/model';
import { addBlocks, endBlocks, findBlocksOn } from '../../store/blocks';
import { findAccounts } from '../../store/people';
import type { Transaction } from '../../store/transaction';
import { partialTerms, sameTerms } from '../changes/block-request';
import type { BlockEntry } from './farm-format';
import { FileError } from './text';

/** Places the listed blocks, each in place of any other on its target, and returns how many were new. */
export async function importBlocks(
  tx: Transaction,
  farm: Farm,
  file: string,
  entries: readonly BlockEntry[],
): Promise<number> {
  const accounts = await findAccounts(
    tx,
    entries.map(({ wiki, user }) => ({ wiki, name: user ?? '' })),
  );
  const blocked = new Set<string>();
  let count = 0;
  for (const [index, entry] of entries.entries()) {
    const fail = (cause: string): never => {
      throw new FileError(file, `blocks[${index}]: ${cause}`);
    };
    const wiki = farm.wikis.get(entry.wiki) ?? fail(`unknown wiki ${quote(entry.wiki)}`);
    if (wiki.connected) fail(`${wiki.id} is a connected wiki: its blocks come from sync`);
    const target = entry.ip ?? {
      accountId: accounts[index]?.id ?? fail(`${wiki.id} has no account ${quote(entry.user ?? '')}`),
    };
    const partial = entry.partial ? partialTerms(entry.partial) : null;
    const terms = {
      ...entry,
      partial,
      preventAccountCreation: entry.preventAccountCreation ?? !partial,
      preventEmail: entry.preventEmail ?? !partial,
    };

    const active = inForce(terms, tx.now);
    const key = JSON.stringify([wiki.id, target]);
    if (active && blocked.has(key)) fail('duplicate block: the file already blocks this target');
    if (active) blocked.add(key);
    const existing = await findBlocksOn(tx, wiki.id, target);
    if (existing.some((block) => sameTerms(block, terms))) continue;
    if (active)
      await endBlocks(
        tx,
        existing.filter((block) => inForce(block, tx.now)),
      );
    await addBlocks(tx, [
      {
        wiki: wiki.id,
        target,
        options: terms,
        reason: entry.reason,
        startedAt: entry.startedAt,
        expiresAt: entry.expiresAt,
      },
    ]);
    count++;
  }
  return count;
}
