// Begins, continues and ends a pass over a whole wiki.
import { markPrivateBySettings } from '../../farm/configure';
import { describeStep, type Pass, type WholeLog } from '../../farm/reads/connected/pass';
import type { RequestContext } from '../../farm/request-context';
import type { HiddenSettings, Site } from '../../mediawiki/model';
import { Farm, type Reported, type WikiDocument } from '../../policy/farm';
import { InputError } from '../../policy/input-error';
import type { GroupDocument, Instant } from '../../policy/model';
import { rightfulReader } from '../../policy/wiki-identity';
import { sameDocument, writeConfig } from '../../store/config';
import { isDoubtedSince } from '../../store/connected/sync-state';
import type { Transaction } from '../../store/engine/transaction';
import { follow } from '../follow/follow';
import { OldNames } from '../read/old-names';
import {
  logBasisOf,
  confirmAfterMs,
  isFullPass,
  logsMissing,
  logsWanted,
  RETRY,
  wikisDigest,
  type LogBasis,
} from './plan';
import { globalUsers, history, namedAccounts, newHolders, storedAccounts, wholeLog, type PassContext } from './steps';
import { eraseNewlyRestricted, findRestrictedLogs } from './restricted-logs';
import { findSameWiki } from '../connect/same-wiki';
import { saveState, storeStep, type SyncContext } from '../sync-context';

/** An automatic group that grants nothing is not in the wiki's list of groups. It is known only from its members. */
const UNLISTED: GroupDocument = { implicit: true };

function unlistedGroups({ reported }: WikiDocument): string[] {
  return Object.entries(reported?.policy.groups ?? {}).flatMap(([name, group]) =>
    sameDocument(group, UNLISTED) ? name : [],
  );
}

/** Adds to the policy what was learnt from accounts: the unlisted groups, and the rights that a credential lets us see. */
function withObserved(reported: Reported, automatic: readonly string[], visibleRights: string[] | null): Reported {
  const listed = Object.entries(reported.policy.groups ?? {}).filter(([, group]) => !sameDocument(group, UNLISTED));
  const groups = Object.fromEntries([...automatic.map((name) => [name, UNLISTED] as const), ...listed]);
  return { ...reported, policy: { ...reported.policy, groups }, visibleRights };
}

function withSite(document: WikiDocument, site: Site & HiddenSettings, authenticated: boolean): WikiDocument {
  const { visitor, extensionsDecide, twoFactorGroups } = site;
  const policy = { ...site.reported.policy, emailConfirmToEdit: site.emailConfirmToEdit || undefined };
  // Until a pass has shown which rights a credential sees, none is taken from the policy.
  const visibleRights = authenticated ? (document.reported?.visibleRights ?? null) : null;
  return {
    ...document,
    url: document.url ?? site.url,
    visibility: site.isPrivate ? 'private' : document.visibility,
    reported: withObserved(
      { ...site.reported, policy, visitor, extensionsDecide, twoFactorGroups },
      unlistedGroups(document),
      visibleRights,
    ),
    loading: document.historySince === null || undefined,
  };
}

async function storeDocument(
  tx: Transaction,
  sync: SyncContext,
  locked: RequestContext,
  document: WikiDocument,
): Promise<void> {
  const draft = locked.farm.draft();
  draft.wikis.set(document.id, document);
  markPrivateBySettings(draft, [document.id]);
  if (await writeConfig(tx, locked.stored, draft)) sync.wiki = new Farm(draft).wikis.get(document.id) ?? sync.wiki;
}

/** Takes the wiki out of service if another id reads the same wiki, and `rightfulReader` prefers that id. */
async function requireOnlyReader(sync: SyncContext, { reported }: Site): Promise<void> {
  const { gateway, wiki } = sync;
  const same = await findSameWiki(gateway.wikiClients, wiki.farm, wiki.document, reported.wikiId);
  if (!same || rightfulReader([wiki.document, same.document], wiki.farm.config.centralWiki) === wiki.document) return;
  await storeStep(sync, 'write', (tx, locked) =>
    storeDocument(tx, sync, locked, { ...sync.wiki.document, reported: { ...reported, misconnected: true } }),
  );
  throw new InputError(`${wiki.id} is the same wiki as ${same.id}. Run \`wikirights disconnect ${wiki.id}\`.`);
}

