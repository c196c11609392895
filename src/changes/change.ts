import { Account } from '../farm/account';
import { expireMemberships } from '../farm/expire';
import { unavailable, unknownUser, unknownWiki } from '../farm/not-found';
import type { RequestContext } from '../farm/request-context';
import type { Credential } from '../mediawiki/credential';
import { grantDenials, noAttachedAccount, rightDenials } from '../policy/authority';
import type { BlockingPerformer } from '../policy/blocking';
import type { Wiki } from '../policy/farm';
import { InputError } from '../policy/input-error';
import type { Authority } from '../policy/model';
import { reason, Refusal, refuse, refuseIfAny, type Reason } from '../policy/reasons';
import { GLOBAL } from '../store/entities';
import { appendLog, isPublic, type NewLogEntry, type PersonIds } from '../store/log';
import type { UserRecord } from '../store/people';
import { updateAccount } from '../store/people-writes';
import type { Transaction } from '../store/transaction';

/** Who asks for a change: their token, through the view, and their own credential for a connected wiki. */
export interface Requester {
  context: RequestContext;
  credential: Credential | null;
}

export interface ChangeOptions {
  reason: string;
  dryRun: boolean;
}

export interface Outcome {
  /** Never true of a dry run. */
  changed: boolean;
  /** Something differs afterwards, or would have. */
  wouldChange: boolean;
  refusals: Reason[];
  warnings: Reason[];
}

export interface ActingAccount extends BlockingPerformer {
  account: Account;
}

/** As in MediaWiki. */
export const MOST_REASON_CHARACTERS = 500;

export function done(wouldChange = true, warnings: Reason[] = []): Outcome {
  return { changed: wouldChange, wouldChange, refusals: [], warnings };
}

export function unchanged(message: string): Outcome {
  return done(false, [reason('ALREADY_SO', message)]);
}

/** A refusal as an outcome. Any other error is thrown on. */
export function refused(error: unknown): Outcome {
  const invalid = error instanceof InputError &&
    error.code === 'BAD_USER_INPUT' && [reason('INVALID_INPUT', error.message)];
  return { ...done(false), refusals: error instanceof Refusal ? error.reasons : invalid || [unavailable(error)] };
}

export function personIdsOf({ record, user }: Account): PersonIds {
  return { accountId: record.id, userId: user?.id ?? null };
}

export function checkReason({ reason: text }: ChangeOptions): void {
  if ([...text].length > MOST_REASON_CHARACTERS)
    refuse('INVALID_INPUT', `A reason has at most ${MOST_REASON_CHARACTERS} characters.`);
  if (/\p{Cs}/u.test(text)) refuse('INVALID_INPUT', 'The reason is not valid Unicode.');
}

/** What is refused before anything is looked up, and so in the same words whatever the target. */
export function checkRequest({ access }: RequestContext, options?: ChangeOptions): void {
  if (!access.caller.token && !access.caller.operator)
    refuse('NOT_SIGNED_IN', 'A change needs a token. Send it as "Authorization: Bearer TOKEN".');
  if (options) checkReason(options);
  if (access.caller.token?.readOnly) refuseIfAny(access.writeDenials(null));
}

/** One change under the farm's write lock, with the caller's authority read after the lock was taken. */
export class Change {
  constructor(
    readonly tx: Transaction,
    public context: RequestContext,
    readonly reason: string,
  ) {}

  /** A wiki that the gateway keeps, and that the token may write to. */
  managedWiki(id: string, elsewhere = 'Make this change on the wiki itself.'): Wiki {
    const wiki = this.context.access.wiki(id);
    if (!wiki) throw new Refusal([unknownWiki(id)]);
    refuseIfAny(this.context.access.writeDenials(wiki));
    if (wiki.connected) refuse('MANAGED_ON_WIKI', `${wiki.id} is a connected wiki. ${elsewhere}`);
    return wiki;
  }

