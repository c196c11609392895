import { Extensions, Field, ID, ObjectType } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import type { Authority, Instant } from '../../policy/model';
import type { Stance } from '../../policy/requests';
import { callerAsDecider } from '../../queries/request-authority';
import { callerIds, forumOf, isSamePerson, visibleParty, type Party } from '../../queries/request-parties';
import { callersStance, commentById, readsHiddenComments } from '../../queries/requests';
import type { PersonIds } from '../../store/log/entries';
import { authorOf, type CommentRecord } from '../../store/requests/comments';
import type { RequestRecord } from '../../store/requests/records';
import { AccessRule } from '../access-rule';
import { DateTime } from '../scalars';
import { AccountNode, accountNode } from './account';
import { ID_MEANING } from './arguments';
import { connectionType } from './connections';
import { AuthorityEnum, enumOf } from './enums';
import { NodeInterface } from './interfaces';
import { UserNode, userNode } from './user';

export const StanceEnum = enumOf<Stance>('Stance', 'What someone thinks of a request.', {
  SUPPORT: 'It should be approved.',
  OPPOSE: 'It should not be.',
});

@ObjectType('Participant', {
  simpleResolvers: true,
  description: 'Someone who takes part in a request, under their present name.',
})
export class ParticipantNode {
  @AccessRule('open')
  @Field(() => String, { description: 'Their name.' })
  name: string;

  constructor(
    private readonly context: RequestContext,
    private readonly party: Party,
  ) {
    this.name = party.name;
  }

  @AccessRule('filtered')
  @Field(() => AccountNode, { nullable: true, description: 'The account with which they took part, if they had one.' })
  account(): Promise<AccountNode | null> | null {
    return this.party.account && accountNode(this.context, this.party.account.wiki, this.name);
  }

  @AccessRule('filtered')
  @Field(() => UserNode, { nullable: true, description: 'Their global user.' })
  user(): Promise<UserNode | null> | null {
    return this.party.user && userNode(this.context, this.party.user.name);
  }
}

export async function participantNode(context: RequestContext, ids: PersonIds): Promise<ParticipantNode | null> {
  const party = await visibleParty(context, ids);
  return party && new ParticipantNode(context, party);
}

@ObjectType('RequestComment', {
  simpleResolvers: true,
  implements: NodeInterface,
  description: 'Something said about a request.',
})
export class RequestCommentNode {
  @AccessRule('open')
  @Field(() => ID, { description: ID_MEANING })
  id: string;

  @AccessRule('open')
  @Field(() => DateTime, { description: 'When it was posted.' })
  at: Instant;

  @AccessRule('open')
  @Field(() => StanceEnum, { nullable: true, description: 'Null for a plain comment.' })
  stance: Stance | null;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'Its stance no longer counts, since its author has stated one again.' })
  superseded: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'Its text is hidden. Its stance still counts.' })
  hidden: boolean;

  constructor(
    private readonly context: RequestContext,
    private readonly request: RequestRecord,
    private readonly comment: CommentRecord,
  ) {
    this.id = `RequestComment:${comment.id}`;
    this.at = comment.at;
    this.stance = comment.stance;
    this.superseded = comment.superseded === 1;
    this.hidden = comment.hidden === 1;
  }

  @AccessRule('filtered')
  @Field(() => ParticipantNode, { nullable: true, description: 'Null if they are hidden, and for the operator.' })
  author(): Promise<ParticipantNode | null> {
    return participantNode(this.context, authorOf(this.comment));
  }

  @AccessRule('confidential')
  @Field(() => String, {
    nullable: true,
    description: 'Plain text. If it is hidden, null except to those who may hide it.',
  })
  async text(): Promise<string | null> {
    const forum = forumOf(this.context, this.request);
    return !this.hidden || (forum && (await readsHiddenComments(this.context, forum))) ? this.comment.body : null;
  }
}

export async function requestCommentNode(
  context: RequestContext,
  id: number | null | undefined,
): Promise<RequestCommentNode | null> {
  const found = id ? await commentById(context, id) : null;
  return found && new RequestCommentNode(context, found.request, found.comment);
}

export const RequestCommentConnection = connectionType(
  'RequestComment',
  () => RequestCommentNode,
  'A page of a discussion.',
  true,
);

@ObjectType('RequestRole', {
  simpleResolvers: true,
  description: "The part that the caller's token has in a request. A dry run says whether a change would be allowed.",
})
export class RequestRoleNode {
  @AccessRule('open')
  @Field(() => Boolean, { description: 'It is about them.' })
  isTarget: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'They made it.' })
  isRequester: boolean;

  constructor(
    private readonly context: RequestContext,
    private readonly request: RequestRecord,
  ) {
    const ids = callerIds(context, forumOf(context, request));
    this.isTarget = isSamePerson(ids, request.target);
    this.isRequester = isSamePerson(ids, request.requester);
  }

  @AccessRule('open')
  @Extensions({ cost: 3 })
  @Field(() => StanceEnum, { nullable: true, description: 'Their stance, if they have stated one.' })
  stance(): Promise<Stance | null> {
    return callersStance(this.context, this.request);
  }

  @AccessRule('open')
  @Extensions({ cost: 20 })
  @Field(() => AuthorityEnum, {
    nullable: true,
    description: 'By which authority they could approve or decline it; null if they have none.',
  })
  async authority(): Promise<Authority | null> {
    return (await callerAsDecider(this.context, this.request)).authority;
  }

  @AccessRule('open')
  @Field(() => Boolean, { description: 'They may hide its comments, and read hidden ones.' })
  async hidesComments(): Promise<boolean> {
    const forum = forumOf(this.context, this.request);
    return !!forum && (await readsHiddenComments(this.context, forum));
  }
}
