import { sendLock } from '../../mediawiki/writes';
import { barsToUsing } from '../../policy/authority';
import type { Wiki } from '../../policy/farm';
import { Refusal, refuseIfAny } from '../../policy/reasons';
import { alreadySo, done, type ChangeOptions, type Outcome } from '../change';
import { freshUser, readUserBack } from './global-user';
import { needGrants, notApplied, previewed, type Visit } from './wiki-session';

export function lockThroughWiki(
  visit: Visit,
  central: Wiki,
  request: ChangeOptions & { user: string },
  locked: boolean,
): Promise<Outcome> {
  return visit.run(request, async () => {
    visit.admit(null);
    const { name, locked: wasLocked } = await freshUser(visit, central, request.user);
    const login = await visit.logIn(central);
    refuseIfAny(barsToUsing(central, await visit.seat(central, login.name), 'centralauth-lock'));
    needGrants(login, 'centralauth-lock');
    if (wasLocked === locked) return alreadySo(`The user is already ${locked ? 'locked' : 'unlocked'}.`);
    if (request.dryRun) return previewed();

    const sent = await visit.send(central, () => sendLock(login.client, name, locked, request.reason));
    const { user } = await readUserBack(visit, central, name, 'globalauth', `${name}@global`);
    if (user.locked !== locked) throw new Refusal([notApplied(central, sent, locked ? 'the lock' : 'the unlock')]);
    return done();
  });
}
