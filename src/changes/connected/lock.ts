import { sendLock } from '../../mediawiki/writes';
import { rightDenials } from '../../policy/authority';
import type { Wiki } from '../../policy/farm';
import { Refusal, refuseIfAny } from '../../policy/reasons';
import { done, unchanged, type ChangeOptions, type Outcome } from '../change';
import { freshUser, readUserBack } from './global-user';
import { notApplied, previewed, requireGrants, type WikiSession } from './wiki-session';

export function lockThroughWiki(
  session: WikiSession,
  central: Wiki,
  request: ChangeOptions & { user: string },
  locked: boolean,
): Promise<Outcome> {
  return session.run(request, async () => {
    session.admit(null);
    const { name, locked: wasLocked } = await freshUser(session, central, request.user);
    const login = await session.logIn(central);
    refuseIfAny(rightDenials(central, await session.performer(central, login.name), 'centralauth-lock'));
    requireGrants(login, 'centralauth-lock');
    if (wasLocked === locked) return unchanged(`The user is already ${locked ? 'locked' : 'unlocked'}.`);
    if (request.dryRun) return previewed();

    const sent = await session.send(central, () => sendLock(login.client, name, locked, request.reason));
    const { user } = await readUserBack(session, central, name, 'globalauth', `${name}@global`);
    if (user.locked !== locked) throw new Refusal([notApplied(central, sent, locked ? 'the lock' : 'the unlock')]);
    return done();
  });
}
