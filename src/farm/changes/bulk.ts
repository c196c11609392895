import { InputError } from '../../policy/input-error';
import { inForce, type Instant } from '../../policy/model';
import { reason, refuse, Refusal, refuseIfAny } from '../../policy/reasons';
import { findReceipt, saveReceipt } from '../../store/receipts';
import type { Db } from '../../store/sql';
import { sha256 } from '../caller';
import { changeGroupsThroughWiki } from '../connected/change-groups';
import { Visit } from '../connected/visit';
import { attachedAccounts } from '../reads/person';
import { unknownUser } from '../reads/unknown';
import type { View } from '../reads/view';
import {
  checkReason,
  done,
  needToken,
  refused,
  runChange,
  type Change,
  type ChangeOptions,
  type Outcome,
  type Requester,
} from './change';
import {
  asGroupOutcome,
  changeManagedGroups,
  goesThroughWiki,
  heldNow,
  type GroupChange,
  type GroupOutcome,
} from './change-groups';

export interface BulkOptions extends ChangeOptions {
  idempotencyKey?: string | null;
  /** Make the changes that are allowed even if others are refused. */
  skipRefused: boolean;
}

export interface BulkItem extends GroupOutcome {
  wiki: string | null;
  user: string;
}

export interface BulkOutcome extends Outcome {
  items: BulkItem[];
  /** The key had been used, and this is what happened then. */
  replayed: boolean;
}

/** What a receipt keeps. A null outcome is a change on a connected wiki that is still to be made. */
interface Progress {
  at: Instant;
  changes: GroupChange[];
  outcomes: (GroupOutcome | null)[];
}

interface Receipt {
  id: string;
  requestHash: string;
}

function receiptFor({ access }: View, request: BulkOptions): Receipt | null {
  const { idempotencyKey: key, dryRun } = request;
  if (typeof key !== 'string' || dryRun) return null;
  if (key === '' || key.length > 255) throw new InputError('An idempotency key has 1 to 255 characters.');
  const { user, account } = access.caller;
  return { id: sha256(JSON.stringify([user?.id, account?.id, key])), requestHash: sha256(JSON.stringify(request)) };
}

async function earlier(db: Db, receipt: Receipt | null): Promise<Progress | null> {
  const row = receipt && (await findReceipt(db, receipt.id));
  if (!row) return null;
  if (row.requestHash !== receipt.requestHash)
    refuse('IDEMPOTENCY_KEY_REUSED', 'This key was used for a different request. Choose a new one.');
  return JSON.parse(row.outcome) as Progress;
}

/** Later items see what earlier ones did, the performer's own groups included. */
async function changeManaged(change: Change, changes: GroupChange[]): Promise<(GroupOutcome | null)[]> {
  const outcomes: (GroupOutcome | null)[] = [];
  for (const item of changes) {
    outcomes.push(
      goesThroughWiki(change.view, item)
        ? null
        : asGroupOutcome(await changeManagedGroups(change, item).catch(refused)),
    );
  }
  return outcomes;
}

async function report(view: View, { changes, outcomes }: Progress, replayed: boolean): Promise<BulkOutcome> {
  const now = await view.renewed();
  const items = await Promise.all(
    changes.map(async (change, index): Promise<BulkItem> => {
      const outcome = outcomes[index] ?? asGroupOutcome(done(false));
      const memberships = outcome.refusals.length > 0 ? await heldNow(now, change) : outcome.memberships;
      return { ...outcome, memberships, wiki: change.wiki ?? null, user: change.user };
    }),
  );
  return {
    items,
    replayed,
    changed: items.some((item) => item.changed),
    wouldChange: items.some((item) => item.wouldChange),
    refusals: items.flatMap((item) => item.refusals.filter(({ code }) => code !== 'OTHER_ITEM_REFUSED')),
    warnings: items.flatMap((item) => item.warnings),
  };
}

