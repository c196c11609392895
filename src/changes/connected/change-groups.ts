import type { Account } from '../../farm/account';
import { readLogOf } from '../../mediawiki/logs';
import { takesGlobalExpiry } from '../../mediawiki/site';
import { sendGroupChange } from '../../mediawiki/writes';
import { interwikiSource } from '../../policy/authority';
import { byGroup, stepsBetween, type ChangeRequest } from '../../policy/change-plan';
import { formatInstant } from '../../policy/dates';
import { parseExpiry } from '../../policy/expiry';
import type { Wiki } from '../../policy/farm';
import { decideGlobalChange, decideLocalChange, type ChangeDecision } from '../../policy/grants';
import type { Instant, Membership } from '../../policy/model';
import { reason, Refusal, refuse } from '../../policy/reasons';
import { localAuthorityWarnings } from '../../queries/holders';
import { findAccount } from '../../store/people';
import { fetchAccounts, type SyncBatch } from '../../sync/batch';
import type { ActingAccount, ChangeOptions, Outcome } from '../change';
import { outcomeOf, type GroupChange, type GroupOutcome } from '../change-groups';
import { globalManagerWarnings, localManagerWarnings } from '../last-manager';
import { freshUser, readUserBack } from './global-user';
import { notApplied, requireGrants, type Sent, type WikiSession } from './wiki-session';

type Request = GroupChange & ChangeOptions;

/** For an item of a bulk change, which may be taken up again after an interruption. */
export interface Resumption {
  askedAt: Instant;
  retry: boolean;
}

/** Durations count from when the change was first asked for, and on a retry a group that is gone is no fault. */
function resumed(request: ChangeRequest, held: readonly Membership[], resumption?: Resumption): ChangeRequest {
  if (!resumption) return request;
  const add = request.add.map(({ group, expiry }) => {
    const { at } = parseExpiry(expiry, resumption.askedAt);
    return { group, expiry: typeof at === 'number' ? formatInstant(at) : expiry };
  });
  return {
    add,
    remove: request.remove.filter((name) => !resumption.retry || held.some(({ group }) => group === name)),
  };
}

/** Compares what was asked with what the wiki holds afterwards. */
function report(wiki: Wiki, decision: ChangeDecision, sent: Sent, actual: Membership[]): GroupOutcome {
  const missed = stepsBetween(actual, decision.after).filter(({ group }) =>
    decision.steps.some((step) => step.group === group),
  );
  const causes = missed.map(({ group }) => notApplied(wiki, sent, `the change of ${group}`, group));
  const outcome = { ...outcomeOf(decision), memberships: actual.toSorted(byGroup) };
  if (missed.length === decision.steps.length)
    return { ...outcome, changed: false, wouldChange: false, authority: null, refusals: causes };
  const partly = causes.map(({ message, group }) =>
    reason('PARTLY_APPLIED', `The rest of the request was made. ${message}`, { group }),
  );
  return { ...outcome, warnings: [...outcome.warnings, ...partly] };
}

/** Which wiki takes the write, decided before any sees the credential. */
async function chooseWiki(
  session: WikiSession,
  target: Account,
  asked: ChangeRequest,
  via: Request['via'],
): Promise<Wiki> {
  const { wiki } = target;
  const central = interwikiSource(wiki);
  if (via === 'INTERWIKI')
    return central ?? refuse('NOT_PERMITTED', `${wiki.id} cannot be changed from a central wiki.`);
  const name = session.claimedName;
  if (via || (name === null && !central)) return wiki;
  if (name === null)
    refuse(
      'INVALID_INPUT',
      'An OAuth token does not say whose it is. Pass `via: LOCAL` or `via: INTERWIKI` to say which wiki gets it.',
    );
  const local = await session.performer(wiki, name);
  if (decideLocalChange({ local, central: null }, target.permissions, asked).authority) return wiki;
  const decision = decideLocalChange(
    { local, central: central && (await session.performer(central, name)) },
    target.permissions,
    asked,
  );
  if (central && decision.authority) return central;
  // Site info can omit a group's lists, so the wiki has the last word on what its own users may change.
  if (local?.permissions.assigned.length && decision.refusals.every(({ code }) => code === 'NOT_PERMITTED'))
    return wiki;
  throw new Refusal(decision.refusals);
}