/** Reads and stores the wiki's policy, and stores a new pass with the steps that `runPass` will take. */
export async function beginPass(sync: SyncContext, kind: Pass['kind']): Promise<Pass> {
  const { source, state } = sync;
  sync.foundHiddenChange = false;
  const startedAt = Date.now();
  sync.onStep('policy');
  const site = { ...(await source.site()), ...(await source.hiddenSettings()) };
  await requireOnlyReader(sync, site);
  const isPrivate = site.isPrivate || sync.wiki.document.visibility === 'private';
  const restrictedLogs = await findRestrictedLogs(sync, kind, isPrivate);
  site.reported = { ...site.reported, restrictedLogs };
  return storeStep(sync, 'write', async (tx, locked) => {
    const erased = await eraseNewlyRestricted(tx, sync.wiki, restrictedLogs);
    await storeDocument(tx, sync, locked, withSite(sync.wiki.document, site, source.authenticated));
    const { wiki } = sync;
    const logs = isFullPass(kind) ? logsWanted(wiki) : logsMissing(wiki, state, kind === 'reconcile');
    if (kind === 'first') await saveState(tx, sync, { readUpTo: site.position });
    sync.pass = {
      startedAt,
      kind,
      position: null,
      done: 0,
      automatic: [],
      rights: [],
      setAside: [],
      steps: [
        'holders',
        'accounts',
        ...logs,
        ...(logs.length > 0 ? (['named'] as const) : []),
        'history',
        ...(wiki === wiki.farm.centralAuthWiki ? (['users'] as const) : []),
      ],
      until: site.position,
      earliest: (logsWanted(wiki).includes('groups') || !erased ? wiki.document.historySince : null) ?? site.now,
      // The erased entries may have been about other wikis' accounts, whose history is then derived again too.
      interwiki: erased,
      logs,
      wikis: wikisDigest(wiki.farm),
      rebuildAll: state.reconciledAt !== null && state.confirmedAt === null,
    };
    return sync.pass;
  });
}

function logBasisAfter({ wiki, state }: SyncContext, pass: Pass): LogBasis {
  const before: LogBasis = pass.kind === 'first' ? { logs: [], wikis: null } : logBasisOf(wiki, state);
  const logs = logsWanted(wiki).filter((log) => pass.logs.includes(log) || before.logs.includes(log));
  if (!pass.logs.includes('groups')) return { logs, wikis: before.wikis };
  return {
    logs,
    wikis: pass.renamesUnread ? RETRY : pass.interwiki || wiki.id === wiki.farm.central?.id ? pass.wikis : null,
  };
}

/** Records that the pass has ended. After a first pass, this is what makes the wiki visible to queries. */
async function endPass(sync: SyncContext, pass: Pass): Promise<void> {
  const { startedAt, kind } = pass;
  await storeStep(sync, 'write', async (tx, locked) => {
    const { document } = sync.wiki;
    const visibleRights = sync.source.authenticated ? pass.rights : null;
    const reported = document.reported && withObserved(document.reported, pass.automatic, visibleRights);
    await storeDocument(tx, sync, locked, { ...document, reported, historySince: pass.earliest, loading: undefined });
    // If something may have changed behind the pass, `confirmedAt` is backdated so that another pass is due at once.
    const again = pass.again || (await isDoubtedSince(tx, document.id, startedAt));
    await saveState(tx, sync, {
      confirmedAt: again ? Math.min(startedAt, tx.now - confirmAfterMs(sync.gateway)) : startedAt,
      logBasis: JSON.stringify(logBasisAfter(sync, pass)),
      ...(kind !== 'confirm' && { reconciledAt: startedAt }),
      ...(kind === 'reconcile' && { usersDueAt: startedAt }),
      ...(isFullPass(kind) && { logsReadAt: startedAt }),
    });
    sync.pass = null;
  });
}

const STEPS = { holders: newHolders, accounts: storedAccounts, named: namedAccounts, history, users: globalUsers };

export interface PassTiming {
  /** How often a wiki that is already served is followed meanwhile. */
  followEveryMs: number;
  /** After this instant the pass pauses at the next safe place, to give other wikis their turn. */
  pauseAt: Instant;
}

/** Runs the pass's remaining steps. Returns true if the pass has ended, and false if it has paused. */
export async function runPass(sync: SyncContext, pass: Pass, { followEveryMs, pauseAt }: PassTiming): Promise<boolean> {
  const served = sync.wiki.document.historySince !== null;
  const context: PassContext = { sync, pass, oldNames: new OldNames(sync, 'whole') };
  try {
    for (const step of pass.steps) {
      const isLog = !(step in STEPS);
      const resumedAt = pass.position;
      const run = isLog ? wholeLog(context, step as WholeLog) : STEPS[step as keyof typeof STEPS](context);
      while (!(await run.next()).done) {
        sync.onStep(`${describeStep(pass)} ${pass.done}`);
        if (served && (sync.state.syncedAt ?? 0) + followEveryMs <= Date.now()) await follow(sync);
        // Pausing within a log would mean reading the logs of renames again.
        if (isLog || Date.now() < pauseAt) continue;
        // If a group was set aside, holders come unordered and `position` stands still. A pause would start the step over.
        if (step === 'holders' && pass.position === resumedAt) continue;
        await storeStep(sync, 'writeInBackground', () => Promise.resolve());
        return false;
      }
      Object.assign(pass, { steps: pass.steps.slice(1), position: null, done: 0 });
    }
  } finally {
    context.oldNames.close();
  }
  if (!served || pass.logs.length > 0) await follow(sync);
  await endPass(sync, pass);
  return true;
}
