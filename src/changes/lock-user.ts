import { refuse } from '../policy/reasons';
import { GLOBAL } from '../store/entities';
import { updateUser } from '../store/people-writes';
import { done, runChange, unchanged, type ChangeOptions, type Outcome, type Requester } from './change';
import { lockThroughWiki } from './connected/lock';
import { WikiSession } from './connected/wiki-session';

export const LOCK_RIGHT = 'centralauth-lock';

export function setLocked(
  requester: Requester,
  request: ChangeOptions & { user: string },
  locked: boolean,
): Promise<Outcome> {
  const { centralAuthWiki } = requester.context.farm;
  if (centralAuthWiki) return lockThroughWiki(new WikiSession(requester), centralAuthWiki, request, locked);
  return runChange(requester.context, request, async (change) => {
    const by = await change.requireRight(change.central('Special:CentralAuth'), LOCK_RIGHT);
    const user = await change.user(request.user);
    if (user.locked === locked) return unchanged(`The user is already ${locked ? 'locked' : 'unlocked'}.`);
    if (user.id === by.account.user?.id)
      refuse('NOT_PERMITTED', 'You cannot lock yourself: you could not undo it. Ask another steward.');
    await updateUser(change.tx, user.id, { locked: Number(locked) });
    await change.log(by, {
      kind: locked ? 'LOCK' : 'UNLOCK',
      wiki: GLOBAL,
      target: { accountId: null, userId: user.id },
    });
    return done();
  });
}
