import { OPERATOR } from '../../farm/caller';
import { neverSynced } from '../../farm/configure';
import type { Gateway } from '../../farm/gateway';
import { lineage } from '../../policy/documents';
import type { FarmConfig, WikiDocument } from '../../policy/farm';
import { InputError, quote } from '../../policy/input-error';
import { deleteRequestsAndTokens, discardCopy } from '../../store/discard';
import { appendLog } from '../../store/log/entries';
import { configureAsOperator } from './connect';

/** Removes a wiki from the configuration, with its place in wiki sets and the imported settings that only it used. */
function removeWiki(draft: FarmConfig, wiki: WikiDocument): void {
  const { id, policy } = wiki;
  // While a farm's list is followed, the id has to stay, or the list would add the wiki again.
  if (draft.discovery) draft.wikis.set(id, { ...neverSynced(wiki), policy: null, listing: 'disconnected' });
  else draft.wikis.delete(id);
  for (const set of draft.wikiSets.values())
    draft.wikiSets.set(set.name, { ...set, wikis: set.wikis.filter((other) => other !== id) });
  if (policy === null) return;
  const isUsed =
    [...draft.wikis.values()].some((other) => other.policy === policy) ||
    [...draft.policies.keys()].some((name) => name !== policy && lineage(name, draft.policies).includes(policy));
  if (!isUsed) draft.policies.delete(policy);
}

/** Stops syncing and serving wikis. Their data stays for a later `connect`, unless it is to be forgotten. All or nothing. */
export function disconnect(gateway: Gateway, ids: readonly string[], forget = false): Promise<void> {
  return gateway.store.write(async (tx) => {
    const context = await gateway.contextWithin(tx, OPERATOR);
    const { farm } = context;
    const draft = farm.draft();
    for (const id of new Set(ids)) {
      const wiki = farm.config.wikis.get(id);
      if (!wiki?.api) throw new InputError(`${quote(id)} is not a connected wiki. See \`wikirights status\`.`);
      if (id === farm.centralAuthWiki?.id)
        throw new InputError(
          `The farm's global users and groups are read from ${id}. First make another wiki central, with \`wikirights connect ID URL --central\`.`,
        );
      if (id === draft.centralWiki) draft.centralWiki = null;
      if (forget) await deleteRequestsAndTokens(tx, id);
      // What a misconnected id holds is about another wiki, so it must not come back with a later `connect`.
      const discards = forget || (farm.misconnected.has(id) && wiki.listing === 'listed');
      if (discards) await discardCopy(tx, id);
      if (forget) removeWiki(draft, wiki);
      else draft.wikis.set(id, { ...(discards ? neverSynced(wiki) : wiki), listing: 'disconnected' });
      if (!forget && wiki.listing !== 'disconnected')
        await appendLog(tx, [
          { kind: 'WIKI', wiki: id, subject: id, authority: 'OPERATOR', details: { connected: false } },
        ]);
    }
    await configureAsOperator(tx, context, draft);
  });
}
