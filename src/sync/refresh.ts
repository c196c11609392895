import type { Wiki } from '../policy/farm';
import { findAccount } from '../store/people';
import { OPERATOR } from '../farm/caller';
import type { View } from '../farm/request-context';
import { harvestAccounts, harvestUsers, type Harvest } from './batch';
import { recordHarvest } from './store-batch';
import { ensureUsers } from './store-people';

/** Stores what was read outside a sync, so that every gateway answers by it from now on. */
export function storeHarvests({ gateway }: View, harvests: readonly [Wiki, Harvest][]): Promise<void> {
  return gateway.store.write(async (tx) => {
    const { farm } = await gateway.viewWithin(tx, OPERATOR);
    for (const [{ id }, harvest] of harvests) {
      const wiki = farm.wikis.get(id);
      if (wiki) await recordHarvest(tx, wiki, harvest, wiki.document.historySince === null);
    }
  });
}

/** Stores an account that holds no group, so that a token can refer to it and sync keeps it current. */
export async function adoptAccount(view: View, wiki: Wiki, name: string): Promise<number> {
  const api = view.gateway.remote.reader(wiki.document, 'write');
  await storeHarvests(view, [[wiki, await harvestAccounts(api, [name], [], Date.now())]]);
  const account = await findAccount(view.db, wiki.id, name);
  if (!account) throw new Error('An adopted account was not stored.');
  return account.id;
}

export async function adoptUser(view: View, name: string): Promise<number> {
  const wiki = view.farm.centralAuthWiki;
  if (wiki) {
    const api = view.gateway.remote.reader(wiki.document, 'write');
    const harvest = await harvestAccounts(api, [], [], Date.now());
    await storeHarvests(view, [[wiki, { ...harvest, users: await harvestUsers(api, [name]) }]]);
  }
  const user = (await view.gateway.store.write((tx) => ensureUsers(tx, [name]))).get(name);
  if (!user) throw new Error('An adopted user was not stored.');
  return user.id;
}
