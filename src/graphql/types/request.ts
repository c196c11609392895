import { Args, Extensions, Field, ID, Int, ObjectType } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import type { Instant } from '../../policy/model';
import { approvableFrom, type RequestState, type RequirementStatus } from '../../policy/requests';
import { isUnattended } from '../../queries/request-authority';
import { partyOf } from '../../queries/request-parties';
import { commentOfKind, commentPage, requestById, statusesOf, tallyOf } from '../../queries/requests';
import type { RequestRecord } from '../../store/requests/records';
import { AccessRule } from '../access-rule';
import { DateTime } from '../scalars';
import { ID_MEANING } from './arguments';
import { connection, connectionType, PageArgs, type Connection } from './connections';
import { enumOf } from './enums';
import { NodeInterface } from './interfaces';
import { LogEntryNode, logEntryNode } from './log';
import {
  ParticipantNode,
  participantNode,
  RequestCommentConnection,
  RequestCommentNode,
  RequestRoleNode,
} from './request-discussion';
import { WikiNode, wikiNode } from './wiki';

export const RequestStateEnum = enumOf<RequestState>('RequestState', 'Where a request for permissions stands.', {
  NOMINATED: 'Someone else asked for it, and the nominee has not accepted yet.',
  OPEN: 'It waits for a decision.',
  APPROVED: 'The change was made.',
  DECLINED: 'Someone with the authority closed it.',
  WITHDRAWN: 'Its requester or its nominee closed it.',
});

@ObjectType('RequestedGroup', { simpleResolvers: true, description: 'A group that a request asks for.' })
class RequestedGroupType {
  @AccessRule('open')
  @Field(() => String, { description: "The group's name." })
  group!: string;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'As typed; null for none. A duration counts from the approval.' })
  expiry?: string | null;
}

@ObjectType('RequirementStatus', {
  simpleResolvers: true,
  description: 'How a person stands against what a group requires.',
})
class RequirementStatusType implements RequirementStatus {
  @AccessRule('open')
  @Field(() => String, { description: "The group's name." })
  group!: string;

  @AccessRule('open')
  @Field(() => String, { description: 'What it requires, in words.' })
  requires!: string;

  @AccessRule('confidential')
  @Field(() => Boolean, {
    nullable: true,
    description: 'Null where that turns on an attestation or an e-mail address, which the caller may not see.',
  })
  met!: boolean | null;

  @AccessRule('confidential')
  @Field(() => [String], { description: 'The parts that are not met, as far as the caller may know.' })
  missing!: string[];

  @AccessRule('confidential')
  @Field(() => Int, {
    nullable: true,
    description: 'Null where editing and waiting will not be enough, or `met` is null.',
  })
  editsLeft!: number | null;

  @AccessRule('confidential')
  @Field(() => Int, { nullable: true, description: 'Rounded up. Null as for `editsLeft`.' })
  daysLeft!: number | null;
}

@ObjectType('GroupRequest', {
  simpleResolvers: true,
  implements: NodeInterface,
  description: 'A request for permissions. It grants nothing until it is approved.',
})
export class GroupRequestNode {
  @AccessRule('open')
  @Field(() => ID, { description: ID_MEANING })
  id: string;

  @AccessRule('open')
  @Field(() => Int, { description: 'Its number, for people. Wherever its id is asked for, this will do.' })
  number: number;

  @AccessRule('open')
  @Field(() => RequestStateEnum, { description: 'Where it stands.' })
  state: RequestState;

  @AccessRule('filtered')
  @Field(() => WikiNode, { nullable: true, description: 'Null for global groups.' })
  wiki: WikiNode | null;

  @AccessRule('open')
  @Extensions({ size: 2 })
  @Field(() => [RequestedGroupType], { description: 'The groups to give, or to give another expiry.' })
  add: readonly RequestedGroupType[];

  @AccessRule('open')
  @Field(() => [String], { description: 'The groups to take.' })
  remove: readonly string[];

  @AccessRule('open')
  @Field(() => DateTime, { description: 'When it was made.' })
  createdAt: Instant;

