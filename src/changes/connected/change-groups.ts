import type { Account } from '../../farm/account';
import { readLogOf } from '../../mediawiki/logs';
import { takesGlobalExpiry } from '../../mediawiki/site';
import { sendGroupChange } from '../../mediawiki/writes';
import { interwikiSource } from '../../policy/authority';
import { byGroup, stepsBetween, type ChangeRequest } from '../../policy/change-plan';
import { formatInstant } from '../../policy/dates';
import { parseExpiry } from '../../policy/expiry';
import type { Wiki } from '../../policy/farm';
import { decideGlobalChange, decideLocalChange, type Verdict } from '../../policy/grants';
import type { Instant, Membership } from '../../policy/model';
import { reason, Refusal, refuse } from '../../policy/reasons';
import { localAuthorityWarnings } from '../../queries/holders';
import { findAccount } from '../../store/people';
import { harvestAccounts, type Harvest } from '../../sync/batch';
import type { ChangeOptions, Outcome, Performing } from '../change';
import { outcomeOf, type GroupChange, type GroupOutcome } from '../change-groups';
import { globalManagerWarnings, localManagerWarnings } from '../last-manager';
import { freshUser, readUserBack } from './global-user';
import { needGrants, notApplied, type Sent, type Visit } from './wiki-session';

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
function report(wiki: Wiki, verdict: Verdict, sent: Sent, actual: Membership[]): GroupOutcome {
  const missed = stepsBetween(actual, verdict.after).filter(({ group }) =>
    verdict.steps.some((step) => step.group === group),
  );
  const causes = missed.map(({ group }) => notApplied(wiki, sent, `the change of ${group}`, group));
  const outcome = { ...outcomeOf(verdict), memberships: actual.toSorted(byGroup) };
  if (missed.length === verdict.steps.length)
    return { ...outcome, changed: false, wouldChange: false, authority: null, refusals: causes };
  const partly = causes.map(({ message, group }) =>
    reason('PARTLY_APPLIED', `The rest of the request was made. ${message}`, { group }),
  );
  return { ...outcome, warnings: [...outcome.warnings, ...partly] };
}

/** Which wiki takes the write, decided before any sees the credential. */
async function chooseWiki(visit: Visit, target: Account, asked: ChangeRequest, via: Request['via']): Promise<Wiki> {
  const { wiki } = target;
  const central = interwikiSource(wiki);
  if (via === 'INTERWIKI')
    return central ?? refuse('NOT_PERMITTED', `${wiki.id} cannot be changed from a central wiki.`);
  const name = visit.claimedName;
  if (via || (name === null && !central)) return wiki;
  if (name === null)
    refuse(
      'INVALID_INPUT',
      'An OAuth token does not say whose it is. Pass `via: LOCAL` or `via: INTERWIKI` to say which wiki gets it.',
    );
  const local = await visit.seat(wiki, name);
  if (decideLocalChange({ local, central: null }, target.standing, asked).authority) return wiki;
  const verdict = decideLocalChange(
    { local, central: central && (await visit.seat(central, name)) },
    target.standing,
    asked,
  );
  if (central && verdict.authority) return central;
  // Site info can omit a group's lists, so the wiki has the last word on what its own users may change.
  if (local?.standing.assigned.length && verdict.refusals.every(({ code }) => code === 'NOT_PERMITTED')) return wiki;
  throw new Refusal(verdict.refusals);
}

