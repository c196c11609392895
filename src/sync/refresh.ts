import { OPERATOR } from '../farm/caller';
import type { RequestContext } from '../farm/request-context';
import type { Wiki } from '../policy/farm';
import { findAccount } from '../store/people/records';
import { fetchAccounts, type SyncBatch } from './read/batch';
import { storeBatch } from './persist/store-batch';
import { ensureUsers } from './persist/store-people';

/** Stores batches that were read outside a sync, so that every gateway's answers include them from now on. */
export function storeBatches({ gateway }: RequestContext, batches: readonly [Wiki, SyncBatch][]): Promise<void> {
  return gateway.store.writeRepeatably(async (tx) => {
    const { farm } = await gateway.contextWithin(tx, OPERATOR);
    for (const [{ id }, batch] of batches) {
      const wiki = farm.wikis.get(id);
      if (wiki) await storeBatch(tx, wiki, batch, wiki.document.historySince === null);
    }
  });
}

/** Stores an account that holds no group, so that a token can refer to it and sync keeps it current. */
export async function storeAccountOnDemand(
  context: RequestContext,
  wiki: Wiki,
  name: string,
  remoteId?: number | null,
): Promise<number> {
  const source = context.gateway.wikiClients.apiReader(wiki.document, 'write');
  await storeBatches(context, [[wiki, await fetchAccounts(source, [name], [], Date.now(), () => remoteId)]]);
  const account = await findAccount(context.db, wiki.id, name);
  if (!account) throw new Error('The account was read from its wiki, but was not stored.');
  return account.id;
}

export async function storeUserOnDemand(context: RequestContext, name: string): Promise<number> {
  const wiki = context.farm.centralAuthWiki;
  if (wiki) {
    const source = context.gateway.wikiClients.apiReader(wiki.document, 'write');
    const batch = await fetchAccounts(source, [], [], Date.now());
    await storeBatches(context, [[wiki, { ...batch, users: await source.globalUsers([name]) }]]);
  }
  const user = (await context.gateway.store.writeRepeatably((tx) => ensureUsers(tx, [name]))).get(name);
  if (!user) throw new Error('The global user was not stored.');
  return user.id;
}
