import type { Account } from '../../farm/account';
import { unknownUser } from '../../farm/not-found';
import { observedBlock } from '../../farm/reads/connected/observed';
import type { RequestContext } from '../../farm/request-context';
import type { Wiki } from '../../policy/farm';
import type { Instant } from '../../policy/model';
import { isNormalName, parseName } from '../../policy/names';
import { reason, Refusal, refuse } from '../../policy/reasons';
import type { BlockRecord } from '../../store/blocks';
import type { UserRecord } from '../../store/people/records';
import type {
  ActingAccount,
  AllowedChange,
  BlockPlacement,
  BlockTarget,
  ChangeBackend,
  GlobalBlockTarget,
  GroupPerformers,
} from '../backend';
import { blockChange } from '../blocks/block-changes';
import { done, outcomeOf, type GroupOutcome, type Outcome } from '../outcome';
import type { ChangeOptions, GroupChange } from '../requester';
import { requireGlobalBlockByApi, requireGlobalExpiryByApi, requireInterwikiByApi } from './api-limits';
import { chooseWikiToAsk } from './choose-wiki';
import { requireLockable, requireNormalName, requirePagesExist } from './foreseen-refusals';
import { readBackBlocks, readBackGlobalBlocks, readBackGroups, readBackUser } from './read-back';
import { blockReport, groupsReport, notApplied, type Sent } from './report';
import type { WikiSession } from './wiki-session';

/** Loads from a real wiki, never from a cache, and has it make the change as the caller. */
export class ConnectedBackend implements ChangeBackend {
  readonly context: RequestContext;

  constructor(
    private readonly session: WikiSession,
    private readonly options: ChangeOptions,
  ) {
    this.context = session.context;
  }

  get now(): Instant {
    return Date.now();
  }

  private get central(): Wiki {
    return (
      this.context.farm.centralAuthWiki ?? refuse('NO_CENTRAL_WIKI', 'The farm has no central wiki with CentralAuth.')
    );
  }

  private get globalBlockWiki(): Wiki {
    return (
      this.context.farm.globalBlockSource(null) ??
      refuse('FEATURE_DISABLED', 'The central wiki does not have GlobalBlocking.')
    );
  }

  get reason(): string {
    return this.options.reason;
  }

  async openWiki(id: string, interwiki = false): Promise<Wiki> {
    return this.session.withCurrentPolicy(await this.session.open(id, interwiki));
  }

  openCentralWiki(): Promise<Wiki> {
    this.session.requireCredential(null);
    return Promise.resolve(this.context.farm.globalBlockSource(null) ?? this.central);
  }

  performer(wiki: Wiki): Promise<ActingAccount | null> {
    return this.session.performer(wiki);
  }

  async groupPerformers(target: Account, request: GroupChange): Promise<GroupPerformers> {
    const wiki = await chooseWikiToAsk(this.session, target, request);
    const by = await this.performer(wiki);
    return wiki === target.wiki ? { local: by, central: null } : { local: null, central: by };
  }

  async account(wiki: Wiki, typed: string): Promise<Account> {
    const isStoredAsTyped = !isNormalName(typed) && (await this.context.reader(wiki).hasOddName(typed));
    const name = isStoredAsTyped ? typed : parseName(typed).name;
    const account = name === undefined ? null : await this.session.account(wiki, name);
    if (!account) throw new Refusal([unknownUser(typed, wiki)]);
    return account;
  }

  user(typed: string): Promise<UserRecord> {
    return this.session.user(this.central, typed);
  }

  async blocksOn({ wiki, name, account }: BlockTarget): Promise<BlockRecord[]> {
    return (await this.session.blocksOn(wiki, name, account)).map((block) => observedBlock(wiki, block));
  }

  async globalBlocksOn({ name }: GlobalBlockTarget): Promise<BlockRecord[]> {
    const wiki = this.globalBlockWiki;
    return (await this.session.source(wiki).globalBlocksOn([name])).map((block) => observedBlock(wiki, block));
  }

  async applyGroups(by: ActingAccount, target: Account, change: AllowedChange): Promise<GroupOutcome> {
    const { wiki } = target;
    requireNormalName(target);
    if (change.authority === 'INTERWIKI') requireInterwikiByApi(by, target, this.reason);
    if (this.options.dryRun) return outcomeOf(change);
    const { wiki: via } = by.account;
    const targetWiki = via === wiki ? undefined : wiki.document.reported?.wikiId;
    const sent = await this.session.send(via, (writer) =>
      writer.changeGroups(target.record.name, change.steps, this.options.reason, targetWiki),
    );
    return groupsReport(via, change, sent, await readBackGroups(this.session, via, target));
  }

