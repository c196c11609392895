import { ConfigError } from '../../policy/documents';
import type { Farm, FarmConfig } from '../../policy/farm';
import { InputError, quote } from '../../policy/input-error';
import type { Instant } from '../../policy/model';
import { Refusal } from '../../policy/reasons';
import { GLOBAL } from '../../store/entities';
import { appendLog } from '../../store/log';
import { chunks } from '../../store/sql';
import type { Transaction } from '../../store/transaction';
import { OPERATOR } from '../caller';
import { configure, withSettings } from '../configure';
import { expireMemberships } from '../expire';
import type { Gateway } from '../gateway';
import type { View } from '../reads/view';
import type { FarmFile } from './farm-format';
import { importBlocks } from './import-blocks';
import { PeopleImport, type PeopleCounts } from './import-people';
import { formatPath } from './policy-format';
import type { Source } from './sources';
import { FileError } from './text';

/** What an import added or changed. */
export interface ImportSummary extends PeopleCounts {
  changed: boolean;
  configuration: boolean;
  blocks: number;
  /** In the farm afterwards. */
  wikis: number;
}

const USERS_PER_BATCH = 2000;

function merge(draft: FarmConfig, name: string, document: FarmFile, now: Instant): void {
  for (const [section, keys] of [
    ['wikis', document.wikis.map(({ id }) => id)],
    ['wikiSets', document.wikiSets.map((set) => set.name)],
  ] as const) {
    const seen = new Set<string>();
    const index = keys.findIndex((key) => seen.size === seen.add(key).size);
    if (index >= 0) throw new FileError(name, `${section}[${index}]: duplicate ${quote(keys[index] ?? '')}`);
  }
  draft.centralWiki = document.centralWiki ?? draft.centralWiki;
  draft.sharedNames = document.sharedNames ?? draft.sharedNames;
  for (const [key, policy] of Object.entries(document.policies)) draft.policies.set(key, policy);
  for (const wiki of document.wikis) draft.wikis.set(wiki.id, withSettings(draft.wikis.get(wiki.id), wiki, now));
  for (const set of document.wikiSets) draft.wikiSets.set(set.name, set);
  for (const [key, group] of Object.entries(document.globalGroups)) {
    // A file can say which wiki set limits a CentralAuth group, without repeating the rights that sync brings.
    const synced = draft.wikis.get(draft.centralWiki ?? '')?.api ? draft.globalGroups.get(key)?.rights : undefined;
    draft.globalGroups.set(key, { ...group, rights: synced ?? group.rights });
  }
}

/** Lays a fault of the merged configuration at the last file that states the part concerned. */
function blame(sources: readonly Source[], { path, problem }: ConfigError): InputError {
  const [section, key, ...rest] = path;
  for (const { name, document } of sources.toReversed()) {
    if (!document) continue;
    const index = (
      section === 'wikis' ? document.wikis.map(({ id }) => id) : document.wikiSets.map((set) => set.name)
    ).indexOf(String(key));
    if ((section === 'wikis' || section === 'wikiSets') && index >= 0)
      return new FileError(name, `${formatPath([section, index, ...rest])}: ${problem}`);
    const states =
      section === 'policies' || section === 'globalGroups'
        ? Object.hasOwn(document[section], String(key))
        : section === 'centralWiki' && document.centralWiki;
    if (states) return new FileError(name, `${formatPath(path)}: ${problem}`);
  }
  return new FileError(
    sources.map(({ name }) => name).join(', '),
    `this breaks what is already stored, at ${formatPath(path)}: ${problem}`,
  );
}

async function importConfiguration(
  tx: Transaction,
  view: View,
  sources: readonly Source[],
): Promise<{ farm: Farm; changed: boolean }> {
  const draft = view.farm.draft();
  for (const { name, document } of sources) if (document) merge(draft, name, document, tx.now);
  return configure(tx, view, draft).catch((error: unknown) => {
    if (error instanceof Refusal) throw new FileError(sources.map(({ name }) => name).join(', '), error.message);
    throw error instanceof ConfigError ? blame(sources, error) : error;
  });
}

/** Merges the files into the farm, in order: all of them, or nothing. */
export function importFarm(gateway: Gateway, sources: readonly Source[], dryRun = false): Promise<ImportSummary> {
  return gateway.store.write(async (tx) => {
    const view = await gateway.viewWithin(tx, OPERATOR);
    await expireMemberships(tx);
    const { farm, changed: configuration } = await importConfiguration(tx, view, sources);
    const counts = { users: 0, accounts: 0, memberships: 0, blocks: 0 };
    for (const source of sources) {
      const people = new PeopleImport(tx, farm, source.name, counts);
      for await (const block of source.users())
        for (const batch of chunks(block, USERS_PER_BATCH)) await people.add(batch);
    }
    for (const { name, document } of sources)
      counts.blocks += await importBlocks(tx, farm, name, document?.blocks ?? []);

    const changed = configuration || Object.values(counts).some((count) => count > 0);
    if (changed)
      await appendLog(tx, [
        { kind: 'IMPORT', wiki: GLOBAL, authority: 'OPERATOR', details: { configuration, ...counts } },
      ]);
    if (dryRun || !changed) tx.discard();
    return { ...counts, changed, configuration, wikis: farm.wikis.size };
  });
}
