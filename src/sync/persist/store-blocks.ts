import { exemptWikisOf } from '../../farm/reads/connected/exemptions';
import { observedBlock } from '../../farm/reads/connected/observed';
import { sameTerms } from '../../policy/block-terms';
import type { Wiki } from '../../policy/farm';
import type { Instant } from '../../policy/model';
import {
  addBlocks,
  endBlocks,
  findAccountBlocks,
  findUserBlocks,
  type BlockRecord,
  type NewBlock,
} from '../../store/blocks';
import { sameDocument } from '../../store/config';
import { chunks, type Db } from '../../store/engine/sql';
import type { Transaction } from '../../store/engine/transaction';
import { GLOBAL } from '../../store/entities';
import { findAccount, findUsers, type AccountRecord } from '../../store/people/records';
import type { SyncBatch } from '../read/batch';

/** How the blocks that a wiki reports on one account or user differ from the stored ones. */
interface BlockChange<Holder> {
  holder: Holder;
  lifted: BlockRecord[];
  placed: BlockRecord[];
}

function sameBlock(a: BlockRecord, b: BlockRecord): boolean {
  return a.remoteId === b.remoteId && sameTerms(a, b) && sameDocument(a.exemptWikis, b.exemptWikis);
}

async function compareBlocks<Holder extends { id: number; name: string }>(
  holders: readonly Holder[],
  findStored: (ids: number[]) => Promise<BlockRecord[][]>,
  reportedByName: ReadonlyMap<string | null, BlockRecord[]>,
): Promise<BlockChange<Holder>[]> {
  const changes: BlockChange<Holder>[] = [];
  for (const chunk of chunks(holders, 2000)) {
    const storedByIndex = await findStored(chunk.map(({ id }) => id));
    for (const [index, holder] of chunk.entries()) {
      const stored = storedByIndex[index] ?? [];
      const reported = reportedByName.get(holder.name) ?? [];
      const lifted = stored.filter((block) => !reported.some((other) => sameBlock(block, other)));
      const placed = reported.filter((block) => !stored.some((other) => sameBlock(block, other)));
      if (lifted.length + placed.length > 0) changes.push({ holder, lifted, placed });
    }
  }
  return changes;
}

/** The changes that storing the batch would make to the local blocks of `accounts`. */
export function accountBlockChanges(
  db: Db,
  wiki: Wiki,
  { blocks }: SyncBatch,
  accounts: readonly AccountRecord[],
  now: Instant,
): Promise<BlockChange<AccountRecord>[]> {
  const reported = new Map<string | null, BlockRecord[]>();
  for (const block of blocks)
    reported.set(block.user, [...(reported.get(block.user) ?? []), observedBlock(wiki, block)]);
  return compareBlocks(accounts, (ids) => findAccountBlocks(db, ids, now), reported);
}

/** `reporter` is the wiki where the blocking administrators have their accounts. */
export async function storeBlockChanges(
  tx: Transaction,
  reporter: Wiki,
  scope: 'local' | 'global',
  changes: readonly BlockChange<{ id: number }>[],
): Promise<void> {
  const wiki = scope === 'global' ? GLOBAL : reporter.id;
  const added: NewBlock[] = [];
  for (const { holder, lifted, placed } of changes) {
    await endBlocks(tx, lifted);
    const target = scope === 'global' ? { userId: holder.id } : { accountId: holder.id };
    for (const block of placed) {
      const { remoteId, reason, startedAt, expiresAt, exemptWikis } = block;
      const byAccountId = (await findAccount(tx, reporter.id, block.by ?? ''))?.id;
      added.push({ wiki, target, options: block, remoteId, reason, startedAt, expiresAt, exemptWikis, byAccountId });
    }
  }
  await addBlocks(tx, added);
}

/** Global blocks are stored for lists. A check asks the wiki instead. */
export async function storeGlobalBlocks(tx: Transaction, central: Wiki, { globalBlocks }: SyncBatch): Promise<void> {
  for (const names of chunks([...(globalBlocks?.keys() ?? [])], 2000)) {
    const users = (await findUsers(tx, names)).filter((user) => user !== null);
    const reported = new Map(users.map(({ name }): [string, BlockRecord[]] => [name, []]));
    for (const [name, blocks] of reported)
      for (const block of globalBlocks?.get(name) ?? [])
        blocks.push(observedBlock(central, block, await exemptWikisOf(tx, block)));
    const changes = await compareBlocks(users, (ids) => findUserBlocks(tx, ids, tx.now), reported);
    await storeBlockChanges(tx, central, 'global', changes);
  }
}
