import { Account } from '../farm/account';
import { unknownUser, unknownWiki } from '../farm/not-found';
import type { RequestContext } from '../farm/request-context';
import { interwikiSource, noAttachedAccount } from '../policy/authority';
import type { Wiki } from '../policy/farm';
import { inForce, type Authority, type Instant } from '../policy/model';
import { Refusal, refuse, refuseIfAny } from '../policy/reasons';
import { addBlocks, changeBlock, endBlocks, findBlocksOn, type BlockRecord, type NewBlock } from '../store/blocks';
import { GLOBAL } from '../store/entities';
import { appendLog, type NewLogEntry, type PersonIds } from '../store/log/entries';
import { isPublic } from '../store/log/kinds';
import { applySteps } from '../store/people/memberships';
import type { UserRecord } from '../store/people/records';
import { updateAccount, updateUser } from '../store/people/writes';
import type { Transaction } from '../store/engine/transaction';
import type {
  ActingAccount,
  AllowedChange,
  BlockPlacement,
  BlockTarget,
  ChangeBackend,
  GlobalBlockTarget,
  GroupPerformers,
} from './backend';
import { done, outcomeOf, type GroupOutcome, type Outcome } from './outcome';
import { refuseWithPage, type SpecialPage } from './special-pages';
import { blocksOnAccount } from '../farm/reads/blocks';

export function personIdsOf({ record, user }: Account): PersonIds {
  return { accountId: record.id, userId: user?.id ?? null };
}

export function userIdsOf({ id }: { id: number }): PersonIds {
  return { accountId: null, userId: id };
}

function storedTarget({ account, range }: BlockTarget): NewBlock['target'] {
  return range ?? { accountId: account.record.id };
}

function loggedTarget({ wiki, account, range }: BlockTarget): Pick<NewLogEntry, 'wiki' | 'target' | 'subject'> {
  return { wiki: wiki.id, target: account && personIdsOf(account), subject: range?.text };
}

function storedGlobalTarget({ user, range }: GlobalBlockTarget): NewBlock['target'] {
  return range ?? { userId: user.id };
}

export function loggedGlobalTarget({
  user,
  range,
}: GlobalBlockTarget): Pick<NewLogEntry, 'wiki' | 'target' | 'subject'> {
  return { wiki: GLOBAL, target: user && userIdsOf(user), subject: range?.text };
}

/** Changes what the gateway keeps, under the farm's write lock. The caller's authority is read after the lock is taken. */
export class ManagedBackend implements ChangeBackend {
  readonly now: Instant;
  logged?: number;

  constructor(
    readonly tx: Transaction,
    public context: RequestContext,
    readonly reason: string,
  ) {
    this.now = tx.now;
  }

  /** A wiki that the gateway keeps, and that the token may write to. `elsewhere` is what to do on a connected one. */
  managedWiki(id: string, elsewhere: string | SpecialPage = 'Make this change on the wiki itself.'): Wiki {
    const wiki = this.context.access.wiki(id);
    if (!wiki) throw new Refusal([unknownWiki(this.context.access, id)]);
    refuseIfAny(this.context.access.writeDenials(wiki));
    if (!wiki.connected) return wiki;
    if (typeof elsewhere === 'string') refuse('MANAGED_ON_WIKI', `${wiki.id} is a connected wiki. ${elsewhere}`);
    return refuseWithPage('MANAGED_ON_WIKI', `${wiki.id} is a connected wiki.`, wiki, elsewhere);
  }

  /** The central wiki, for a change to the whole farm. `page` is the special page that does it with CentralAuth. */
  centralWiki(page: SpecialPage = { name: 'CentralAuth' }): Wiki {
    const { central, centralAuthWiki } = this.context.farm;
    refuseIfAny(this.context.access.writeDenials(null));
    if (!central)
      refuse(
        'NO_CENTRAL_WIKI',
        'The farm has no central wiki. The operator sets one with `centralWiki` in a farm file.',
      );
    if (centralAuthWiki)
      refuseWithPage(
        'MANAGED_ON_WIKI',
        'This is managed in CentralAuth, and the gateway cannot change it.',
        central,
        page,
      );
    if (central.connected)
      refuse(
        'MANAGED_ON_WIKI',
        `${central.id} has no CentralAuth, so nothing global would be enforced. Make the change on each wiki.`,
      );
    const { account } = this.context.access.caller;
    if (account && !account.user) throw new Refusal([noAttachedAccount(central)]);
    return central;
  }

  private requirePerson(): void {
    if (this.context.access.caller.operator)
      refuse('NO_PERFORMER', "The operator's token belongs to no person. Make this change with a user's token.");
  }

  openWiki(id: string): Promise<Wiki> {
    const wiki = this.managedWiki(id);
    this.requirePerson();
    return Promise.resolve(wiki);
  }

  openCentralWiki(): Promise<Wiki> {
    return Promise.resolve(this.centralWiki());
  }

  /** As this transaction has left the account so far. */
  async performer(wiki: Wiki): Promise<ActingAccount | null> {
    this.requirePerson();
    const { access, loaders, now } = this.context;
    const own = access.accountOn(wiki);
    const record = own && (await loaders.accounts.load(own));
    if (!record) return null;
    const account = new Account(wiki, record, now);
    const credentialRights = access.caller.token?.rights ?? undefined;
    const blocks = await blocksOnAccount(this.context, account);
    return { account, ...access.narrow(account.permissions), credentialRights, blocks };
  }

