import { refuse } from '../../policy/reasons';
import { requireRight } from '../guards';
import { unchanged, type Outcome } from '../outcome';
import type { ChangeOptions, Requester } from '../requester';
import { runChange } from '../run';
import { centralAuthPage } from '../special-pages';

export function setLocked(
  requester: Requester,
  request: ChangeOptions & { user: string },
  locked: boolean,
): Promise<Outcome> {
  return runChange(requester, request, async (backend) => {
    const page = centralAuthPage(request.user, request.reason, { wpStatusLocked: String(Number(locked)) });
    const by = await requireRight(backend, await backend.openCentralWiki(), 'centralauth-lock', page);
    const user = await backend.user(request.user);
    if (user.locked === locked) return unchanged(`The user is already ${locked ? 'locked' : 'unlocked'}.`);
    if (user.name === by.account.user?.name)
      refuse('NOT_PERMITTED', 'You cannot lock yourself: you could not undo it. Ask another steward.');
    return backend.applyLock(by, user, locked);
  });
}
