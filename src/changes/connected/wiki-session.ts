import { Account } from '../../farm/account';
import { unknownUser, unknownWiki } from '../../farm/not-found';
import { observedBlock, observedRecord } from '../../farm/observed';
import type { RequestContext } from '../../farm/request-context';
import { withWikiName } from '../../farm/wiki-clients';
import { lookUpAccounts } from '../../mediawiki/accounts';
import { readBlocksOn } from '../../mediawiki/blocks';
import type { Client } from '../../mediawiki/client';
import type { Credential } from '../../mediawiki/credential';
import { WikiError } from '../../mediawiki/errors';
import type { Api } from '../../mediawiki/replies';
import { readSite } from '../../mediawiki/site';
import { readSession, type Session } from '../../mediawiki/writes';
import { Farm, type Wiki } from '../../policy/farm';
import { parseName } from '../../policy/names';
import { reason, Refusal, refuse, refuseIfAny, type Reason } from '../../policy/reasons';
import { findAccount, findUser } from '../../store/people';
import { markAccountStale, markUserStale } from '../../store/people-writes';
import type { SyncBatch } from '../../sync/batch';
import { storeBatches } from '../../sync/refresh';
import {
  checkReason,
  checkRequest,
  done,
  refused,
  type ActingAccount,
  type ChangeOptions,
  type Outcome,
  type Requester,
} from '../change';

export interface Login extends Session {
  client: Client;
}

/** How sending went. Whatever it says, the state is read back. */
export type Sent = { error: WikiError | null; claimed?: string[] };

/** One request's dealings with connected wikis, as the caller. Nothing here is read from a cache. */
export class WikiSession {
  readonly context: RequestContext;
  private readonly credential: Credential | null;
  private readonly logins = new Map<string, Promise<Login>>();
  private readonly wikis = new Map<string, Wiki>();

  constructor({ context, credential }: Requester) {
    this.context = context;
    this.credential = credential;
  }

  /** Turns refusals and the wiki's faults into an outcome. */
  async run<T extends Outcome>(options: ChangeOptions, work: () => Promise<T>): Promise<T | Outcome> {
    try {
      checkReason(options);
      return await work();
    } catch (error) {
      return refused(
        error instanceof WikiError && error.fault === 'credential'
          ? new Refusal([reason('CREDENTIAL_REJECTED', error.message)])
          : error,
      );
    }
  }

  /** Who the caller seems to be, before any wiki has been shown the credential. */
  get claimedName(): string | null {
    const { user, account } = this.context.access.caller;
    const typed = this.credential?.userName;
    return typed ? (parseName(typed).name ?? null) : ((user ?? account)?.name ?? null);
  }

  /** Checks that the caller may send a change to the wiki; null for a global one. */
  admit(wiki: Wiki | null): void {
    refuseIfAny(this.context.access.writeDenials(wiki));
    if (!this.credential) {
      refuse(
        'CREDENTIAL_NEEDED',
        'A connected wiki makes the change itself, as you. Send your bot password (Basic) or OAuth token (Bearer) in X-MediaWiki-Authorization.',
      );
    }
  }

  /** The target wiki. A private one admits to existing only for a caller who can read it, or can log in to it. */
  async enter(id: string): Promise<Wiki> {
    const wiki = this.context.farm.wikis.get(id);
    if (wiki && !this.context.access.canRead(wiki)) {
      const open = this.credential && this.context.access.writeDenials(wiki).length === 0;
      const login = open ? await this.logIn(wiki).catch(() => null) : null;
      if (!login?.rights.includes('read')) return this.unknown(id);
    }
    if (!wiki) return this.unknown(id);
    this.admit(wiki);
    return wiki;
  }

  /** The same answer as a change on a wiki that does not exist gets. */
  private unknown(id: string): never {
    checkRequest(this.context);
    throw new Refusal([unknownWiki(id)]);
  }

  /** The wiki with the groups that it has at this moment. */
  async withFreshPolicy(wiki: Wiki): Promise<Wiki> {
    let fresh = this.wikis.get(wiki.id);
    if (!fresh) {
      const { reported } = await readSite(this.reader(wiki));
      const draft = wiki.farm.draft();
      draft.wikis.set(wiki.id, {
        ...wiki.document,
        reported: { ...reported, visibleRights: wiki.document.reported?.visibleRights ?? null },
      });
      this.wikis.set(wiki.id, (fresh = new Farm(draft).wikis.get(wiki.id) ?? wiki));
    }
    return fresh;
  }

