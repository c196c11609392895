// An approval can reach a wiki and its outcome be lost to a time-out or a crash. Settling asks the wiki what happened.
import type { Gateway } from '../../farm/gateway';
import type { RequestContext } from '../../farm/request-context';
import { WikiError } from '../../mediawiki/errors';
import type { RemoteLogEntry } from '../../mediawiki/model';
import { interwikiSource } from '../../policy/authority';
import type { Step } from '../../policy/change-plan';
import type { Wiki } from '../../policy/farm';
import type { Membership } from '../../policy/model';
import { refuse } from '../../policy/reasons';
import { partyOf, type Party } from '../../queries/request-parties';
import { GLOBAL } from '../../store/entities';
import { findCopies } from '../../store/log/entries';
import { findAccount } from '../../store/people/records';
import { findLapsedClaims, findRequest, updateRequest, type RequestRecord } from '../../store/requests/records';
import { addAccountsTo, fetchAccounts, type SyncBatch } from '../../sync/read/batch';
import { storeBatches } from '../../sync/refresh';
import { closeRequest } from './flow';

/** Longer than one change on a connected wiki can take, with all its time-outs. */
export const CLAIM_MS = 120_000;
/** How far a wiki's clock may be behind ours. */
const CLOCK_TOLERANCE_MS = 60_000;
export const ALREADY_APPROVED = 'The request has been approved: an earlier approval did reach the wiki.';

/** What the wikis say of a request's target. */
interface Reading {
  /** The target's memberships. Null if the wiki no longer shows the target. */
  held: Membership[] | null;
  batches: [Wiki, SyncBatch][];
}

/** The target is found by id, since the name may have passed to someone else. */
async function readAccount({ gateway }: RequestContext, wiki: Wiki, { name, account }: Party): Promise<Reading> {
  const fetchedAt = Date.now();
  const source = gateway.wikiClients.apiReader(wiki.document, 'write');
  const found = await (account?.remoteId ? source.accountsById([account.remoteId]) : source.accounts([name]));
  const [remote] = found.values();
  const presentName = remote?.name ?? name;
  const own = await fetchAccounts(source, [], await source.logAbout('groups', presentName), fetchedAt);
  await addAccountsTo(own, source, found);
  const batches: Reading['batches'] = [[wiki, own]];
  const central = interwikiSource(wiki);
  if (central?.connected) {
    const centralSource = gateway.wikiClients.apiReader(central.document, 'write');
    const log = await centralSource.logAbout('groups', presentName, wiki.document.reported?.wikiId);
    batches.unshift([central, await fetchAccounts(centralSource, [], log, fetchedAt)]);
  }
  return { held: remote?.memberships ?? null, batches };
}

async function readUser({ gateway }: RequestContext, central: Wiki, { name, user }: Party): Promise<Reading> {
  const fetchedAt = Date.now();
  const source = gateway.wikiClients.apiReader(central.document, 'write');
  const remote = await (user?.remoteId ? source.globalUserById(user.remoteId) : source.globalUser(name));
  const batch = await fetchAccounts(source, [], await source.logAbout('globalGroups', remote?.name ?? name), fetchedAt);
  if (remote) batch.users.set(remote.name, remote);
  const held = remote?.groups.map((group): Membership => ({ group, expiresAt: null, expiryUnknown: true }));
  return { held: held ?? null, batches: [[central, batch]] };
}

/** The steps that were sent. An earlier release did not record them, so the request's own groups stand in. */
function stepsOf({ claim, change }: RequestRecord): Step[] {
  return (
    claim?.steps ?? [
      ...change.add.map(({ group }): Step => ({ kind: 'add', group, expiresAt: null })),
      ...change.remove.map((group): Step => ({ kind: 'remove', group, expiresAt: null })),
    ]
  );
}

