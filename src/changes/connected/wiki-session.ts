import { Account } from '../../farm/account';
import { exemptWikisOf } from '../../farm/reads/connected/exemptions';
import { unknownUser, unknownWiki } from '../../farm/not-found';
import { ifSamePerson, observedRecord, observedUser, unstoredUser } from '../../farm/reads/connected/observed';
import type { RequestContext } from '../../farm/request-context';
import type { Credential } from '../../mediawiki/credential';
import { WikiError, namingWiki, withWikiName } from '../../mediawiki/errors';
import type { RemoteBlock, Session } from '../../mediawiki/model';
import { askForAccounts, askForBlocksOf } from '../../mediawiki/odd-names';
import type { WikiSource, WikiWriter } from '../../mediawiki/source';
import { interwikiSource } from '../../policy/authority';
import { takesGlobalBlocks } from '../../policy/blocks';
import { withReported, type Wiki } from '../../policy/farm';
import { isNormalName, parseName } from '../../policy/names';
import { Refusal, refuse, refuseIfAny } from '../../policy/reasons';
import { findAccount, findUser, type UserRecord } from '../../store/people/records';
import type { ActingAccount } from '../backend';
import { requireSignedIn } from '../guards';
import type { Requester } from '../requester';
import { guardedLogin } from './login-guard';
import type { Sent } from './report';
import { noteMissingAccount, noteMissingUser } from '../../farm/reads/connected/missing-people';

export interface Login extends Session {
  writer: WikiWriter;
}

/** One request's dealings with connected wikis, as the caller. Nothing here is read from a cache. */
export class WikiSession {
  readonly context: RequestContext;
  private readonly credential: Credential | null;
  private readonly logins = new Map<string, Promise<Login>>();
  private readonly wikis = new Map<string, Wiki>();
  /** Whose bot password it is, once a wiki has been asked which of its possible names exists. */
  private botOwner?: string;
  /** Whom a wiki has accepted the credential as. */
  acceptedAs: string | null = null;
  /** The id of our copy of the entry for the last change, if the wiki showed that when it was read back. */
  logged?: number;

  /** The private wikis that the caller reaches only as a steward. */
  readonly reachedFromCentral = new Set<string>();

  constructor(private readonly requester: Requester) {
    this.context = requester.context;
    this.credential = requester.credential;
  }

  /** Who the caller seems to be, before any wiki has been shown the credential. `wikis` are those that may know them. */
  async claimedName(...wikis: (Wiki | null)[]): Promise<string | null> {
    const { user, account } = this.context.access.caller;
    if (!this.credential?.login) return (user ?? account)?.name ?? null;
    const { possibleUserNames } = this.credential;
    const names = possibleUserNames.flatMap((typed) => parseName(typed).name ?? []);
    for (const wiki of names.length > 1 && !this.botOwner ? wikis : []) {
      const found = wiki && (await this.source(wiki).accounts(names));
      this.botOwner ??= names.find((name) => found?.has(name));
      if (this.botOwner) break;
    }
    return this.botOwner ?? names.find((name) => !name.includes('@')) ?? names[0] ?? null;
  }

  /** Checks that the caller may send a change to the wiki; null for a global one. */
  requireCredential(wiki: Wiki | null): void {
    refuseIfAny(this.context.access.writeDenials(wiki));
    if (!this.credential) {
      refuse(
        'CREDENTIAL_NEEDED',
        'A connected wiki makes the change itself, as you. Send your bot password (Basic) or OAuth token (Bearer) in X-MediaWiki-Authorization.',
      );
    }
  }

  /** Whether the central wiki accepts the caller as someone who changes groups on other wikis. */
  private async actsInterwiki(wiki: Wiki): Promise<boolean> {
    const central = interwikiSource(wiki);
    if (!central) return false;
    const name = await this.claimedName(central);
    const right = 'userrights-interwiki';
    if (name !== null && !(await this.account(central, name))?.permissions.has(right)) return false;
    return (await this.logIn(central)).rights.includes(right);
  }

  /** The target wiki. A private one looks absent unless the caller can read it, log in to it, or change its groups as a steward. */
  async open(id: string, interwiki = false): Promise<Wiki> {
    const wiki = this.context.farm.wikis.get(id);
    if (wiki && !this.context.access.canRead(wiki)) {
      const open = this.credential && this.context.access.writeDenials(wiki).length === 0;
      if (open && interwiki && (await this.actsInterwiki(wiki).catch(() => false))) this.reachedFromCentral.add(id);
      else if (!open || !(await this.logIn(wiki).catch(() => null))?.rights.includes('read')) return this.unknown(id);
    }
    if (!wiki) return this.unknown(id);
    this.requireCredential(wiki);
    return wiki;
  }

  /** The same answer as a change on a wiki that does not exist gets. */
  private unknown(id: string): never {
    const { access } = this.context;
    if (!access.misconnectedWikis().has(id)) requireSignedIn(this.context);
    throw new Refusal([unknownWiki(access, id)]);
  }

  /** The wiki with the groups that it has at this moment. */
  async withCurrentPolicy(wiki: Wiki): Promise<Wiki> {
    let fresh = this.wikis.get(wiki.id);
    if (!fresh) {
      const { reported } = await this.source(wiki).site();
      const known = wiki.document.reported;
      this.wikis.set(
        wiki.id,
        (fresh = withReported(wiki, { ...known, ...reported, visibleRights: known?.visibleRights ?? null })),
      );
    }
    return fresh;
  }