  reader(wiki: Wiki): Api {
    return this.context.gateway.remote.reader(wiki.document, 'write');
  }

  /** The only place where the caller's credential leaves the gateway. */
  logIn(wiki: Wiki): Promise<Login> {
    const attempt = async (credential: Credential): Promise<Login> => {
      const client = this.context.gateway.remote.asCaller(wiki.document, credential);
      return {
        ...(await readSession(client).catch((error: unknown) => Promise.reject(withWikiName(wiki.id, error) as Error))),
        client,
      };
    };
    const login =
      this.logins.get(wiki.id) ?? attempt(this.credential ?? refuse('CREDENTIAL_NEEDED', 'No credential was sent.'));
    this.logins.set(wiki.id, login);
    return login;
  }

  async account(wiki: Wiki, name: string): Promise<Account | null> {
    const { db } = this.context;
    const remote = (await lookUpAccounts(this.reader(wiki), [name])).get(name);
    if (!remote || remote.hidden) return null;
    const now = Date.now();
    return new Account(
      wiki,
      observedRecord(wiki, remote, await findAccount(db, wiki.id, name), await findUser(db, name), now),
      now,
      remote.blocked,
    );
  }

  async target(wiki: Wiki, typed: string): Promise<Account> {
    const { name } = parseName(typed);
    const account = name === undefined ? null : await this.account(wiki, name);
    if (!account) throw new Refusal([unknownUser(typed, wiki)]);
    return account;
  }

  async performer(wiki: Wiki, name: string): Promise<ActingAccount | null> {
    const account = await this.account(wiki, name);
    if (!account) return null;
    const blocks = account.reportedBlocked ? await readBlocksOn(this.reader(wiki), [name]) : [];
    return { account, permissions: account.permissions, blocks: blocks.map((block) => observedBlock(wiki, block)) };
  }

  /** Sends once. A change that may have been made is never sent again. */
  async send(wiki: Wiki, write: () => Promise<string[] | void>): Promise<Sent> {
    try {
      return { error: null, claimed: (await write()) ?? [] };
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

  /** Reads what the wiki now says and stores it. If that fails, nothing stored about `name` is trusted until it is read. */
  async readBack<T extends { batches: [Wiki, SyncBatch][] }>(
    wiki: Wiki | null,
    name: string,
    read: () => Promise<T>,
  ): Promise<T> {
    const result = await read().catch(async (error: unknown) => {
      if (!(error instanceof WikiError)) throw error;
      await this.context.gateway.store.write((tx) =>
        wiki ? markAccountStale(tx, wiki.id, name) : markUserStale(tx, name),
      );
      return refuse(
        'OUTCOME_UNKNOWN',
        `The change was sent, but could not be read back. Look before you try again. ${error.message}`,
      );
    });
    await storeBatches(this.context, result.batches);
    return result;
  }
}

export function requireGrants(login: Login, ...rights: string[]): void {
  const lacking = rights.find((right) => !login.rights.includes(right));
  if (lacking)
    refuse(
      'CREDENTIAL_TOO_NARROW',
      `You hold ${lacking}, but this credential's grants leave it out. Use one with a grant that includes it.`,
    );
}

/** Why a change that was sent is not there. */
export function notApplied(wiki: Wiki, { error, claimed }: Sent, what: string, group?: string): Reason {
  if (claimed?.includes(group ?? ''))
    return reason('OUTCOME_UNKNOWN', `${wiki.id} reported ${what} as made, but does not show it yet.`, { group });
  if (!error) return reason('WIKI_REFUSED', `${wiki.id} dropped ${what} without saying why.`, { group });
  if (error.fault === 'refused') return reason('WIKI_REFUSED', error.message, { group });
  return reason(
    'OUTCOME_UNKNOWN',
    `${error.message} When read back, ${what} had not been made; the wiki may still be at it.`,
    { group },
  );
}

export function previewed(): Outcome {
  return { ...done(), changed: false };
}
