import { decideRight } from '../policy/decisions';
import type { Wiki } from '../policy/farm';
import type { Membership, UserFacts } from '../policy/model';
import { reason, type Reason } from '../policy/reasons';
import { newAccount, Standing } from '../policy/effective-permissions';
import { subjectOn } from '../queries/check';
import { candidates, tolerantScan } from '../queries/holders';
import type { View } from '../farm/request-context';

const CENTRAL_RIGHTS = ['globalgrouppermissions', 'globalgroupmembership'];

async function heldByAnother(view: View, wiki: Wiki, right: string, target: string): Promise<boolean> {
  const { nodes, pageInfo } = await tolerantScan(view, candidates(view, wiki, right), { first: 1 }, async (name) => {
    const subject = name === target ? null : await subjectOn(view, wiki, name);
    return subject && !subject.account?.record.hidden && decideRight(subject.standing, right).allowed ? name : null;
  });
  return nodes.length > 0 || pageInfo.hasNextPage;
}

/** Warns where a change takes a right to manage groups from its last holder. MediaWiki allows that, so we do too. */
async function lastManagerWarnings(view: View, before: Standing, after: Standing): Promise<Reason[]> {
  const wiki = view.farm.wikis.get(before.wiki.id) ?? before.wiki;
  const name = before.account?.name ?? '';
  const warnings: Reason[] = [];
  for (const right of ['userrights', ...(wiki === view.farm.central ? CENTRAL_RIGHTS : [])]) {
    if (!before.has(right) || after.has(right) || (await heldByAnother(view, wiki, right, name))) continue;
    warnings.push(reason('LAST_MANAGER', `After this change nobody holds ${right} on ${wiki.id}.`, { right }));
  }
  return warnings;
}

export function localManagerWarnings(view: View, target: Standing, after: Membership[]): Promise<Reason[]> {
  return lastManagerWarnings(view, target, target.with({ memberships: after }));
}

export async function globalManagerWarnings(
  view: View,
  central: Wiki,
  user: UserFacts,
  after: Membership[],
): Promise<Reason[]> {
  const own = await view.anyAccount(central, user.name);
  const account = own?.user ? own.record : newAccount(user.name, user, view.now);
  const before = new Standing(central, account, view.now).with({ user });
  return lastManagerWarnings(view, before, before.with({ user: { ...user, memberships: after } }));
}
