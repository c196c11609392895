// The blocks that count on a wiki: its own, and the global ones from which it is not exempt.
import { unlessDown } from '../../mediawiki/errors';
import { askForBlocksOf } from '../../mediawiki/odd-names';
import type { AddressRange } from '../../policy/address';
import { configuredBlocks, takesGlobalBlocks } from '../../policy/blocks';
import type { Wiki } from '../../policy/farm';
import type { Block } from '../../policy/model';
import { isNormalName } from '../../policy/names';
import type { BlockRecord } from '../../store/blocks';
import type { UserRecord } from '../../store/people/records';
import type { Account } from '../account';
import type { RequestContext } from '../request-context';
import { observedBlock, unstoredUser } from './connected/observed';
import { hasStoredGlobalBlocks } from './connected/trust';

/** Most farms have no global block, and knowing that spares each check a statement. */
function globalBlocksApply(context: RequestContext, wiki: Wiki): boolean {
  return takesGlobalBlocks(wiki) && (context.mayHaveGlobalBlocks || wiki.farm.globalBlockSource(wiki) !== null);
}

function notExempt(wiki: Wiki, blocks: readonly BlockRecord[]): BlockRecord[] {
  return blocks.filter(({ exemptWikis }) => !exemptWikis.includes(wiki.id));
}

async function reportedBlocks({ remote }: RequestContext, { wiki, record }: Account): Promise<BlockRecord[]> {
  if (isNormalName(record.name))
    return (await remote.blocks.load({ wiki, name: record.name })).map((block) => observedBlock(wiki, block));
  const account = await remote.accountsById.load({ wiki, name: String(record.remoteId) });
  return (account ? await askForBlocksOf(remote.source(wiki), [account]) : []).map((block) =>
    observedBlock(wiki, block),
  );
}

/** An account's local blocks come from wherever the account came from: the store, or its wiki. */
export function localBlocks(context: RequestContext, account: Account): Promise<BlockRecord[]> {
  if (account.reportedBlocked === undefined) return context.loaders.accountBlocks.load(account.record.id);
  return account.reportedBlocked ? reportedBlocks(context, account) : Promise.resolve([]);
}

/** The user's global blocks that count on the wiki. */
export async function blocksOnUser(context: RequestContext, wiki: Wiki, user: UserRecord): Promise<BlockRecord[]> {
  return globalBlocksApply(context, wiki) ? notExempt(wiki, await context.globalBlocks(wiki).onUser(user)) : [];
}

async function blocksOnOwner(context: RequestContext, account: Account): Promise<BlockRecord[]> {
  const { wiki, record, user } = account;
  if (!user) {
    const goesByName = wiki.document.reported?.centralAuth === false || record.observation?.attachedOutside;
    return goesByName ? blocksOnUser(context, wiki, unstoredUser(record.name)) : [];
  }
  const asked = blocksOnUser(context, wiki, user);
  if (!hasStoredGlobalBlocks(account)) return asked;
  return (await unlessDown(asked)) ?? notExempt(wiki, await context.loaders.userBlocks.load(user.id));
}

export function blocksOnAccount(context: RequestContext, account: Account): Promise<BlockRecord[]> {
  const local = localBlocks(context, account);
  if (!globalBlocksApply(context, account.wiki)) return local;
  return Promise.all([local, blocksOnOwner(context, account)]).then((both) => both.flat());
}

export function blocksCovering(context: RequestContext, wiki: Wiki, range: AddressRange): Promise<Block[]> {
  const local = context.reader(wiki).blocksCovering(range);
  const withGlobal = globalBlocksApply(context, wiki);
  if (!withGlobal && wiki.policy.blockedRanges.length === 0) return local;
  return Promise.all([local, withGlobal ? context.globalBlocks(wiki).covering(range) : []]).then(([own, global]) => [
    ...own,
    ...notExempt(wiki, global),
    ...configuredBlocks(wiki, range),
  ]);
}
