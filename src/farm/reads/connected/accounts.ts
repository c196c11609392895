// A connected wiki's account: from the store where that is trusted, and otherwise from the wiki.
import { unlessDown } from '../../../mediawiki/errors';
import type { RemoteAccount } from '../../../mediawiki/model';
import type { Wiki } from '../../../policy/farm';
import { isNormalName } from '../../../policy/names';
import { reason } from '../../../policy/reasons';
import type { AccountRecord, UserRecord } from '../../../store/people/records';
import { Account } from '../../account';
import type { RequestContext } from '../../request-context';
import { noteMissingAccount, noteMissingUser } from './missing-people';
import { ifSamePerson, isAttached, observedRecord, unstoredUser } from './observed';
import { trustsAccount } from './trust';

export async function readAccount(context: RequestContext, wiki: Wiki, name: string): Promise<Account | null> {
  const { loaders, now } = context;
  const [record, status] = await Promise.all([loaders.accounts.load({ wiki: wiki.id, name }), context.syncStatus]);
  const stored = record && new Account(wiki, record, now);
  if (stored && trustsAccount(status, stored)) return stored;
  return lookUpAccount(context, wiki, name, record, loaders.users.load(name));
}

/** A wiki puts a name in normal form before it looks, so an account with an odd name is asked for by its id. */
async function askWiki(
  { remote }: RequestContext,
  wiki: Wiki,
  name: string,
  record: AccountRecord | null,
): Promise<RemoteAccount | null> {
  if (!record?.remoteId || isNormalName(name)) return remote.accounts.load({ wiki, name });
  const found = await remote.accountsById.load({ wiki, name: String(record.remoteId) });
  return found?.name === name ? found : null;
}

/** Asks the wiki. If the wiki is down, the stored record answers with a caveat. `owner` is the global user of that name. */
export async function lookUpAccount(
  context: RequestContext,
  wiki: Wiki,
  name: string,
  record: AccountRecord | null,
  owner: Promise<UserRecord | null>,
): Promise<Account | null> {
  const { farm, now } = context;
  const reply = askWiki(context, wiki, name, record);
  // `remote` is null if the wiki has no such account, and undefined if the wiki is down.
  const [remote, user] = await Promise.all([record ? unlessDown(reply) : reply, owner]);
  if (record && remote !== undefined && (!remote || remote.hidden || !ifSamePerson(record, remote.id)))
    await noteMissingAccount(context, wiki, record);
  if (remote?.ownerHidden && user && farm.centralAuthWiki) await noteMissingUser(context, farm.centralAuthWiki, user);
  if (remote) return new Account(wiki, observedRecord(wiki, remote, record, user, now), now, remote.blocked);
  // A wiki reports a hidden account as missing, so a record that is known to be hidden still stands.
  if (!record || record.deleted || (remote === null && !record.hidden)) return null;
  const caveats =
    remote === null ? [] : [reason('STALE', `${wiki.id} could not be asked, so the account is as sync last read it.`)];
  // Without CentralAuth the farm's setting decides who is attached, and it may have changed since the record was stored.
  const attached = isAttached(wiki, { attached: record.user !== null });
  const current = attached ? (user ?? record.user ?? unstoredUser(name)) : null;
  const owned = { ...record, user: current, hidden: record.hidden || !!current?.hidden };
  return new Account(wiki, owned, now, undefined, caveats);
}