  /** The central wiki, for a change to the whole farm. `page` is where CentralAuth would have it made. */
  central(page: string): Wiki {
    const { central, centralAuthWiki } = this.context.farm;
    refuseIfAny(this.context.access.writeDenials(null));
    if (!central)
      refuse(
        'NO_CENTRAL_WIKI',
        'The farm has no central wiki. The operator sets one with `centralWiki` in a farm file.',
      );
    if (centralAuthWiki)
      refuse('MANAGED_ON_WIKI', `CentralAuth keeps this, and its API cannot change it. Use ${page} on ${central.id}.`);
    if (central.connected)
      refuse(
        'MANAGED_ON_WIKI',
        `${central.id} has no CentralAuth, so nothing global would be enforced. Make the change on each wiki.`,
      );
    const { account } = this.context.access.caller;
    if (account && !account.user) throw new Refusal([noAttachedAccount(central)]);
    return central;
  }

  async account(wiki: Wiki, typed: string): Promise<Account> {
    const account = await this.context.typedAccount(wiki, typed);
    if (!account) throw new Refusal([unknownUser(typed, wiki)]);
    return account;
  }

  async user(typed: string): Promise<UserRecord> {
    const user = await this.context.typedUser(typed);
    if (!user) throw new Refusal([unknownUser(typed, null)]);
    return user;
  }

  /** The caller's account on a wiki, as this transaction has left it so far. */
  async performer(wiki: Wiki): Promise<ActingAccount | null> {
    const { access, loaders, now } = this.context;
    if (access.caller.operator)
      refuse('NO_PERFORMER', "The operator's token belongs to no person. Make this change with a user's token.");
    const own = access.accountOn(wiki);
    const record = own && (await loaders.accounts.load(own));
    if (!record) return null;
    const account = new Account(wiki, record, now);
    return { account, permissions: account.permissions, blocks: await this.context.blocksOn(account) };
  }

  /** The caller's account, if it holds the right and is neither locked nor blocked. */
  async requireRight(wiki: Wiki, right: string): Promise<ActingAccount> {
    const performer = await this.performer(wiki);
    const denials = rightDenials(wiki, performer, right);
    if (!performer || denials.length > 0) throw new Refusal(denials);
    refuseIfAny(grantDenials(performer));
    return performer;
  }

  requireOperator(wiki: Wiki | null): void {
    if (!this.context.access.caller.operator) refuse('OPERATOR_ONLY', "This needs the operator's token.");
    refuseIfAny(this.context.access.writeDenials(wiki));
  }

  /** Logs the change. With no performer it is the operator's. Later reads see what has been written so far. */
  async log(
    by: ActingAccount | null,
    entry: Omit<NewLogEntry, 'authority'> & { authority?: Authority },
  ): Promise<void> {
    const authority = !by ? 'OPERATOR' : entry.wiki === GLOBAL ? 'GLOBAL' : 'LOCAL';
    const performer = by && personIdsOf(by.account);
    await appendLog(this.tx, [{ authority, performer, loggedOn: by?.account.wiki.id, reason: this.reason, ...entry }]);
    // Last activity is public, so what is logged in private must not move it.
    if (by && isPublic(entry.kind)) await updateAccount(this.tx, by.account.record.id, { lastActionAt: this.tx.now });
    this.context = this.context.withNewLoaders();
  }
}

/**
 * Runs a change on what the gateway keeps. A dry run is the same work, rolled back,
 * so that it cannot decide differently from the real thing.
 */
export async function runChange<T extends Outcome>(
  context: RequestContext,
  options: ChangeOptions,
  work: (change: Change) => Promise<T>,
): Promise<T | Outcome> {
  try {
    checkRequest(context, options);
    return await context.gateway.store.write(async (tx) => {
      const locked = await context.gateway.contextWithin(tx, context.access.caller);
      await expireMemberships(tx);
      const outcome = await work(new Change(tx, locked, options.reason));
      if (options.dryRun || !outcome.changed) tx.discard();
      return { ...outcome, changed: outcome.changed && !options.dryRun };
    });
  } catch (error) {
    return refused(error);
  }
}