/** Checks every item, then makes those on managed wikis in one transaction with the receipt. */
async function begin(
  visit: Visit,
  options: BulkOptions,
  receipt: Receipt | null,
  changes: GroupChange[],
): Promise<[Progress, replayed: boolean]> {
  const { view } = visit;
  const previews: (GroupOutcome | null)[] = [];
  for (const change of changes) {
    const preview =
      goesThroughWiki(view, change) &&
      (await changeGroupsThroughWiki(visit, { ...change, reason: options.reason, dryRun: true }));
    previews.push(preview ? asGroupOutcome(preview) : null);
  }

  const result = await runChange(view, options, async (change) => {
    const raced = await earlier(change.tx, receipt);
    if (raced) return { ...done(false), progress: raced, replayed: true };
    const managed = await changeManaged(change, changes);
    const decided = managed.map((outcome, index) => outcome ?? previews[index] ?? null);
    const stopped = !options.skipRefused && decided.some((outcome) => outcome?.refusals.length);
    const outcomes = decided.map((outcome, index) => {
      if (!outcome || outcome.refusals.length > 0) return outcome;
      if (stopped)
        return asGroupOutcome({
          ...done(false),
          refusals: [reason('OTHER_ITEM_REFUSED', 'Another item was refused, so nothing was changed.')],
        });
      return options.dryRun ? { ...outcome, changed: false } : (managed[index] ?? null);
    });
    const progress = { at: change.tx.now, changes, outcomes };
    if (receipt && !stopped)
      await saveReceipt(change.tx, { ...receipt, outcome: JSON.stringify(progress), createdAt: progress.at });
    return { ...done(!stopped), progress, replayed: false };
  });
  if (!('progress' in result)) throw new Refusal(result.refusals);
  return [result.progress, result.replayed];
}

/** Makes the changes on connected wikis one by one, noting each in the receipt. */
async function finish(
  visit: Visit,
  options: BulkOptions,
  receipt: Receipt | null,
  progress: Progress,
  retry: boolean,
): Promise<void> {
  for (const [index, change] of progress.changes.entries()) {
    if (progress.outcomes[index]) continue;
    const request = { ...change, reason: options.reason, dryRun: false };
    const outcome = asGroupOutcome(await changeGroupsThroughWiki(visit, request, { askedAt: progress.at, retry }));
    progress.outcomes[index] = outcome;
    // What the wiki did not answer stays open in the receipt, so that a retry takes it up.
    const settled = progress.outcomes.map((each) =>
      each?.refusals.some(({ code }) => code === 'WIKI_UNAVAILABLE' || code === 'OUTCOME_UNKNOWN') ? null : each,
    );
    const kept = { outcome: JSON.stringify({ ...progress, outcomes: settled }), createdAt: progress.at };
    if (receipt) await visit.view.gateway.store.housekeep((tx) => saveReceipt(tx, { ...receipt, ...kept }));
  }
}

async function runBulk(
  requester: Requester,
  options: BulkOptions,
  plan: () => Promise<GroupChange[]>,
): Promise<BulkOutcome> {
  const { view } = requester;
  try {
    needToken(view);
    checkReason(options);
    if (view.access.caller.token?.readOnly) refuseIfAny(view.access.barsToWriting(null));
    const visit = new Visit(requester);
    const receipt = receiptFor(view, options);
    const known = await earlier(view.db, receipt);
    const [progress, replayed] = known ? [known, true] : await begin(visit, options, receipt, await plan());
    await finish(visit, options, receipt, progress, replayed);
    return await report(view, progress, replayed);
  } catch (error) {
    return { ...refused(error), items: [], replayed: false };
  }
}

export function changeGroupsInBulk(
  requester: Requester,
  request: BulkOptions & { changes: GroupChange[] },
): Promise<BulkOutcome> {
  return runBulk(requester, request, () => Promise.resolve(request.changes));
}

/** Takes every local group from a user's attached accounts, and every global group. */
export function removeAllGroups(requester: Requester, request: BulkOptions & { user: string }): Promise<BulkOutcome> {
  return runBulk(requester, request, async () => {
    const { view } = requester;
    refuseIfAny(view.access.barsToWriting(null));
    const user = await view.typedUser(request.user);
    if (!user) throw new Refusal([unknownUser(request.user, null)]);
    const { found, caveats } = await attachedAccounts(view, user);
    if (!request.skipRefused) refuseIfAny(caveats);
    // The central wiki and the global groups go last: someone removing their own groups needs them until then.
    const local = found.toSorted((a, b) => Number(a.wiki === view.farm.central) - Number(b.wiki === view.farm.central));
    const held = [
      ...local.map(({ wiki, standing }) => ({ wiki: wiki.id, groups: standing.assigned })),
      {
        wiki: null,
        groups: user.memberships.filter((membership) => inForce(membership, view.now)).map(({ group }) => group),
      },
    ];
    return held.flatMap(({ wiki, groups }) => {
      const sets = request.skipRefused ? groups.map((group) => [group]) : groups.length > 0 ? [groups] : [];
      return sets.map((remove) => ({ wiki, user: user.name, add: [], remove }));
    });
  });
}
