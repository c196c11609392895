import { isDeepStrictEqual } from 'node:util';
import { IsNull, MoreThan, Not } from 'typeorm';
import type { Discovery, FarmConfig, Reported, WikiDocument } from '../policy/farm';
import type { GlobalGroupDocument, Instant, PolicyDocument, WikiSet } from '../policy/model';
import type { EntityClass } from './engine/columns';
import { AccountRow, FarmRow, GlobalGroupRow, PolicyRow, WikiRow, WikiSetRow } from './entities';
import { chunks, MAX_LIST_VALUES, type Db } from './engine/sql';
import type { Transaction } from './engine/transaction';

export interface StoredConfig {
  revision: number;
  config: FarmConfig;
  policyChangedAt: Map<string, Instant>;
  wikiChangedAt: Map<string, Instant>;
}

function wikiDocument(row: WikiRow): WikiDocument {
  const { id, url, policy, visibility, closed, api, reported, historySince, listing, loading } = row;
  const said = reported === null ? null : (JSON.parse(reported) as Reported);
  return {
    id,
    url,
    policy,
    visibility,
    closed: closed === 1,
    api,
    reported: said,
    historySince,
    listing: listing ?? undefined,
    loading: loading === 1 || undefined,
  };
}

/** The wikis written since `known` was read. Null if that and they are not all of the wikis. */
async function wikisSince(db: Db, known: StoredConfig): Promise<WikiRow[] | null> {
  const rows = await db.orm((manager) => manager.findBy(WikiRow, { revision: MoreThan(known.revision) }));
  const added = rows.filter(({ id }) => !known.config.wikis.has(id)).length;
  return (await db.orm((manager) => manager.count(WikiRow))) === known.config.wikis.size + added ? rows : null;
}

/**
 * `db` must be a snapshot or a transaction, so that the tables agree with each other.
 * The wikis that have not changed since `earlier` are taken from it.
 */
export async function readConfig(db: Db, earlier?: StoredConfig): Promise<StoredConfig> {
  const rowsOf = <Row extends object>(entity: EntityClass<Row>): Promise<Row[]> =>
    db.orm((manager) => manager.find(entity));
  const documents = <T>(rows: { name: string; document: string }[]): Map<string, T> =>
    new Map(rows.map(({ name, document }) => [name, JSON.parse(document) as T]));
  const [farm] = await rowsOf(FarmRow);
  const policies = await rowsOf(PolicyRow);
  const changed = earlier && earlier.revision <= (farm?.configRevision ?? 0) ? await wikisSince(db, earlier) : null;
  const [kept, wikis] = changed ? [earlier, changed] : [undefined, await rowsOf(WikiRow)];
  const overKept = <T>(old: Map<string, T> | undefined, read: (row: WikiRow) => T): Map<string, T> =>
    wikis.reduce((all, row) => all.set(row.id, read(row)), new Map(old));
  return {
    revision: farm?.configRevision ?? 0,
    config: {
      centralWiki: farm?.centralWiki ?? null,
      sharedNames: farm?.sharedNames === 1,
      discovery: farm?.discovery ? (JSON.parse(farm.discovery) as Discovery) : null,
      policies: documents<PolicyDocument>(policies),
      wikis: overKept(kept?.config.wikis, wikiDocument),
      wikiSets: documents<WikiSet>(await rowsOf(WikiSetRow)),
      globalGroups: documents<GlobalGroupDocument>(await rowsOf(GlobalGroupRow)),
    },
    policyChangedAt: new Map(policies.map((row) => [row.name, row.changedAt])),
    wikiChangedAt: overKept(kept?.wikiChangedAt, (row) => row.changedAt),
  };
}

/** Equal once stored: the order of keys and keys without a value do not count. */
export function sameDocument(a: unknown, b: unknown): boolean {
  return a === b || isDeepStrictEqual(JSON.parse(JSON.stringify(a ?? null)), JSON.parse(JSON.stringify(b ?? null)));
}

/** Writes what differs from `stored`, and returns whether anything did. */
export async function writeConfig(tx: Transaction, stored: StoredConfig, next: FarmConfig): Promise<boolean> {
  const before = stored.config;
  let changed =
    before.centralWiki !== next.centralWiki ||
    before.sharedNames !== next.sharedNames ||
    !sameDocument(before.discovery, next.discovery);

  async function save<T, Row extends object>(
    entity: EntityClass<Row>,
    old: Map<string, T>,
    now: Map<string, T>,
    toRow: (key: string, item: T) => Row,
  ): Promise<void> {
    const stale = [...old.keys()].filter((key) => !sameDocument(old.get(key), now.get(key)));
    const fresh = [...now].filter(([key]) => !old.has(key) || stale.includes(key));
    for (const keys of chunks(stale, MAX_LIST_VALUES)) await tx.manager.delete(entity, keys);
    await tx.insert(
      entity,
      fresh.map(([key, item]) => toRow(key, item)),
    );
    changed ||= stale.length + fresh.length > 0;
  }

  const named = (name: string, document: unknown): WikiSetRow => ({ name, document: JSON.stringify(document) });
  await save(PolicyRow, before.policies, next.policies, (name, policy) => ({
    ...named(name, policy),
    changedAt: tx.now,
  }));
  await save(WikiSetRow, before.wikiSets, next.wikiSets, named);
  await save(GlobalGroupRow, before.globalGroups, next.globalGroups, named);
  await save(WikiRow, before.wikis, next.wikis, (id, wiki) => {
    const old = before.wikis.get(id);
    const samePolicy = old?.policy === wiki.policy && sameDocument(old.reported?.policy, wiki.reported?.policy);
    const changedAt = (samePolicy ? stored.wikiChangedAt.get(id) : null) ?? tx.now;
    return {
      ...wiki,
      closed: Number(wiki.closed),
      listing: wiki.listing ?? null,
      loading: Number(!!wiki.loading),
      revision: tx.head.revision + 1,
      reported: wiki.reported && JSON.stringify(wiki.reported),
      changedAt,
    };
  });
  // Whom a connected account belongs to has changed, and the next sync will find out how.
  if (before.sharedNames !== next.sharedNames)
    await tx.manager.update(AccountRow, { observation: Not(IsNull()) }, { stale: 1 });
  if (changed) {
    const discovery = next.discovery ? JSON.stringify(next.discovery) : null;
    const settings = { centralWiki: next.centralWiki, sharedNames: Number(next.sharedNames), discovery };
    await tx.manager.update(FarmRow, 1, { ...settings, configRevision: tx.head.revision + 1 });
  }
  return changed;
}
