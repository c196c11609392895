import type { RequestContext } from '../../farm/request-context';
import { lockDenials } from '../../policy/decisions';
import { EffectivePermissions, newAccount } from '../../policy/effective-permissions';
import { Refusal, refuseIfAny } from '../../policy/reasons';
import { requireRight } from '../guards';
import { done, type Outcome } from '../outcome';
import { choosableName, creator, registerAccount } from './registration';
import type { ChangeOptions } from '../requester';
import { runManaged } from '../run';

/** On a public wiki, an account for an existing global user. Elsewhere, an unattached one. */
export function createAccount(
  context: RequestContext,
  request: ChangeOptions & { name: string; wiki: string },
): Promise<Outcome> {
  return runManaged(context, request, async (backend) => {
    const { caller } = backend.context.access;
    const { now } = backend.tx;
    const wiki = backend.managedWiki(request.wiki, { name: 'CreateAccount', fields: { wpName: request.name } });
    if (!wiki.centralLogin) {
      await registerAccount(backend, await creator(backend, wiki), wiki, choosableName(request.name), null, now);
      return done();
    }
    const user = await backend.user(request.name);
    const own = caller.user?.id === user.id;
    if (own) {
      const arriving = new EffectivePermissions(wiki, newAccount(user.name, user, now), now);
      refuseIfAny(lockDenials(arriving));
      if (!arriving.has('autocreateaccount') && !arriving.has('createaccount'))
        throw new Refusal(arriving.explain('createaccount'));
    }
    const by = own || caller.operator ? null : await requireRight(backend, wiki, 'centralauth-createlocal');
    await registerAccount(backend, by, wiki, user.name, user, now);
    return done();
  });
}
