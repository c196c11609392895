import type { RequestContext } from '../farm/request-context';
import { isTemporaryName } from '../policy/names';
import { refuse } from '../policy/reasons';
import { GLOBAL } from '../store/entities';
import { findAccountStubs } from '../store/people';
import { renameUser } from '../store/people-writes';
import { done, runChange, unchanged, type ChangeOptions, type Outcome } from './change';
import { choosableName, NAME_TAKEN, requireFreeName } from './create';

/** Renames a user and their attached accounts. Memberships, blocks, tokens and the log refer to them by id, and follow. */
export function rename(
  context: RequestContext,
  request: ChangeOptions & { user: string; newName: string },
): Promise<Outcome> {
  return runChange(context, request, async (change) => {
    const by = await change.requireRight(change.central('Special:GlobalRenameUser'), 'centralauth-rename');
    const user = await change.user(request.user);
    if (isTemporaryName(user.name)) refuse('TEMPORARY_ACCOUNT', 'A temporary account cannot be renamed.');
    const to = choosableName(request.newName);
    if (to === user.name) return unchanged('The user already has that name.');
    await requireFreeName(change, to);

    const [accounts = [], namesakes = []] = await findAccountStubs(change.tx, [user.name, to]);
    for (const { wiki } of accounts.filter(({ userId }) => userId === user.id)) {
      if (namesakes.some((other) => other.wiki === wiki)) refuse('NAME_TAKEN', NAME_TAKEN);
      if (change.context.farm.wikis.get(wiki)?.connected)
        refuse('MANAGED_ON_WIKI', 'The user has an account on a connected wiki. Use Special:RenameUser there.');
    }
    await renameUser(change.tx, user, to);
    await change.log(by, {
      kind: 'RENAME',
      wiki: GLOBAL,
      target: { accountId: null, userId: user.id },
      details: { from: user.name, to },
    });
    return done();
  });
}
