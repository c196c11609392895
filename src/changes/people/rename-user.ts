import type { RequestContext } from '../../farm/request-context';
import { isTemporaryName } from '../../policy/names';
import { refuse } from '../../policy/reasons';
import { GLOBAL } from '../../store/entities';
import { findAccountStubs } from '../../store/people/records';
import { renameUser } from '../../store/people/writes';
import { requireRight } from '../guards';
import { userIdsOf } from '../managed-backend';
import { done, unchanged, type Outcome } from '../outcome';
import { choosableName, NAME_TAKEN, requireFreeName } from './registration';
import type { ChangeOptions } from '../requester';
import { runManaged } from '../run';

/** Renames a user and their attached accounts. Memberships, blocks, tokens and the log refer to them by id, and follow. */
export function rename(
  context: RequestContext,
  request: ChangeOptions & { user: string; newName: string },
): Promise<Outcome> {
  return runManaged(context, request, async (backend) => {
    const fields = { oldname: request.user, newname: request.newName, reason: request.reason };
    const by = await requireRight(
      backend,
      backend.centralWiki({ name: 'GlobalRenameUser', fields }),
      'centralauth-rename',
    );
    const user = await backend.user(request.user);
    if (isTemporaryName(user.name)) refuse('TEMPORARY_ACCOUNT', 'A temporary account cannot be renamed.');
    const to = choosableName(request.newName);
    if (to === user.name) return unchanged('The user already has that name.');
    await requireFreeName(backend, to);

    const [accounts = [], namesakes = []] = await findAccountStubs(backend.tx, [user.name, to]);
    for (const { wiki } of accounts.filter(({ userId }) => userId === user.id)) {
      if (namesakes.some((other) => other.wiki === wiki)) refuse('NAME_TAKEN', NAME_TAKEN);
      if (backend.context.farm.wikis.get(wiki)?.connected)
        refuse('MANAGED_ON_WIKI', 'The user has an account on a connected wiki. Use Special:RenameUser there.');
    }
    await renameUser(backend.tx, user, to);
    await backend.log(by, {
      kind: 'RENAME',
      wiki: GLOBAL,
      target: userIdsOf(user),
      details: { from: user.name, to },
    });
    return done();
  });
}
