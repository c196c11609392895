import type { RequestContext } from '../../farm/request-context';
import { decideRight } from '../../policy/decisions';
import { EffectivePermissions, newAccount } from '../../policy/effective-permissions';
import type { Wiki } from '../../policy/farm';
import type { Membership, UserFacts } from '../../policy/model';
import { reason, type Reason } from '../../policy/reasons';
import { candidates } from '../../queries/holders';
import { scan } from '../../queries/members';
import { subjectOn } from '../../queries/subject';

const CENTRAL_RIGHTS = ['globalgrouppermissions', 'globalgroupmembership'];

async function heldByAnother(context: RequestContext, wiki: Wiki, right: string, target: string): Promise<boolean> {
  const { nodes, pageInfo } = await scan(context, candidates(context, wiki, right), { first: 1 }, async (name) => {
    const subject = name === target ? null : await subjectOn(context, wiki, name);
    return subject && !subject.account?.record.hidden && decideRight(subject.permissions, right).allowed ? name : null;
  });
  return nodes.length > 0 || pageInfo.hasNextPage;
}

/** Warns where a change takes a right to manage groups from its last holder. MediaWiki allows that, so we do too. */
async function lastManagerWarnings(
  context: RequestContext,
  before: EffectivePermissions,
  after: EffectivePermissions,
): Promise<Reason[]> {
  const wiki = context.farm.wikis.get(before.wiki.id) ?? before.wiki;
  const name = before.account?.name ?? '';
  const warnings: Reason[] = [];
  for (const right of ['userrights', ...(wiki === context.farm.central ? CENTRAL_RIGHTS : [])]) {
    if (!before.has(right) || after.has(right) || (await heldByAnother(context, wiki, right, name))) continue;
    warnings.push(reason('LAST_MANAGER', `After this change nobody holds ${right} on ${wiki.id}.`, { right }));
  }
  return warnings;
}

export function localManagerWarnings(
  context: RequestContext,
  target: EffectivePermissions,
  after: Membership[],
): Promise<Reason[]> {
  return lastManagerWarnings(context, target, target.with({ memberships: after }));
}

export async function globalManagerWarnings(
  context: RequestContext,
  central: Wiki,
  user: UserFacts,
  after: Membership[],
): Promise<Reason[]> {
  const own = await context.anyAccount(central, user.name);
  const account = own?.user ? own.record : newAccount(user.name, user, context.now);
  const before = new EffectivePermissions(central, account, context.now).with({ user });
  return lastManagerWarnings(context, before, before.with({ user: { ...user, memberships: after } }));
}
