import type { RequestContext } from '../../farm/request-context';
import { stepsBetween } from '../../policy/change-plan';
import { EffectivePermissions } from '../../policy/effective-permissions';
import type { Wiki } from '../../policy/farm';
import type { Instant } from '../../policy/model';
import { promotionsDue } from '../../policy/promotion';
import { reason, refuse, type Reason } from '../../policy/reasons';
import { intervalsOf } from '../../queries/history';
import { applySteps } from '../../store/people/memberships';
import { findAccount, findUser } from '../../store/people/records';
import { updateAccount } from '../../store/people/writes';
import { personIdsOf, type ManagedBackend } from '../managed-backend';
import { done, type Outcome } from '../outcome';
import { registerAccount, registerUser, validName } from './registration';
import { runManaged } from '../run';

export const ACTIVITY_KINDS = ['REGISTRATION', 'EDIT', 'ACTION', 'EMAIL_CONFIRMED', 'EMAIL_REMOVED'] as const;

export interface ActivityEvent {
  user: string;
  kind: (typeof ACTIVITY_KINDS)[number];
  at?: Instant | null;
  /** The account's total after an edit. */
  editCount?: number | null;
  viaTor: boolean;
}

export interface Promotion {
  user: string;
  group: string;
}

/** How far a wiki's clock may be ahead of ours. */
const CLOCK_TOLERANCE_MS = 60_000;

async function register(backend: ManagedBackend, wiki: Wiki, typed: string, at: Instant): Promise<Reason[]> {
  const name = validName(typed);
  if (await findAccount(backend.tx, wiki.id, name)) return [reason('ALREADY_SO', `${name} is already registered.`)];
  const user = wiki.centralLogin
    ? ((await findUser(backend.tx, name)) ?? (await registerUser(backend, null, name)))
    : null;
  await registerAccount(backend, null, wiki, name, user, at);
  return [];
}

async function edit(backend: ManagedBackend, wiki: Wiki, event: ActivityEvent, at: Instant): Promise<Promotion[]> {
  const account = await backend.account(wiki, event.user);
  const { record } = account;
  if ((event.editCount ?? 0) < 0) refuse('INVALID_INPUT', 'An edit count cannot be negative.');
  const counted = {
    editCount: Math.min(2 ** 31 - 1, Math.max(record.editCount, event.editCount ?? record.editCount + 1)),
    firstEditAt: record.firstEditAt ?? at,
    lastEditAt: Math.max(record.lastEditAt ?? 0, at),
  };
  await updateAccount(backend.tx, record.id, counted);

  const permissions = new EffectivePermissions(wiki, { ...record, ...counted }, backend.tx.now, event.viaTor);
  const former = (await intervalsOf(backend.context, wiki, record)).map(({ group }) => group);
  const groups = promotionsDue(permissions, former);
  if (groups.length === 0) return [];
  const before = permissions.memberships;
  const after = [...before, ...groups.map((group) => ({ group, expiresAt: null }))];
  await applySteps(backend.tx, record, stepsBetween(before, after), null);
  await backend.log(null, {
    kind: 'AUTOPROMOTION',
    wiki: wiki.id,
    authority: 'AUTOMATIC',
    target: personIdsOf(account),
    details: { before, after },
  });
  return groups.map((group) => ({ user: record.name, group }));
}

/** A managed wiki tells what its users did, in order. All the events count, or none. */
export async function reportActivity(
  context: RequestContext,
  request: { wiki: string; events: ActivityEvent[]; dryRun: boolean },
): Promise<Outcome & { promotions: Promotion[] }> {
  const outcome = await runManaged(context, { reason: '', dryRun: request.dryRun }, async (backend) => {
    const wiki = backend.managedWiki(request.wiki, 'Sync reads its activity.');

    const warnings: Reason[] = [];
    const promotions: Promotion[] = [];
    for (const event of request.events) {
      await backend.tx.letReadsRun();
      const { kind, user } = event;
      if ((event.at ?? 0) > backend.tx.now + CLOCK_TOLERANCE_MS)
        refuse('INVALID_INPUT', 'An event cannot be in the future.');
      const at = Math.min(event.at ?? Infinity, backend.tx.now);
      if (kind === 'REGISTRATION') warnings.push(...(await register(backend, wiki, user, at)));
      else if (kind === 'EDIT') promotions.push(...(await edit(backend, wiki, event, at)));
      else {
        const { id, lastActionAt } = (await backend.account(wiki, user)).record;
        const emailConfirmed = Number(kind === 'EMAIL_CONFIRMED');
        await updateAccount(
          backend.tx,
          id,
          kind === 'ACTION' ? { lastActionAt: Math.max(lastActionAt ?? 0, at) } : { emailConfirmed },
        );
      }
      backend.context = backend.context.withNewLoaders();
    }
    return { ...done(warnings.length < request.events.length, warnings), promotions };
  });
  return { promotions: [], ...outcome };
}