async function changeLocal(visit: Visit, id: string, request: Request, resumption?: Resumption): Promise<GroupOutcome> {
  const wiki = await visit.withFreshPolicy(await visit.enter(id));
  const target = await visit.target(wiki, request.user);
  const { name } = target.record;
  const asked = resumed(request, target.standing.memberships, resumption);
  const taker = await chooseWiki(visit, target, asked, request.via);
  const login = await visit.logIn(taker);
  const seat = await visit.seat(taker, login.name);
  const decide = (as: Performing | null): Verdict =>
    decideLocalChange(
      taker === wiki ? { local: as, central: null } : { local: null, central: as },
      target.standing,
      asked,
    );

  const verdict = decide(seat && { ...seat, changeable: login.changeable });
  if (!verdict.authority) {
    if (decide(seat).authority && seat?.standing.has('userrights')) needGrants(login, 'userrights');
    throw new Refusal(verdict.refusals);
  }
  if (verdict.steps.length === 0) return outcomeOf(verdict);
  if (taker !== wiki) {
    needGrants(login, 'userrights-interwiki');
    verdict.warnings.push(...(await localAuthorityWarnings(visit.view, target, asked)));
  }
  verdict.warnings.push(...(await localManagerWarnings(visit.view, target.standing, verdict.after)));
  if (request.dryRun) return { ...outcomeOf(verdict), changed: false };

  const title = taker === wiki ? name : `${name}@${wiki.document.reported?.wikiId}`;
  const sent = await visit.send(taker, () =>
    sendGroupChange(login.client, 'local', title, verdict.steps, request.reason),
  );
  await visit.readBack(wiki, name, async () => {
    const fetchedAt = Date.now();
    const log = await readLogOf(visit.reader(taker), 'rights', title);
    const own = await harvestAccounts(visit.reader(wiki), [name], taker === wiki ? log : [], fetchedAt);
    const central: [Wiki, Harvest][] =
      taker === wiki ? [] : [[taker, await harvestAccounts(visit.reader(taker), [], log, fetchedAt)]];
    return {
      harvests: [...central, [wiki, own]] satisfies [Wiki, Harvest][],
    };
  });
  // What is stored weighs the log too, in case a lagging replica gave the account.
  return report(taker, verdict, sent, (await findAccount(visit.view.db, wiki.id, name))?.memberships ?? []);
}

async function changeGlobal(
  visit: Visit,
  central: Wiki,
  request: Request,
  resumption?: Resumption,
): Promise<GroupOutcome> {
  visit.admit(null);
  const user = await freshUser(visit, central, request.user);
  const login = await visit.logIn(central);
  const verdict = decideGlobalChange(
    central,
    await visit.seat(central, login.name),
    user,
    resumed(request, user.memberships, resumption),
    Date.now(),
  );
  if (!verdict.authority) throw new Refusal(verdict.refusals);
  if (verdict.steps.length === 0) return outcomeOf(verdict);
  needGrants(login, 'globalgroupmembership');
  const temporary = verdict.steps.find(({ expiresAt }) => expiresAt !== null);
  if (temporary && !(await takesGlobalExpiry(visit.reader(central)))) {
    const message = `The API of ${central.id} ignores an expiry, and would grant ${temporary.group} for good. Use Special:GlobalUserRights there.`;
    throw new Refusal([reason('EXPIRY_NOT_SUPPORTED', message, { group: temporary.group })]);
  }
  verdict.warnings.push(...(await globalManagerWarnings(visit.view, central, user, verdict.after)));
  if (request.dryRun) return { ...outcomeOf(verdict), changed: false };

  const sent = await visit.send(central, () =>
    sendGroupChange(login.client, 'global', user.name, verdict.steps, request.reason),
  );
  return report(
    central,
    verdict,
    sent,
    (await readUserBack(visit, central, user.name, 'gblrights', user.name)).user.memberships,
  );
}

/** Checks against fresh data, has the wiki make the change as the caller, and reports what it then holds. */
export function changeGroupsThroughWiki(
  visit: Visit,
  request: Request,
  resumption?: Resumption,
): Promise<GroupOutcome | Outcome> {
  return visit.run(request, () => {
    if (typeof request.wiki === 'string') return changeLocal(visit, request.wiki, request, resumption);
    const central =
      visit.view.farm.centralAuthWiki ?? refuse('NO_CENTRAL_WIKI', 'The farm has no central wiki with CentralAuth.');
    return changeGlobal(visit, central, request, resumption);
  });
}