async function changeLocal(
  session: WikiSession,
  id: string,
  request: Request,
  resumption?: Resumption,
): Promise<GroupOutcome> {
  const wiki = await session.withFreshPolicy(await session.enter(id));
  const target = await session.target(wiki, request.user);
  const { name } = target.record;
  const asked = resumed(request, target.permissions.memberships, resumption);
  const taker = await chooseWiki(session, target, asked, request.via);
  const login = await session.logIn(taker);
  const performer = await session.performer(taker, login.name);
  const decide = (as: ActingAccount | null): ChangeDecision =>
    decideLocalChange(
      taker === wiki ? { local: as, central: null } : { local: null, central: as },
      target.permissions,
      asked,
    );

  const decision = decide(performer && { ...performer, changeable: login.changeable });
  if (!decision.authority) {
    if (decide(performer).authority && performer?.permissions.has('userrights')) requireGrants(login, 'userrights');
    throw new Refusal(decision.refusals);
  }
  if (decision.steps.length === 0) return outcomeOf(decision);
  if (taker !== wiki) {
    requireGrants(login, 'userrights-interwiki');
    decision.warnings.push(...(await localAuthorityWarnings(session.context, target, asked)));
  }
  decision.warnings.push(...(await localManagerWarnings(session.context, target.permissions, decision.after)));
  if (request.dryRun) return { ...outcomeOf(decision), changed: false };

  const title = taker === wiki ? name : `${name}@${wiki.document.reported?.wikiId}`;
  const sent = await session.send(taker, () =>
    sendGroupChange(login.client, 'local', title, decision.steps, request.reason),
  );
  await session.readBack(wiki, name, async () => {
    const fetchedAt = Date.now();
    const log = await readLogOf(session.reader(taker), 'rights', title);
    const own = await fetchAccounts(session.reader(wiki), [name], taker === wiki ? log : [], fetchedAt);
    const central: [Wiki, SyncBatch][] =
      taker === wiki ? [] : [[taker, await fetchAccounts(session.reader(taker), [], log, fetchedAt)]];
    return {
      batches: [...central, [wiki, own]] satisfies [Wiki, SyncBatch][],
    };
  });
  // What is stored weighs the log too, in case a lagging replica gave the account.
  return report(taker, decision, sent, (await findAccount(session.context.db, wiki.id, name))?.memberships ?? []);
}

async function changeGlobal(
  session: WikiSession,
  central: Wiki,
  request: Request,
  resumption?: Resumption,
): Promise<GroupOutcome> {
  session.admit(null);
  const user = await freshUser(session, central, request.user);
  const login = await session.logIn(central);
  const decision = decideGlobalChange(
    central,
    await session.performer(central, login.name),
    user,
    resumed(request, user.memberships, resumption),
    Date.now(),
  );
  if (!decision.authority) throw new Refusal(decision.refusals);
  if (decision.steps.length === 0) return outcomeOf(decision);
  requireGrants(login, 'globalgroupmembership');
  const temporary = decision.steps.find(({ expiresAt }) => expiresAt !== null);
  if (temporary && !(await takesGlobalExpiry(session.reader(central)))) {
    const message = `The API of ${central.id} ignores an expiry, and would grant ${temporary.group} for good. Use Special:GlobalUserRights there.`;
    throw new Refusal([reason('EXPIRY_NOT_SUPPORTED', message, { group: temporary.group })]);
  }
  decision.warnings.push(...(await globalManagerWarnings(session.context, central, user, decision.after)));
  if (request.dryRun) return { ...outcomeOf(decision), changed: false };

  const sent = await session.send(central, () =>
    sendGroupChange(login.client, 'global', user.name, decision.steps, request.reason),
  );
  return report(
    central,
    decision,
    sent,
    (await readUserBack(session, central, user.name, 'gblrights', user.name)).user.memberships,
  );
}

/** Checks against fresh data, has the wiki make the change as the caller, and reports what it then holds. */
export function changeGroupsThroughWiki(
  session: WikiSession,
  request: Request,
  resumption?: Resumption,
): Promise<GroupOutcome | Outcome> {
  return session.run(request, () => {
    if (typeof request.wiki === 'string') return changeLocal(session, request.wiki, request, resumption);
    const central =
      session.context.farm.centralAuthWiki ??
      refuse('NO_CENTRAL_WIKI', 'The farm has no central wiki with CentralAuth.');
    return changeGlobal(session, central, request, resumption);
  });
}
