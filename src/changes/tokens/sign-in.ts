import { Account } from '../../farm/account';
import { unknownWiki } from '../../farm/not-found';
import type { RequestContext } from '../../farm/request-context';
import { usualSignInWiki } from '../../farm/sign-in-wiki';
import { unlessDown } from '../../mediawiki/errors';
import { lockDenials } from '../../policy/decisions';
import type { Wiki } from '../../policy/farm';
import { SECOND, sortedUnique } from '../../policy/model';
import { reason, Refusal, refuse, refuseIfAny } from '../../policy/reasons';
import { findAccountsById } from '../../store/people/records';
import { deleteOldSignIns, endTokens, tokensOfPerson, type TokenOwner } from '../../store/tokens';
import { storeAccountOnDemand, storeUserOnDemand } from '../../sync/refresh';
import { WikiSession } from '../connected/wiki-session';
import { done } from '../outcome';
import { LONGEST_LIFE_AFTER_SIGN_IN_MS, type TokenOutcome } from './own-tokens';
import type { Requester } from '../requester';
import { attempt } from '../run';
import { MAX_TOKENS, mintTokens } from './mint';
import type { Transaction } from '../../store/engine/transaction';

/** For one user, or for one account. A further sign-in ends the oldest. */
const MAX_SIGN_INS = 20;

function refuseWithoutWiki({ access }: RequestContext): never {
  if (access.wikis().some(({ connected }) => connected))
    refuse('INVALID_INPUT', 'Pass `wiki`: a connected wiki that knows your credential.');
  refuse(
    'FEATURE_DISABLED',
    'There is no connected wiki that you can read to sign in on. Ask the operator for a token, or pass a private `wiki`.',
  );
}

/** A private wiki looks absent until it has accepted the credential. */
async function openForSignIn(session: WikiSession, id: string | null | undefined): Promise<Wiki> {
  const { context } = session;
  if (typeof id !== 'string') return usualSignInWiki(context) ?? refuseWithoutWiki(context);
  const wiki = context.farm.wikis.get(id);
  if (wiki && !wiki.connected && context.access.canRead(wiki))
    refuse('FEATURE_DISABLED', `${id} is a managed wiki, which has no logins. Ask the operator for a token.`);
  const open = wiki?.connected && (wiki.document.visibility !== 'private' || (await unlessDown(session.logIn(wiki))));
  if (!wiki || !open) throw new Refusal([unknownWiki(context.access, id)]);
  return wiki;
}

/** Reads the account and its user from the wiki afresh, since a session can outlast a lock. */
async function storeHolder(context: RequestContext, { wiki, record, user }: Account): Promise<number> {
  if (user && context.farm.centralAuthWiki) await storeUserOnDemand(context, user.name);
  return storeAccountOnDemand(context, wiki, record.name, record.remoteId);
}

/** Only the central wiki, or the one that the operator has chosen, speaks for a global user. Elsewhere a name proves one account. */
function ownerOf({ wiki, record, user }: Account, chosen: string | null): TokenOwner {
  const forFarm = user && (wiki === wiki.farm.central || wiki.id === chosen);
  return forFarm ? { userId: user.id, accountId: null } : { userId: null, accountId: record.id };
}

/** A sign-in that proves only one account never ends one of the global user's, so their accounts share what is left of the limit. */
async function endOldestSignIns(tx: Transaction, owner: TokenOwner): Promise<void> {
  const signIns = (await tokensOfPerson(tx, owner, tx.now)).filter(({ origin }) => origin === 'signIn');
  const own = signIns.filter(({ userId, accountId }) => userId === owner.userId && accountId === owner.accountId);
  const ended = own.slice(0, -MAX_SIGN_INS);
  const ofAccounts = signIns.filter((token) => token.accountId !== null && !ended.includes(token));
  ended.push(...ofAccounts.slice(0, -(MAX_TOKENS - MAX_SIGN_INS)));
  await endTokens(
    tx,
    ended.map(({ id }) => id),
  );
}

/** Has a wiki say whose credential it is, and gives them a token that uses only the rights which the wiki gave the credential. */
export function signIn(
  requester: Requester,
  input: { wiki?: string | null; readOnly: boolean },
): Promise<TokenOutcome> {
  const { context } = requester;
  return attempt({ reason: '', dryRun: false }, async () => {
    if (!requester.credential)
      refuse(
        'CREDENTIAL_NEEDED',
        'Send your bot password (Basic) or OAuth token (Bearer) in X-MediaWiki-Authorization.',
      );
    const session = new WikiSession(requester);
    const wiki = await openForSignIn(session, input.wiki);
    const hidden = reason('LOCKED', 'The account is hidden, and gets no token.');
    const person = await session.performer(wiki);
    if (!person) throw new Refusal([hidden]);
    const accountId = await storeHolder(context, person.account);
    return context.gateway.store.writeRepeatably(async (tx) => {
      const [record] = await findAccountsById(tx, [accountId]);
      if (!record || record.hidden) throw new Refusal([hidden]);
      const account = new Account(wiki, record, tx.now);
      refuseIfAny(lockDenials(account.permissions));
      const settings = context.gateway.wikiClients.settings.signIn;
      const owner = ownerOf(account, settings.wiki);
      const [minted] = await mintTokens(tx, [owner], {
        label: `Sign-in on ${wiki.id}`,
        readOnly: input.readOnly,
        wikis: null,
        rights: sortedUnique(person.credentialRights ?? []),
        expiresAt: Math.floor(tx.now / SECOND + settings.seconds) * SECOND,
        origin: 'signIn',
        parentId: null,
      });
      await endOldestSignIns(tx, owner);
      await deleteOldSignIns(tx, owner, tx.now - LONGEST_LIFE_AFTER_SIGN_IN_MS);
      return { ...done(), ...minted, name: record.name };
    });
  });
}
