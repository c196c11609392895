import type { Account } from '../../farm/account';
import { unknownUser } from '../../farm/not-found';
import type { RequestContext } from '../../farm/request-context';
import { sameTerms, type BlockTerms } from '../../policy/block-terms';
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
  GroupPerformers,
} from '../backend';
import { done, outcomeOf, type GroupOutcome, type Outcome } from '../outcome';
import type { ChangeOptions, GroupChange } from '../request';
import { chooseWikiToAsk } from './choose-wiki';
import { readBackBlocks, readBackGroups, readBackUser } from './read-back';
import { groupsReport, notApplied, type Sent } from './report';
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

  async openWiki(id: string): Promise<Wiki> {
    return this.session.withCurrentPolicy(await this.session.open(id));
  }

  openCentralWiki(): Promise<Wiki> {
    this.session.requireCredential(null);
    return Promise.resolve(this.central);
  }

  async performer(wiki: Wiki): Promise<ActingAccount | null> {
    const { name, rights, changeable } = await this.session.logIn(wiki);
    const account = await this.session.actingAccount(wiki, name);
    return account && { ...account, changeable, credentialRights: rights };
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

  async applyGroups(by: ActingAccount, { wiki, record }: Account, change: AllowedChange): Promise<GroupOutcome> {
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
    const temporary = change.steps.find(({ expiresAt }) => expiresAt !== null);
    if (temporary && !(await (await this.session.logIn(wiki)).writer.takesGlobalExpiry())) {
      const message = `The API of ${wiki.id} ignores an expiry, and would grant ${temporary.group} permanently. Use Special:GlobalUserRights there.`;
      throw new Refusal([reason('EXPIRY_NOT_SUPPORTED', message, { group: temporary.group })]);
    }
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
    replaced: ExistingBlock[],
  ): Promise<Outcome> {
    if (this.options.dryRun) return done();
    const { wiki, name } = target;
    const sent = await this.session.send(wiki, (writer) =>
      writer.block(name, terms, replaced.length > 0, this.options.reason),
    );
    const blocks = await readBackBlocks(this.session, target);
    if (blocks.some((block) => sameTerms(block, terms))) return done();
    if (blocks.every((block) => replaced.some((old) => sameTerms(old, block))))
      throw new Refusal([notApplied(wiki, sent, 'the block')]);
    return done(true, [
      reason('PARTLY_APPLIED', `${wiki.id} placed the block with other settings than those asked for. Read it back.`),
    ]);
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
