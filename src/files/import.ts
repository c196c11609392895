import { OPERATOR } from '../farm/caller';
import { configure, withSettings, type Configured } from '../farm/configure';
import { expireMemberships } from '../farm/expire';
import type { Gateway } from '../farm/gateway';
import type { RequestContext } from '../farm/request-context';
import { ConfigError, type ConfigFault } from '../policy/documents';
import type { FarmConfig } from '../policy/farm';
import { quote } from '../policy/input-error';
import type { Instant } from '../policy/model';
import { Refusal } from '../policy/reasons';
import { formatPath } from '../policy/validation';
import { GLOBAL } from '../store/entities';
import { appendLog } from '../store/log/entries';
import { chunks } from '../store/engine/sql';
import type { Transaction } from '../store/engine/transaction';
import type { FarmFile } from './farm-format';
import { Faults } from './faults';
import { importBlocks } from './import-blocks';
import { PeopleImport } from './import-people';
import { ImportReport } from './import-report';
import { importRequests } from './import-requests';
import type { ImportSource } from './sources';

/** What an import added or changed. */
export interface ImportSummary extends Readonly<ImportReport['counts']> {
  changed: boolean;
  configuration: boolean;
  report: ImportReport;
  /** In the farm afterwards. */
  wikis: number;
}

const USERS_PER_BATCH = 2000;

function merge(draft: FarmConfig, name: string, document: FarmFile, now: Instant, faults: Faults): void {
  for (const [section, keys] of [
    ['wikis', document.wikis.map(({ id }) => id)],
    ['wikiSets', document.wikiSets.map((set) => set.name)],
  ] as const) {
    const seen = new Set<string>();
    for (const [index, key] of keys.entries())
      if (seen.size === seen.add(key).size) faults.add(name, `${section}[${index}]: duplicate ${quote(key)}`);
  }
  draft.centralWiki = document.centralWiki ?? draft.centralWiki;
  draft.sharedNames = document.sharedNames ?? draft.sharedNames;
  for (const [key, policy] of Object.entries(document.policies)) draft.policies.set(key, policy);
  for (const wiki of document.wikis) draft.wikis.set(wiki.id, withSettings(draft.wikis.get(wiki.id), wiki, now));
  for (const set of document.wikiSets) draft.wikiSets.set(set.name, set);
  for (const [key, group] of Object.entries(document.globalGroups)) {
    // A file can say which wiki set limits a CentralAuth group, without repeating the rights that sync brings.
    const synced = draft.wikis.get(draft.centralWiki ?? '')?.api ? draft.globalGroups.get(key) : undefined;
    const stated = group.wikiSet === undefined ? {} : { statedSet: group.wikiSet, possibleSets: undefined };
    draft.globalGroups.set(key, synced ? { ...synced, ...group, ...stated, rights: synced.rights } : group);
  }
}

/** The last file that states the faulty part of the merged configuration, and the place in it. */
function locate(sources: readonly ImportSource[], { place, problem }: ConfigFault): [file: string, detail: string] {
  const [section, key, ...rest] = place;
  for (const { name, document } of sources.toReversed()) {
    if (!document) continue;
    const index = (
      section === 'wikis' ? document.wikis.map(({ id }) => id) : document.wikiSets.map((set) => set.name)
    ).indexOf(String(key));
    if ((section === 'wikis' || section === 'wikiSets') && index >= 0)
      return [name, `${formatPath([section, index, ...rest])}: ${problem}`];
    const states =
      section === 'policies' || section === 'globalGroups'
        ? Object.hasOwn(document[section], String(key))
        : section === 'centralWiki' && document.centralWiki;
    if (states) return [name, `${formatPath(place)}: ${problem}`];
  }
  return [allNames(sources), `this breaks what is already stored, at ${formatPath(place)}: ${problem}`];
}

function allNames(sources: readonly ImportSource[]): string {
  return sources.map(({ name }) => name).join(', ');
}

/** A global group in a file replaces the stored one, so leaving `wikiSet` out lifts its limit. */
function liftedLimits(before: FarmConfig, after: FarmConfig): string[] {
  return [...before.globalGroups].flatMap(([name, { wikiSet }]) =>
    wikiSet && after.globalGroups.get(name)?.wikiSet === undefined
      ? `The global group ${name} was limited to ${wikiSet}. The file gives it no wikiSet, so it applies on every public wiki.`
      : [],
  );
}

async function importConfiguration(
  tx: Transaction,
  context: RequestContext,
  sources: readonly ImportSource[],
  faults: Faults,
): Promise<Configured> {
  const draft = context.farm.draft();
  for (const { name, document } of sources) if (document) merge(draft, name, document, tx.now, faults);
  try {
    return await configure(tx, context, draft);
  } catch (error) {
    if (error instanceof Refusal) for (const { message } of error.reasons) faults.add(allNames(sources), message);
    if (error instanceof ConfigError) for (const fault of error.faults) faults.add(...locate(sources, fault));
    faults.throwIfAny();
    throw error;
  }
}

/** Merges the files into the farm, in order: all of them, or nothing. */
export function importFarm(gateway: Gateway, sources: readonly ImportSource[], dryRun = false): Promise<ImportSummary> {
  return gateway.store.write(async (tx) => {
    const context = await gateway.contextWithin(tx, OPERATOR);
    await expireMemberships(tx);
    const faults = new Faults();
    for (const source of sources) faults.include(source.faults);
    const { farm, changed: configuration, warnings } = await importConfiguration(tx, context, sources, faults);
    const report = new ImportReport();
    const { counts } = report;
    report.warnings.push(...warnings.map(({ message }) => message), ...liftedLimits(context.farm.config, farm.config));
    for (const source of sources) {
      const people = new PeopleImport(tx, farm, source.name, report, faults);
      let isEmpty = !source.document;
      for await (const users of source.users(farm, faults)) {
        isEmpty &&= users.length === 0;
        for (const batch of chunks(users, USERS_PER_BATCH)) await people.add(batch);
      }
      if (isEmpty) report.emptyFiles.push(source.name);
    }
    for (const source of sources) counts.blocks += await importBlocks(tx, farm, source, faults);
    for (const source of sources) counts.requests += await importRequests(tx, farm, source, faults);
    faults.throwIfAny();

    const changed = configuration || Object.values(counts).some((count) => count > 0);
    if (changed)
      await appendLog(tx, [
        { kind: 'IMPORT', wiki: GLOBAL, authority: 'OPERATOR', details: { configuration, ...counts } },
      ]);
    if (dryRun || !changed) tx.discard();
    return { ...counts, changed, configuration, report, wikis: farm.wikis.size };
  });
}
