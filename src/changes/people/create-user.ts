import type { RequestContext } from '../../farm/request-context';
import { refuse } from '../../policy/reasons';
import { done, type Outcome } from '../outcome';
import { choosableName, creator, registerAccount, registerUser, requireFreeName } from './registration';
import type { ChangeOptions } from '../requester';
import { runManaged } from '../run';

/** A new global user, with an account on their home wiki. */
export function createUser(
  context: RequestContext,
  request: ChangeOptions & { name: string; wiki?: string | null },
): Promise<Outcome> {
  return runManaged(context, request, async (backend) => {
    const page = { name: 'CreateAccount', fields: { wpName: request.name } };
    const central = backend.centralWiki(page);
    const wiki = backend.managedWiki(request.wiki ?? central.id, page);
    if (!wiki.centralLogin)
      refuse('INVALID_INPUT', `${wiki.id} is outside central login. Use createAccount for an account there.`);
    const by = await creator(backend, wiki);
    const name = choosableName(request.name);
    await requireFreeName(backend, name);
    await registerAccount(backend, by, wiki, name, await registerUser(backend, by, name), backend.tx.now);
    return done();
  });
}
