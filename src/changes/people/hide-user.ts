import type { RequestContext } from '../../farm/request-context';
import { refuse } from '../../policy/reasons';
import { GLOBAL } from '../../store/entities';
import { setAttachmentAndHiding, setUserHidden } from '../../store/people/writes';
import { requireRight } from '../guards';
import { personIdsOf, userIdsOf, type ManagedBackend } from '../managed-backend';
import { done, unchanged, type Outcome } from '../outcome';
import type { ChangeOptions } from '../requester';
import { runManaged } from '../run';
import { centralAuthPage } from '../special-pages';

const NOT_ONESELF = 'You cannot hide yourself: a hidden account can do nothing.';

async function onOneWiki(backend: ManagedBackend, wikiId: string, name: string, hidden: boolean): Promise<boolean> {
  const wiki = backend.managedWiki(wikiId, {
    name: `${hidden ? 'Block' : 'Unblock'}/${name}`,
    fields: { wpHideUser: hidden ? '1' : undefined },
  });
  const by = await requireRight(backend, wiki, 'hideuser');
  const account = await backend.account(wiki, name);
  if (account.record.hiddenLocally === hidden) return false;
  if (account.record.id === by.account.record.id) refuse('NOT_PERMITTED', NOT_ONESELF);
  await setAttachmentAndHiding(backend.tx, account.record, account.record.user, hidden);
  await backend.log(by, { kind: hidden ? 'HIDE' : 'UNHIDE', wiki: wiki.id, target: personIdsOf(account) });
  return true;
}

async function everywhere(backend: ManagedBackend, name: string, hidden: boolean): Promise<boolean> {
  const by = await requireRight(
    backend,
    backend.centralWiki(centralAuthPage(name, backend.reason, { wpStatusHidden: hidden ? '2' : '0' })),
    'centralauth-suppress',
  );
  const user = await backend.user(name);
  if (user.hidden === hidden) return false;
  if (user.id === by.account.user?.id) refuse('NOT_PERMITTED', NOT_ONESELF);
  await setUserHidden(backend.tx, user, hidden);
  await backend.log(by, {
    kind: hidden ? 'HIDE' : 'UNHIDE',
    wiki: GLOBAL,
    target: userIdsOf(user),
  });
  return true;
}

export function setHidden(
  context: RequestContext,
  request: ChangeOptions & { user: string; wiki?: string | null },
  hidden: boolean,
): Promise<Outcome> {
  const { user, wiki } = request;
  return runManaged(context, request, async (backend) => {
    const changed = await (typeof wiki === 'string'
      ? onOneWiki(backend, wiki, user, hidden)
      : everywhere(backend, user, hidden));
    return changed ? done() : unchanged(`The name is already ${hidden ? 'hidden' : 'shown'} there.`);
  });
}
