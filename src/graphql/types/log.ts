import { Extensions, Field, ID, InputType, Int, ObjectType } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import { stepsBetween } from '../../policy/change-plan';
import { formatInstant } from '../../policy/dates';
import type { Authority, Instant, Membership } from '../../policy/model';
import type { ServedEntry } from '../../farm/reads/confirm-log';
import { cursorOf, logEntryById, type LogRequest } from '../../queries/log';
import { GLOBAL } from '../../store/entities';
import { HIDDEN_PARTS, type LogKind } from '../../store/log/kinds';
import { AccessRule } from '../access-rule';
import { DateTime, Json } from '../scalars';
import { AccountNode } from './account';
import { ID_MEANING } from './arguments';
import { connectionType } from './connections';
import { AuthorityEnum, HiddenPartEnum, LogKindEnum } from './enums';
import { GlobalGroupNode, globalGroupNode, WikiSetNode, wikiSetNode } from './global-group';
import { NodeInterface } from './interfaces';
import { LogDetailsUnion, typedDetails } from './log-details';
import { MembershipNode, membershipNodes } from './membership';
import { UserNode } from './user';
import { WikiNode, wikiNode } from './wiki';

@InputType('LogFilter', { description: 'Which log entries. An entry must match every field that is given.' })
export class LogFilterInput implements LogRequest {
  @Field(() => ID, { nullable: true, description: 'About this wiki, or logged on it.' })
  wiki?: string | null;

  @Field(() => [LogKindEnum], { nullable: true, description: 'Of one of these kinds.' })
  kinds?: LogKind[] | null;

  @Field(() => String, { nullable: true, description: 'Made by this user, under their present name.' })
  performer?: string | null;

  @Field(() => String, {
    nullable: true,
    description: 'About this user, under their present name, or this address or range.',
  })
  target?: string | null;

  @Field(() => String, { nullable: true, description: 'Changing this group.' })
  group?: string | null;

  @Field(() => DateTime, { nullable: true, description: 'At or after this instant.' })
  since?: Instant | null;

  @Field(() => DateTime, { nullable: true, description: 'At or before this instant.' })
  until?: Instant | null;
}

@ObjectType('LogEntry', { simpleResolvers: true, implements: NodeInterface, description: 'One change.' })
export class LogEntryNode {
  @AccessRule('open')
  @Field(() => ID, { description: ID_MEANING })
  id: string;
  @AccessRule('open')
  @Field(() => Int, { description: 'Its place in the order in which changes were stored.' })
  sequence: number;

  @AccessRule('open')
  @Field(() => String, { description: 'Where to resume `logEvents` after it.' })
  cursor: string;

  @AccessRule('open')
  @Field(() => DateTime, { description: 'When it happened.' })
  at: Instant;

  @AccessRule('open')
  @Field(() => LogKindEnum, { description: 'What happened.' })
  kind: LogKind;

  @AccessRule('filtered')
  @Field(() => WikiNode, { nullable: true, description: 'The wiki that it is about; null for the whole farm.' })
  wiki: WikiNode | null;

  @AccessRule('filtered')
  @Field(() => WikiNode, {
    nullable: true,
    description: "The wiki whose log has it: the central one, for a steward's change.",
  })
  loggedOn: WikiNode | null;

  @AccessRule('open')
  @Field(() => AuthorityEnum, { nullable: true, description: 'By which authority; null if unknown.' })
  authority: Authority | null;

  @AccessRule('filtered')
  @Field(() => String, {
    nullable: true,
    description: "The performer's present name; null if there is none, or it is hidden.",
  })
  performer: string | null;

  @AccessRule('open')
  @Field(() => String, {
    nullable: true,
    description: "The target's present name, or the address, global group, wiki set or policy.",
  })
  target: string | null;