function hasOutcomeOf(steps: readonly Step[], held: readonly Membership[]): boolean {
  return steps.every(({ kind, group, expiresAt }) => {
    const membership = held.find((each) => each.group === group);
    if (kind === 'remove') return !membership;
    return !!membership && (kind === 'add' || (!membership.expiryUnknown && membership.expiresAt === expiresAt));
  });
}

/** The log entry that made the steps. It proves the approval even if the membership has since ended or changed. */
function findEntry(request: RequestRecord, { batches }: Reading): [Wiki, RemoteLogEntry] | undefined {
  const steps = stepsOf(request);
  const sentAt = request.claim?.sentAt ?? (request.claimedUntil ?? 0) - CLAIM_MS;
  const madeSteps = ({ at, fact }: RemoteLogEntry): boolean =>
    at >= sentAt - CLOCK_TOLERANCE_MS &&
    (fact?.type === 'groups' || fact?.type === 'globalGroups') &&
    !!fact.before &&
    !!fact.after &&
    !hasOutcomeOf(steps, fact.before) &&
    hasOutcomeOf(steps, fact.after);
  return batches.flatMap(([wiki, { log }]) =>
    log.filter(madeSteps).map((entry): [Wiki, RemoteLogEntry] => [wiki, entry]),
  )[0];
}

/**
 * If the wiki has made the claimed approval, closes the request as approved and returns true. Otherwise drops the claim
 * once it has expired. Throws if the wiki cannot be asked. A dry run stores nothing.
 */
export async function settleApproval(
  context: RequestContext,
  request: RequestRecord,
  dryRun: boolean,
): Promise<boolean> {
  const { farm, gateway } = context;
  if (request.state !== 'OPEN' || request.claimedUntil === null) return false;
  const wiki = request.wiki === GLOBAL ? farm.centralAuthWiki : farm.wikis.get(request.wiki);
  const target = await partyOf(context, request.target);
  if (!wiki?.connected || !target) return false;
  const reading = await (request.wiki === GLOBAL ? readUser : readAccount)(context, wiki, target);
  const [loggedOn, entry] = findEntry(request, reading) ?? [];
  const wasMade = !!entry || (!!reading.held && hasOutcomeOf(stepsOf(request), reading.held));
  if (dryRun || (!wasMade && request.claimedUntil > Date.now())) return wasMade;

  if (wasMade) await storeBatches(context, reading.batches);
  await gateway.store.writeRepeatably(async (tx) => {
    const current = await findRequest(tx, request.id);
    if (current.state !== 'OPEN' || current.claimedUntil !== request.claimedUntil) return tx.discard();
    if (!wasMade) return updateRequest(tx, request.id, { claimedUntil: null, claim: null });
    const logId = loggedOn && entry && (await findCopies(tx, loggedOn.id, [entry.id])).get(entry.id)?.id;
    const performer = loggedOn && entry?.performer ? await findAccount(tx, loggedOn.id, entry.performer) : null;
    const by = request.claim?.by ?? (performer && { accountId: performer.id, userId: performer.user?.id ?? null });
    await closeRequest(tx, farm, request, { state: 'APPROVED', by, reason: request.claim?.reason ?? '', logId });
  });
  return wasMade;
}

/** Refuses to decline or withdraw a request whose lost approval did reach the wiki. */
export async function requireNotApproved(
  context: RequestContext,
  request: RequestRecord,
  dryRun: boolean,
): Promise<void> {
  if (await settleApproval(context, request, dryRun)) refuse('REQUEST_NOT_OPEN', ALREADY_APPROVED);
}

/** Settles every approval whose claim has expired. If a wiki is down, its approvals wait for the next call. */
export async function settleLostApprovals(gateway: Gateway): Promise<void> {
  for (const request of await findLapsedClaims(gateway.store.db, Date.now())) {
    try {
      await settleApproval(await gateway.operatorContext(), request, false);
    } catch (error) {
      if (!(error instanceof WikiError)) throw error;
    }
  }
}