  /** Until a wiki has accepted the caller, what is read for them comes out of their share. After that a change is never cut short. */
  source(wiki: Wiki): WikiSource {
    const { gateway, lookupTerms } = this.context;
    return gateway.wikiClients.apiReader(wiki.document, 'write', () => {
      if (this.acceptedAs === null && lookupTerms.payer !== null)
        gateway.wikiClients.budget.charge(lookupTerms.payer, new URL(wiki.document.api ?? ''));
    });
  }

  /** The only place where the caller's credential leaves the gateway. */
  logIn(wiki: Wiki): Promise<Login> {
    const attempt = async (credential: Credential): Promise<Login> => {
      const writer = this.context.gateway.wikiClients.writer(wiki.document, credential);
      const session = await guardedLogin(this.requester, wiki, credential, await this.claimedName(wiki), () =>
        namingWiki(wiki.id, writer.session()),
      );
      this.acceptedAs = session.name;
      return { ...session, writer };
    };
    const login =
      this.logins.get(wiki.id) ?? attempt(this.credential ?? refuse('CREDENTIAL_NEEDED', 'No credential was sent.'));
    this.logins.set(wiki.id, login);
    return login;
  }

  async account(wiki: Wiki, name: string): Promise<Account | null> {
    const { db } = this.context;
    const stored = await findAccount(db, wiki.id, name);
    const remote = (await askForAccounts(this.source(wiki), [{ name, id: stored?.remoteId }])).get(name);
    if (!remote || remote.hidden) {
      if (stored) await noteMissingAccount(this.context, wiki, stored);
      return null;
    }
    const now = Date.now();
    return new Account(wiki, observedRecord(wiki, remote, stored, await findUser(db, name), now), now, remote.blocked);
  }

  /** The local blocks on an account, or with no account on an address or a range. */
  async blocksOn(wiki: Wiki, name: string, account: Account | null): Promise<RemoteBlock[]> {
    const source = this.source(wiki);
    if (!account || isNormalName(name)) return source.blocksOn([name]);
    const found = await askForAccounts(source, [{ name, id: account.record.remoteId }]);
    return askForBlocksOf(source, [...found.values()]);
  }

  /** The global user as CentralAuth has them now, with expiries from the latest entry of its log. */
  async user(central: Wiki, typed: string): Promise<UserRecord> {
    const source = this.source(central);
    const { name } = parseName(typed);
    const remote = name === undefined ? null : await source.globalUser(name);
    const namesake = name === undefined ? null : await findUser(this.context.db, remote?.name ?? name);
    if (!remote && namesake) await noteMissingUser(this.context, central, namesake);
    if (!remote) throw new Refusal([unknownUser(typed, null)]);
    const stored = ifSamePerson(namesake, remote.id) ?? unstoredUser(remote.name);
    const log = await source.logAbout('globalGroups', remote.name);
    const { fact } = log.findLast((entry) => entry.fact?.type === 'globalGroups') ?? {};
    const logged = (fact?.type === 'globalGroups' && fact.after) || [];
    // The stored history also counts entries on other wikis.
    const memberships =
      stored.observedAt && log.every(({ at }) => at < (stored.observedAt ?? 0))
        ? [...stored.memberships, ...logged]
        : [...logged, ...stored.memberships];
    return observedUser(remote, { ...stored, memberships }, Date.now());
  }

  /** The caller's account on the wiki, logged in. A wiki answers a missing account as it does a wrong password, so that is looked at first. */
  async performer(wiki: Wiki): Promise<ActingAccount | null> {
    const claimed = this.credential?.login ? await this.claimedName(wiki) : null;
    const known = claimed === null ? null : await this.actingAccount(wiki, claimed);
    if (claimed !== null && !known)
      refuse(
        'NO_ATTACHED_ACCOUNT',
        `${claimed} has no account on ${wiki.id} that can be seen, and a bot password does not create one. If you have never logged in on that wiki, do so once.`,
      );
    const { name, rights, changeable } = await this.logIn(wiki);
    const account = name === claimed ? known : await this.actingAccount(wiki, name);
    return account && { ...account, changeable, credentialRights: rights };
  }

  async actingAccount(wiki: Wiki, name: string): Promise<ActingAccount | null> {
    const account = await this.account(wiki, name);
    if (!account) return null;
    const blocks = account.reportedBlocked ? await this.blocksOn(wiki, name, account) : [];
    const global = takesGlobalBlocks(wiki) ? await this.source(wiki).globalBlocksOn([name]) : [];
    for (const block of global)
      if (!(await exemptWikisOf(this.context.db, block)).includes(wiki.id)) blocks.push(block);
    return { account, permissions: account.permissions, blocks };
  }

  /** Sends once. A change that may have been made is never sent again. */
  async send(wiki: Wiki, write: (writer: WikiWriter) => Promise<string[] | void>): Promise<Sent> {
    const { writer } = await this.logIn(wiki);
    try {
      return { error: null, claimed: (await write(writer)) ?? [] };
    } catch (thrown) {
      const error = withWikiName(wiki.id, thrown);
      if (
        error instanceof WikiError &&
        (error.fault === 'refused' || error.fault === 'unanswered' || error.fault === 'garbled')
      )
        return { error };
      throw error;
    }
  }
}
