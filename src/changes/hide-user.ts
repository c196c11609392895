import type { RequestContext } from '../farm/request-context';
import { refuse } from '../policy/reasons';
import { GLOBAL } from '../store/entities';
import { setAttachmentAndHiding, setUserHidden } from '../store/people-writes';
import { done, personIdsOf, runChange, unchanged, type Change, type ChangeOptions, type Outcome } from './change';

const NOT_ONESELF = 'You cannot hide yourself: a hidden account can do nothing.';

async function onOneWiki(change: Change, wikiId: string, name: string, hidden: boolean): Promise<boolean> {
  const wiki = change.managedWiki(wikiId, 'Hide the name with Special:Block there.');
  const by = await change.requireRight(wiki, 'hideuser');
  const account = await change.account(wiki, name);
  if (account.record.hiddenLocally === hidden) return false;
  if (account.record.id === by.account.record.id) refuse('NOT_PERMITTED', NOT_ONESELF);
  await setAttachmentAndHiding(change.tx, account.record, account.record.user, hidden);
  await change.log(by, { kind: hidden ? 'HIDE' : 'UNHIDE', wiki: wiki.id, target: personIdsOf(account) });
  return true;
}

async function everywhere(change: Change, name: string, hidden: boolean): Promise<boolean> {
  const by = await change.requireRight(change.central('Special:CentralAuth'), 'centralauth-suppress');
  const user = await change.user(name);
  if (user.hidden === hidden) return false;
  if (user.id === by.account.user?.id) refuse('NOT_PERMITTED', NOT_ONESELF);
  await setUserHidden(change.tx, user, hidden);
  await change.log(by, {
    kind: hidden ? 'HIDE' : 'UNHIDE',
    wiki: GLOBAL,
    target: { accountId: null, userId: user.id },
  });
  return true;
}

export function setHidden(
  context: RequestContext,
  request: ChangeOptions & { user: string; wiki?: string | null },
  hidden: boolean,
): Promise<Outcome> {
  const { user, wiki } = request;
  return runChange(context, request, async (change) => {
    const changed = await (typeof wiki === 'string'
      ? onOneWiki(change, wiki, user, hidden)
      : everywhere(change, user, hidden));
    return changed ? done() : unchanged(`The name is already ${hidden ? 'hidden' : 'shown'} there.`);
  });
}
