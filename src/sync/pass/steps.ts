// The steps of a pass. Each yields after every transaction, and can resume from the stored `pass.position`.
import type { Pass, WholeLog } from '../../farm/reads/connected/pass';
import type { RemoteAccount } from '../../mediawiki/model';
import { stepsBetween } from '../../policy/change-plan';
import { isImplicit } from '../../policy/documents';
import { historyDueOf, wikisWithHistoryDue } from '../../store/connected/due';
import type { AccountRecord } from '../../store/people/records';
import { findAccountRefs, staleAccounts, storedAccountNames, unreadHolders } from '../../store/people/remote-ids';
import type { Transaction } from '../../store/engine/transaction';
import { follow } from '../follow/follow';
import { emptyBatch, fetchGlobalBlocks, isOfType } from '../read/batch';
import type { OldNames } from '../read/old-names';
import { Pace } from './pace';
import { readAccounts } from '../read/accounts';
import { deriveHistory, storeBatch } from '../persist/store-batch';
import { storedAccountsByName, storeStep, type SyncContext } from '../sync-context';
import { readUserBatch, syncGlobal } from '../sync-global';

export type StepRun = AsyncGenerator<void>;

/** What the steps of one pass share. */
export interface PassContext {
  sync: SyncContext;
  pass: Pass;
  oldNames: OldNames;
}

const MAX_ACCOUNTS = 2000;
const MAX_ENTRIES = 5000;

function storePart(
  { sync, pass }: PassContext,
  pace: Pace,
  count: number,
  position: string | null,
  work: (tx: Transaction) => Promise<unknown>,
): Promise<void> {
  return pace.step(count, (onLocked) =>
    storeStep(sync, 'writeInBackground', async (tx) => {
      onLocked();
      await work(tx);
      Object.assign(pass, { position, done: pass.done + count });
    }),
  );
}

async function storeAccountPart(
  context: PassContext,
  pace: Pace,
  count: number,
  position: string | null,
  names: readonly string[],
  stored: ReadonlyMap<string, AccountRecord>,
  /** The wiki's ids for the names, if they come from its list of group holders. */
  listed?: ReadonlyMap<string, number | null>,
): Promise<void> {
  const { sync, pass } = context;
  if (names.length === 0) return void Object.assign(pass, { position, done: pass.done + count });
  const firstSync = sync.wiki.document.historySince === null;
  const batch = await readAccounts(sync, names, stored, listed);
  const found = new Set([...batch.accounts.values()].map((account) => account?.id));
  for (const [name, id] of listed ?? [])
    if (batch.accounts.get(name) === null && !found.has(id))
      sync.setAside.push({
        kind: 'account',
        name,
        cause: 'the wiki lists it in a group, but returns no such account',
      });
  const differs = ([name, remote]: [string, RemoteAccount | null]): boolean =>
    !!remote && stepsBetween(stored.get(name)?.memberships ?? [], remote.memberships).length > 0;
  // A new log entry may explain the difference. Following first avoids logging a false reconciliation.
  if (!firstSync && [...batch.accounts].some(differs)) await follow(sync);
  Object.assign(batch, { whole: true, deferHistory: firstSync, rebuildAll: pass.rebuildAll });
  await storePart(context, pace, count, position, (tx) => storeBatch(tx, sync.wiki, batch, firstSync));
}

/** Stores the group holders who are not stored yet. */
export async function* newHolders(context: PassContext): StepRun {
  const { sync, pass } = context;
  const pace = new Pace(MAX_ACCOUNTS);
  const assignable = Object.entries(sync.wiki.document.reported?.policy.groups ?? {}).flatMap(([name, group]) =>
    group && !isImplicit(name, group) ? name : [],
  );
  for await (const holders of pace.regroup(sync.source.holders(assignable.sort(), pass.position))) {
    const stored = await findAccountRefs(sync.db, sync.wiki.id, [...new Set(holders.map(({ name }) => name))]);
    const unknown = new Map(holders.flatMap(({ name, id }) => (stored.has(name) ? [] : [[name, id] as const])));
    const position = holders.at(-1)?.position ?? null;
    yield await storeAccountPart(context, pace, holders.length, position, [...unknown.keys()], new Map(), unknown);
  }
}

/** Reads every stored account that has not been read since the pass began. */
export async function* storedAccounts(context: PassContext): StepRun {
  const { sync, pass } = context;
  const pace = new Pace(MAX_ACCOUNTS);
  for (;;) {
    const names = await storedAccountNames(sync.db, sync.wiki.id, pass.position ?? '', pace.size);
    if (names.length === 0) return;
    const stored = await storedAccountsByName(sync, names);
    const due = [...stored.values()]
      .filter(({ stale, observation }) => stale || pass.rebuildAll || (observation?.at ?? 0) <= pass.startedAt)
      .map(({ name }) => name);
    yield await storeAccountPart(context, pace, names.length, names.at(-1) ?? null, due, stored);
  }
}