  async groupPerformers({ wiki }: Account): Promise<GroupPerformers> {
    const source = interwikiSource(wiki);
    return { local: await this.performer(wiki), central: source && (await this.performer(source)) };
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

  async blocksOn(target: BlockTarget): Promise<BlockRecord[]> {
    const blocks = await findBlocksOn(this.tx, target.wiki.id, storedTarget(target));
    return blocks.filter((block) => inForce(block, this.now));
  }

  async globalBlocksOn(target: GlobalBlockTarget): Promise<BlockRecord[]> {
    const blocks = await findBlocksOn(this.tx, GLOBAL, storedGlobalTarget(target));
    return blocks.filter((block) => inForce(block, this.now));
  }

  private async placeBlock(
    by: ActingAccount,
    where: Pick<NewBlock, 'wiki' | 'target'>,
    { terms, reason, changed }: BlockPlacement,
  ): Promise<void> {
    const placed = {
      options: terms,
      reason,
      startedAt: this.now,
      expiresAt: terms.expiresAt,
      byAccountId: by.account.record.id,
    };
    await (changed ? changeBlock(this.tx, changed.id, placed) : addBlocks(this.tx, [{ ...where, ...placed }]));
  }

  async applyGlobalBlock(by: ActingAccount, target: GlobalBlockTarget, placement: BlockPlacement): Promise<Outcome> {
    await this.placeBlock(by, { wiki: GLOBAL, target: storedGlobalTarget(target) }, placement);
    const { terms, reason } = placement;
    await this.log(by, { ...loggedGlobalTarget(target), kind: 'GLOBAL_BLOCK', reason, details: { ...terms } });
    return done();
  }

  async applyGlobalUnblock(by: ActingAccount, target: GlobalBlockTarget, blocks: BlockRecord[]): Promise<Outcome> {
    await endBlocks(this.tx, blocks);
    await this.log(by, { ...loggedGlobalTarget(target), kind: 'GLOBAL_UNBLOCK' });
    return done();
  }

  async applyGroups(by: ActingAccount, target: Account, change: AllowedChange): Promise<GroupOutcome> {
    const { authority, steps, after } = change;
    const onSelf =
      by.account.record.id === target.record.id || (target.user !== null && target.user.id === by.account.user?.id);
    await applySteps(this.tx, target.record, steps, onSelf ? authority : null);
    const details = { before: target.permissions.memberships, after };
    await this.log(by, { kind: 'GROUPS', wiki: target.wiki.id, authority, target: personIdsOf(target), details });
    return outcomeOf(change);
  }

  async applyGlobalGroups(by: ActingAccount, user: UserRecord, change: AllowedChange): Promise<GroupOutcome> {
    const selfGrant = by.account.user?.id === user.id ? 'GLOBAL' : null;
    await applySteps(this.tx, { ...user, wiki: GLOBAL }, change.steps, selfGrant);
    const details = { before: user.memberships, after: change.after };
    await this.log(by, { kind: 'GLOBAL_GROUPS', wiki: GLOBAL, target: userIdsOf(user), details });
    return outcomeOf(change);
  }

  async applyBlock(by: ActingAccount, target: BlockTarget, placement: BlockPlacement): Promise<Outcome> {
    await this.placeBlock(by, { wiki: target.wiki.id, target: storedTarget(target) }, placement);
    const { terms, reason } = placement;
    await this.log(by, { ...loggedTarget(target), kind: 'BLOCK', reason, details: { ...terms } });
    return done();
  }

  async applyUnblock(by: ActingAccount, target: BlockTarget, blocks: BlockRecord[]): Promise<Outcome> {
    await endBlocks(this.tx, blocks);
    await this.log(by, { ...loggedTarget(target), kind: 'UNBLOCK' });
    return done();
  }

  async applyLock(by: ActingAccount, user: UserRecord, locked: boolean): Promise<Outcome> {
    await updateUser(this.tx, user.id, { locked: Number(locked) });
    await this.log(by, { kind: locked ? 'LOCK' : 'UNLOCK', wiki: GLOBAL, target: userIdsOf(user) });
    return done();
  }

  /** Logs the change. With no performer it is the operator's. Later reads see what has been written so far. */
  async log(
    by: ActingAccount | null,
    entry: Omit<NewLogEntry, 'authority'> & { authority?: Authority },
  ): Promise<void> {
    const authority = !by ? 'OPERATOR' : entry.wiki === GLOBAL ? 'GLOBAL' : 'LOCAL';
    const performer = by && personIdsOf(by.account);
    const [row] = await appendLog(this.tx, [
      { authority, performer, loggedOn: by?.account.wiki.id, reason: this.reason, ...entry },
    ]);
    this.logged = row?.id;
    // Last activity is public, so an entry that is not public must not update it.
    if (by && isPublic(entry.kind)) await updateAccount(this.tx, by.account.record.id, { lastActionAt: this.now });
    this.context = this.context.withNewLoaders();
  }
}
