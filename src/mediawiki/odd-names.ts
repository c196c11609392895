import { isNormalName } from '../policy/names';
import type { RemoteAccount, RemoteBlock } from './model';
import type { WikiSource } from './source';

/**
 * The accounts that have exactly these names. The API would read `Under_score` as `Under score`, who is someone else
 * or nobody, so a name that is not in normal form is asked for by its id, where that is known.
 */
export async function askForAccounts(
  source: WikiSource,
  people: readonly { name: string; id?: number | null }[],
): Promise<Map<string, RemoteAccount>> {
  const ids = people.flatMap(({ name, id }) => (id && !isNormalName(name) ? id : []));
  const names = people.flatMap(({ name, id }) => (id && !isNormalName(name) ? [] : name));
  const found = [...(await source.accounts(names)), ...(ids.length > 0 ? await source.accountsById(ids) : [])];
  const wanted = new Set(people.map(({ name }) => name));
  return new Map(found.filter(([name]) => wanted.has(name)));
}

/** The blocks on these accounts, which are likewise asked for by id where a name would not do. */
export async function askForBlocksOf(source: WikiSource, accounts: readonly RemoteAccount[]): Promise<RemoteBlock[]> {
  const blocked = accounts.filter((account) => account.blocked);
  const blocks = await source.blocksOn(blocked.flatMap(({ name, blockIds }) => (blockIds ? [] : name)));
  for (const { name, blockIds } of blocked)
    if (blockIds) blocks.push(...(await source.blocksById(blockIds)).map((block) => ({ ...block, user: name })));
  return blocks;
}