  async applyGlobalGroups(
    { account }: ActingAccount,
    { name }: UserRecord,
    change: AllowedChange,
  ): Promise<GroupOutcome> {
    const { wiki } = account;
    await requireGlobalExpiryByApi((await this.session.logIn(wiki)).writer, wiki, name, change.steps, this.reason);
    if (this.options.dryRun) return outcomeOf(change);
    const sent = await this.session.send(wiki, (writer) =>
      writer.changeGlobalGroups(name, change.steps, this.options.reason),
    );
    return groupsReport(wiki, change, sent, (await readBackUser(this.session, wiki, name, 'globalGroups')).memberships);
  }

  async applyBlock(_by: ActingAccount, target: BlockTarget, placement: BlockPlacement): Promise<Outcome> {
    const { wiki, name, account } = target;
    const { terms, existing, changed } = placement;
    if (account) requireNormalName(account);
    const beside = !changed && existing.length > 0;
    if (beside && !(await (await this.session.logIn(wiki)).writer.takesSeveralBlocks()))
      refuse('FEATURE_DISABLED', `${wiki.id} keeps one block for each target. Pass \`replace: true\` to change it.`);
    await requirePagesExist(this.session.source(wiki), wiki, terms);
    if (this.options.dryRun) return done();
    const sent = await this.session.send(wiki, (writer) =>
      writer.block(name, terms, beside ? 'beside' : (changed?.id ?? null), placement.reason),
    );
    return blockReport(wiki, terms, existing, sent, await readBackBlocks(this.session, target));
  }

  async applyGlobalBlock(
    { account: { wiki } }: ActingAccount,
    target: GlobalBlockTarget,
    { terms, existing, changed, reason: why }: BlockPlacement,
  ): Promise<Outcome> {
    await requireGlobalBlockByApi((await this.session.logIn(wiki)).writer, wiki, target, terms);
    if (this.options.dryRun) return done();
    const sent = await this.session.send(wiki, (writer) => writer.globalBlock(target.name, terms, !!changed, why));
    return blockReport(wiki, terms, existing, sent, await readBackGlobalBlocks(this.session, wiki, target));
  }

  async applyGlobalUnblock({ account: { wiki } }: ActingAccount, target: GlobalBlockTarget): Promise<Outcome> {
    if (this.options.dryRun) return done();
    const sent = await this.session.send(wiki, (writer) => writer.globalUnblock(target.name, this.reason));
    if ((await readBackGlobalBlocks(this.session, wiki, target)).length > 0)
      throw new Refusal([notApplied(wiki, sent, 'the unblock')]);
    return done();
  }

  async applyUnblock(_by: ActingAccount, target: BlockTarget, blocks: BlockRecord[]): Promise<Outcome> {
    if (this.options.dryRun) return done();
    let sent: Sent = { error: null };
    for (const { id } of blocks)
      if (!sent.error) sent = await this.session.send(target.wiki, (writer) => writer.unblock(id, this.options.reason));
    const left = await readBackBlocks(this.session, target);
    const lifted = blocks.filter(({ id }) => !left.some((block) => block.id === id));
    if (lifted.length === 0) throw new Refusal([notApplied(target.wiki, sent, 'the unblock')]);
    if (lifted.length === blocks.length) return done();
    const partly = reason('PARTLY_APPLIED', `${blocks.length - lifted.length} of the target's blocks remain.`);
    return { ...done(true, [partly]), blockChanges: lifted.map((block) => blockChange(block, null)) };
  }

  async applyLock({ account: { wiki } }: ActingAccount, { name }: UserRecord, locked: boolean): Promise<Outcome> {
    if (locked) requireLockable(wiki, name);
    if (this.options.dryRun) return done();
    const sent = await this.session.send(wiki, (writer) => writer.setLocked(name, locked, this.options.reason));
    if ((await readBackUser(this.session, wiki, name, 'locks')).locked !== locked)
      throw new Refusal([notApplied(wiki, sent, locked ? 'the lock' : 'the unlock')]);
    return done();
  }
}
