import { observedRecord } from '../farm/observed';
import type { RequestContext } from '../farm/request-context';
import { difference } from '../policy/difference';
import { EffectivePermissions } from '../policy/effective-permissions';
import type { Wiki } from '../policy/farm';
import { findAccounts, storedAccountNames } from '../store/people';
import { chunks } from '../store/sql';

export interface Discrepancy {
  account: string;
  kind: 'groups' | 'rights';
  /** What the wiki gives and the policy does not explain. */
  unexplained: string[];
  /** What the policy gives and the wiki withholds. */
  withheld: string[];
}

/** Asks the wiki about every stored account, and compares its answer with what the policy alone would give. */
export async function verifyWiki(
  context: RequestContext,
  wiki: Wiki,
): Promise<{ accounts: number; discrepancies: Discrepancy[] }> {
  const source = context.gateway.wikiClients.reader(wiki.document, 'sync');
  const discrepancies: Discrepancy[] = [];
  let accounts = 0;
  for (const names of chunks(await storedAccountNames(context.db, wiki.id, 'all'), 1000)) {
    const remotes = await source.accounts(names);
    for (const stored of await findAccounts(
      context.db,
      names.map((name) => ({ wiki: wiki.id, name })),
    )) {
      const remote = stored && remotes.get(stored.name);
      if (!remote) continue;
      accounts++;
      const observed = new EffectivePermissions(
        wiki,
        observedRecord(wiki, remote, stored, stored.user, context.now),
        context.now,
      );
      const explained = observed.explained();
      for (const kind of ['groups', 'rights'] as const) {
        const { added, removed } = difference(explained[kind], observed[kind]);
        if (added.length + removed.length > 0)
          discrepancies.push({ account: stored.name, kind, unexplained: added, withheld: removed });
      }
    }
  }
  return { accounts, discrepancies };
}
