import type { Account } from '../../farm/account';
import { unknownUser } from '../../farm/not-found';
import type { RequestContext } from '../../farm/request-context';
import type { BlockTerms } from '../../policy/block-terms';
import type { Wiki } from '../../policy/farm';
import type { Instant } from '../../policy/model';
import { parseName } from '../../policy/names';
import { reason, Refusal, refuse } from '../../policy/reasons';
import type { UserRecord } from '../../store/people';
import type {
  ActingAccount,
  AllowedChange,
  BlockTarget,
  ChangeBackend,
  ExistingBlock,
  GlobalBlockTarget,
  GroupPerformers,
} from '../backend';
import { done, outcomeOf, type GroupOutcome, type Outcome } from '../outcome';
import type { ChangeOptions, GroupChange } from '../request';
import { requireGlobalBlockByApi, requireGlobalExpiryByApi, requireInterwikiByApi } from './api-limits';
import { chooseWikiToAsk } from './choose-wiki';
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
    const { name } = parseName(typed);
    const account = name === undefined ? null : await this.session.account(wiki, name);
    if (!account) throw new Refusal([unknownUser(typed, wiki)]);
    return account;
  }

  user(typed: string): Promise<UserRecord> {
    return this.session.user(this.central, typed);
  }

  blocksOn({ wiki, name }: BlockTarget): Promise<ExistingBlock[]> {
    return this.session.source(wiki).blocksOn([name]);
  }

  globalBlocksOn({ name }: GlobalBlockTarget): Promise<ExistingBlock[]> {
    return this.session.source(this.globalBlockWiki).globalBlocksOn([name]);
  }

  async applyGroups(by: ActingAccount, target: Account, change: AllowedChange): Promise<GroupOutcome> {
    const { wiki, record } = target;
    if (change.authority === 'INTERWIKI') requireInterwikiByApi(by, target, this.reason);
    if (this.options.dryRun) return outcomeOf(change);
    const { wiki: via } = by.account;
    const targetWiki = via === wiki ? undefined : wiki.document.reported?.wikiId;
    const sent = await this.session.send(via, (writer) =>
      writer.changeGroups(record.name, change.steps, this.options.reason, targetWiki),
    );
    return groupsReport(via, change, sent, await readBackGroups(this.session, via, wiki, record.name));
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

  async applyBlock(
    _by: ActingAccount,
    target: BlockTarget,
    terms: BlockTerms,
    existing: ExistingBlock[],
    replaced: ExistingBlock[],
  ): Promise<Outcome> {
    const { wiki, name } = target;
    const [first, ...others] = replaced;
    const beside = !first && existing.length > 0;
    if (beside && !(await (await this.session.logIn(wiki)).writer.takesSeveralBlocks()))
      refuse('FEATURE_DISABLED', `${wiki.id} keeps one block for each target. Pass \`replace: true\` to change it.`);
    if (this.options.dryRun) return done();
    let sent = await this.session.send(wiki, (writer) =>
      writer.block(name, terms, beside ? 'beside' : (first?.id ?? null), this.reason),
    );
    for (const { id } of others)
      if (!sent.error) sent = await this.session.send(wiki, (writer) => writer.unblock(id, this.reason));
    return blockReport(wiki, terms, existing, sent, await readBackBlocks(this.session, target));
  }

  async applyGlobalBlock(
    { account: { wiki } }: ActingAccount,
    target: GlobalBlockTarget,
    terms: BlockTerms,
    replaced: ExistingBlock[],
  ): Promise<Outcome> {
    await requireGlobalBlockByApi((await this.session.logIn(wiki)).writer, wiki, target, terms);
    if (this.options.dryRun) return done();
    const sent = await this.session.send(wiki, (writer) =>
      writer.globalBlock(target.name, terms, replaced.length > 0, this.reason),
    );
    return blockReport(wiki, terms, replaced, sent, await readBackGlobalBlocks(this.session, wiki, target));
  }

  async applyGlobalUnblock({ account: { wiki } }: ActingAccount, target: GlobalBlockTarget): Promise<Outcome> {
    if (this.options.dryRun) return done();
    const sent = await this.session.send(wiki, (writer) => writer.globalUnblock(target.name, this.reason));
    if ((await readBackGlobalBlocks(this.session, wiki, target)).length > 0)
      throw new Refusal([notApplied(wiki, sent, 'the unblock')]);
    return done();
  }

  async applyUnblock(_by: ActingAccount, target: BlockTarget, blocks: ExistingBlock[]): Promise<Outcome> {
    if (this.options.dryRun) return done();
    let sent: Sent = { error: null };
    for (const { id } of blocks)
      if (!sent.error) sent = await this.session.send(target.wiki, (writer) => writer.unblock(id, this.options.reason));
    const left = await readBackBlocks(this.session, target);
    if (left.length >= blocks.length) throw new Refusal([notApplied(target.wiki, sent, 'the unblock')]);
    return done(
      true,
      left.length > 0 ? [reason('PARTLY_APPLIED', `${left.length} of the target's blocks remain.`)] : [],
    );
  }

  async applyLock({ account: { wiki } }: ActingAccount, { name }: UserRecord, locked: boolean): Promise<Outcome> {
    if (this.options.dryRun) return done();
    const sent = await this.session.send(wiki, (writer) => writer.setLocked(name, locked, this.options.reason));
    if ((await readBackUser(this.session, wiki, name, 'locks')).locked !== locked)
      throw new Refusal([notApplied(wiki, sent, locked ? 'the lock' : 'the unlock')]);
    return done();
  }
}