  @AccessRule('open')
  @Field(() => DateTime, {
    nullable: true,
    description: 'When discussion began. Null for a nomination that was not accepted.',
  })
  openedAt: Instant | null;

  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'Null while it is undecided.' })
  closedAt: Instant | null;

  constructor(
    private readonly context: RequestContext,
    private readonly request: RequestRecord,
  ) {
    this.id = `GroupRequest:${request.id}`;
    this.number = request.id;
    this.state = request.state;
    this.wiki = wikiNode(context, request.wiki);
    this.add = request.change.add;
    this.remove = request.change.remove;
    this.createdAt = request.createdAt;
    this.openedAt = request.openedAt;
    this.closedAt = request.closedAt;
  }

  @AccessRule('open')
  @Field(() => DateTime, {
    nullable: true,
    description: "When its groups' minimum discussion time ends, under today's policy. Null unless it is open.",
  })
  get approvableFrom(): Instant | null {
    const { state, openedAt, change } = this.request;
    return state === 'OPEN' && openedAt !== null
      ? approvableFrom(this.context.farm, this.wiki?.wiki ?? null, change, openedAt)
      : null;
  }

  @AccessRule('filtered')
  @Field(() => ParticipantNode, { nullable: true, description: 'Whose groups it is about.' })
  target(): Promise<ParticipantNode | null> {
    return participantNode(this.context, this.request.target);
  }

  @AccessRule('filtered')
  @Field(() => ParticipantNode, { nullable: true, description: 'Who made it; null if they are hidden.' })
  requester(): Promise<ParticipantNode | null> {
    return participantNode(this.context, this.request.requester);
  }

  private async text(kind: 'statement' | 'closing'): Promise<RequestCommentNode | null> {
    const comment = await commentOfKind(this.context, this.request, kind);
    return comment && new RequestCommentNode(this.context, this.request, comment);
  }

  @AccessRule('confidential')
  @Field(() => String, { nullable: true, description: 'The text of `statement`.' })
  async reason(): Promise<string | null> {
    return (await this.text('statement'))?.text() ?? null;
  }

  @AccessRule('open')
  @Field(() => RequestCommentNode, {
    nullable: true,
    description: "The requester's reason, as a comment that can be hidden.",
  })
  statement(): Promise<RequestCommentNode | null> {
    return this.text('statement');
  }

  @AccessRule('open')
  @Field(() => RequestCommentNode, {
    nullable: true,
    description: 'Who closed it, and why. Null while it is undecided.',
  })
  closing(): Promise<RequestCommentNode | null> {
    return this.text('closing');
  }

  @AccessRule('filtered')
  @Extensions({ cost: 5 })
  @Field(() => LogEntryNode, {
    nullable: true,
    description:
      'The change that its approval made. Null if the groups were already as asked, or a connected wiki did not show the entry in time.',
  })
  logEntry(): Promise<LogEntryNode | null> {
    return logEntryNode(this.context, this.request.logId);
  }

  @AccessRule('confidential')
  @Extensions({ size: 2, cost: 5 })
  @Field(() => [RequirementStatusType], {
    description: 'How its target stands now, for each group to be given that requires anything.',
  })
  async requirements(): Promise<RequirementStatus[]> {
    const { context, request, wiki } = this;
    const target = wiki && (await partyOf(context, request.target));
    const account = wiki && target && (await context.account(wiki.wiki, target.name));
    return account ? statusesOf(context, account, request.change) : [];
  }

  @AccessRule('open')
  @Extensions({ cost: 3 })
  @Field(() => Int, { description: 'How many people support it. The count decides nothing.' })
  async supportCount(): Promise<number> {
    return (await tallyOf(this.context, this.request)).support;
  }

  @AccessRule('open')
  @Extensions({ cost: 3 })
  @Field(() => Int, { description: 'How many people oppose it.' })
  async opposeCount(): Promise<number> {
    return (await tallyOf(this.context, this.request)).oppose;
  }

  @AccessRule('filtered')
  @Extensions({ cost: 10 })
  @Field(() => RequestCommentConnection, { description: 'Its discussion, the earliest first.' })
  comments(@Args(() => PageArgs) args: PageArgs): Promise<Connection<RequestCommentNode>> {
    const { context, request } = this;
    return connection(
      commentPage(context, request, args),
      (comment) => new RequestCommentNode(context, request, comment),
    );
  }

  @AccessRule('filtered')
  @Extensions({ cost: 100 })
  @Field(() => Boolean, {
    description:
      'No member of a local group can decide it, so it falls to the stewards who can see it. False for global groups.',
  })
  unattended(): Promise<boolean> {
    return isUnattended(this.context, this.request);
  }

  @AccessRule('open')
  @Field(() => RequestRoleNode, { description: "The caller's part in it." })
  get caller(): RequestRoleNode {
    return new RequestRoleNode(this.context, this.request);
  }
}

export async function groupRequestNode(
  context: RequestContext,
  id: number | null | undefined,
): Promise<GroupRequestNode | null> {
  const request = id ? await requestById(context, id) : null;
  return request && new GroupRequestNode(context, request);
}

export const GroupRequestConnection = connectionType(
  'GroupRequest',
  () => GroupRequestNode,
  'A page of requests for permissions.',
  false,
);