/** Copies a log from its start. An account that is known only from the log is stored as stale, for `namedAccounts`. */
export async function* wholeLog(context: PassContext, name: WholeLog): StepRun {
  const { sync, pass, oldNames } = context;
  const pace = new Pace(MAX_ENTRIES);
  for await (const read of pace.regroup(sync.source.log(name, pass.position === null ? null : Number(pass.position)))) {
    const log = await oldNames.resolve(read.filter(({ at }) => at < pass.until));
    const batch = {
      ...emptyBatch(Date.now()),
      log,
      deferHistory: true,
      wholeLogs: oldNames.complete,
      newsSince: Infinity,
    };
    const firstChange = log.find((entry) => isOfType(entry, 'groups', 'autopromotion', 'globalGroups'));
    pass.earliest = Math.min(pass.earliest, firstChange?.at ?? Infinity);
    pass.interwiki ||= log.some(({ targetWiki }) => targetWiki !== null);
    pass.renamesUnread ||= !oldNames.complete;
    const firstSync = sync.wiki.document.historySince === null;
    yield await storePart(context, pace, read.length, String(read.at(-1)?.at), (tx) =>
      storeBatch(tx, sync.wiki, batch, firstSync),
    );
  }
}

/** Reads the accounts that were stored only because an entry names them. */
export async function* namedAccounts(context: PassContext): StepRun {
  const { sync, pass } = context;
  const pace = new Pace(MAX_ACCOUNTS);
  for (let stale; (stale = await staleAccounts(sync.db, sync.wiki.id, Number(pass.position), pace.size)).length > 0;) {
    const staleNames = stale.map(({ name }) => name);
    const stored = await storedAccountsByName(sync, staleNames);
    const names = [...stored.values()].flatMap(({ name, observation }) => (observation ? [] : name));
    const batch = { ...(await readAccounts(sync, names, stored)), deferHistory: true };
    const firstSync = sync.wiki.document.historySince === null;
    yield await storePart(context, pace, stale.length, String(stale.at(-1)?.id), (tx) =>
      storeBatch(tx, sync.wiki, batch, firstSync),
    );
  }
}

/** Derives the history of the accounts that the copied entries are about, without any request to a wiki. */
export async function* history(context: PassContext): StepRun {
  const { sync, pass } = context;
  const pace = Object.assign(new Pace(MAX_ACCOUNTS), { size: 100 });
  // A wiki that is still loading is skipped: its own first pass derives its history, once its log is copied.
  const others = pass.interwiki
    ? (await wikisWithHistoryDue(sync.db)).filter((id) => !sync.wiki.farm.loading.includes(id))
    : [];
  for (const wiki of new Set([sync.wiki.id, ...others])) {
    for (let ids: number[]; (ids = await historyDueOf(sync.db, wiki, pace.size)).length > 0;)
      yield await storePart(context, pace, ids.length, null, (tx) => deriveHistory(tx, ids));
  }
}

/** Central wiki only: reads global groups and members, then holders' users if that is cheap or the pass is `full`. */
export async function* globalUsers(context: PassContext): StepRun {
  const { sync, pass } = context;
  const { gateway, db, source, setAside } = sync;
  const firstSync = sync.wiki.document.historySince === null;
  if (pass.position === null) {
    await syncGlobal(gateway, {
      source,
      setAside,
      definitions: true,
      members: true,
      names: [],
      firstSync,
      rebuildAll: !!pass.rebuildAll,
    });
  }
  const sizes = await source.batchSizes();
  // A first pass over the API leaves holders' users to `fillInUsers`, even where they can be read in batches.
  if (pass.kind === 'first' && sizes.activity === 1) return;
  const withUsers = sizes.users > 1 || pass.kind === 'full';
  if (!withUsers && !sync.wiki.hasGlobalBlocking) return;
  const pace = new Pace(sizes.users > 1 ? MAX_ACCOUNTS : 500);
  for (let due; (due = await unreadHolders(db, pass.startedAt, Number(pass.position), pace.size)).length > 0;) {
    const names = due.map(({ name }) => name);
    const batch = withUsers
      ? await readUserBatch(db, source, sync.wiki, names, null)
      : { ...emptyBatch(Date.now()), globalBlocks: await fetchGlobalBlocks(source, sync.wiki, names) };
    yield await storePart(context, pace, due.length, String(due.at(-1)?.position), (tx) =>
      storeBatch(tx, sync.wiki, batch, firstSync),
    );
  }
}