  @AccessRule('open')
  @Field(() => String, { description: "Why, in the performer's words." })
  reason: string;

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [MembershipNode], { description: 'The groups that were given, or given another expiry.' })
  added: MembershipNode[];

  @AccessRule('open')
  @Field(() => [String], { description: 'The groups that were taken, or that expired.' })
  removed: string[];

  @AccessRule('open')
  @Field(() => Json, {
    description: "The facts that belong to its kind, such as a block's terms or a rename's old name.",
  })
  details: unknown;

  @AccessRule('open')
  @Field(() => [HiddenPartEnum], { description: 'What its wiki hides of it.' })
  hiddenParts: string[];

  @AccessRule('open')
  @Field(() => Boolean, {
    description: 'It could not be confirmed in time with its wiki, which may have hidden it since.',
  })
  stale: boolean;

  constructor(
    private readonly context: RequestContext,
    private readonly entry: ServedEntry,
  ) {
    this.id = `LogEntry:${entry.id}`;
    this.stale = entry.stale ?? false;
    this.hiddenParts = Object.entries(HIDDEN_PARTS).flatMap(([part, bit]) => (entry.hiddenParts & bit ? part : []));
    const { before, after, ...facts } = entry.details;
    const steps = stepsBetween(before ?? [], after ?? []);
    this.sequence = entry.id;
    this.cursor = cursorOf(entry);
    this.at = entry.at;
    this.kind = entry.kind;
    this.wiki = wikiNode(context, entry.wiki);
    this.loggedOn = wikiNode(context, entry.loggedOn);
    this.authority = entry.authority;
    this.performer = entry.performer;
    this.target = entry.target ?? entry.subject;
    this.reason = entry.reason;
    this.added = this.held(
      steps.filter(({ kind }) => kind !== 'remove'),
      entry.at,
    );
    this.removed = steps.filter(({ kind }) => kind === 'remove').map(({ group }) => group);
    this.details =
      typeof facts.expiresAt === 'number' ? { ...facts, expiresAt: formatInstant(facts.expiresAt) } : facts;
  }

  private held(memberships: readonly Membership[], at: Instant): MembershipNode[] {
    const { wiki, target, targetAccountId, targetUserId } = this.entry;
    const id = target === null ? null : wiki === GLOBAL ? targetUserId : targetAccountId;
    const holder = (): { id: number } | null => (id === null ? null : { id });
    return membershipNodes(
      { context: this.context, wiki: wiki === GLOBAL ? null : this.wiki?.wiki, holder, at },
      memberships,
    );
  }

  private async account(wikiId: string | null, name: string | null): Promise<AccountNode | null> {
    const wiki = this.context.access.wiki(wikiId ?? '');
    const account = wiki && name !== null ? await this.context.account(wiki, name) : null;
    return account && new AccountNode(this.context, account);
  }

  @AccessRule('filtered')
  @Field(() => AccountNode, { nullable: true, description: 'The account that made the change.' })
  performerAccount(): Promise<AccountNode | null> {
    return this.account(this.entry.performerWiki, this.entry.performer);
  }

  @AccessRule('filtered')
  @Field(() => UserNode, { nullable: true, description: 'The global user of that account.' })
  async performerUser(): Promise<UserNode | null> {
    return (await this.performerAccount())?.user ?? null;
  }

  @AccessRule('filtered')
  @Field(() => AccountNode, { nullable: true, description: 'The account that it is about.' })
  targetAccount(): Promise<AccountNode | null> {
    const { wiki, target, targetAccountId } = this.entry;
    return this.account(wiki, targetAccountId === null ? null : target);
  }

  @AccessRule('filtered')
  @Field(() => UserNode, {
    nullable: true,
    description: 'The global user whom it is about, or whose account it is about.',
  })
  async targetUser(): Promise<UserNode | null> {
    const { target, targetAccountId, targetUserId } = this.entry;
    if (targetAccountId !== null) return (await this.targetAccount())?.user ?? null;
    const user = target !== null && targetUserId !== null ? await this.context.user(target) : null;
    return user && new UserNode(this.context, user);
  }

  @AccessRule('open')
  @Field(() => GlobalGroupNode, {
    nullable: true,
    description: 'The global group that it defines, if that still exists.',
  })
  get targetGlobalGroup(): GlobalGroupNode | null {
    return this.kind === 'GLOBAL_GROUP_DEFINITION' ? globalGroupNode(this.context, this.target ?? '') : null;
  }

  @AccessRule('open')
  @Field(() => WikiSetNode, { nullable: true, description: 'The wiki set that it defines, if that still exists.' })
  get targetWikiSet(): WikiSetNode | null {
    return this.kind === 'WIKI_SET' ? wikiSetNode(this.context, this.target ?? '') : null;
  }

  @AccessRule('open')
  @Field(() => LogDetailsUnion, {
    nullable: true,
    description: 'The same facts as `details`, typed. Null for a kind that has none, and if they are hidden.',
  })
  get typedDetails(): object | null {
    return typedDetails(this.context, this.entry, (memberships, at) => this.held(memberships, at));
  }
}

export async function logEntryNode(
  context: RequestContext,
  id: number | null | undefined,
): Promise<LogEntryNode | null> {
  const entry = id ? await logEntryById(context, id) : null;
  return entry && new LogEntryNode(context, entry);
}

export const LogConnection = connectionType(
  'LogEntry',
  () => LogEntryNode,
  'A page of the log, the newest first.',
  false,
);
