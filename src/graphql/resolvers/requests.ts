import { Arg, Args, ArgsType, Ctx, Extensions, Field, ID, InputType, Mutation, Query, Resolver } from 'type-graphql';
import { approveRequest } from '../../changes/requests/approve';
import { commentOnRequest, hideRequestComment } from '../../changes/requests/comment';
import { declineRequest, withdrawRequest } from '../../changes/requests/decline';
import { acceptRequest, requestGroups } from '../../changes/requests/make-request';
import type { Authority } from '../../policy/model';
import type { RequestState, Stance } from '../../policy/requests';
import { numberOf } from '../../queries/identity';
import { requestPage, type RequestQuestion } from '../../queries/requests';
import { AccessRule } from '../access-rule';
import type { GraphqlContext } from '../context';
import { requestPayload } from '../payloads';
import { TO_ADD, TO_REMOVE, VIA } from '../types/arguments';
import { connection, PageArgs, type Connection } from '../types/connections';
import { AuthorityEnum } from '../types/enums';
import { DryRunInput, GrantInput, RequestPayload } from '../types/outcomes';
import { GroupRequestConnection, GroupRequestNode, groupRequestNode, RequestStateEnum } from '../types/request';
import { StanceEnum } from '../types/request-discussion';

const REQUEST_ID = "The request's id, or its number.";

@InputType('RequestFilter', { description: 'Which requests. A request must match every field that is given.' })
class RequestFilterInput implements RequestQuestion {
  @Field(() => ID, { nullable: true, description: 'On this wiki.' })
  wiki?: string | null;

  @Field(() => Boolean, { nullable: true, description: 'Only for global groups, or only for local ones.' })
  global?: boolean | null;

  @Field(() => String, { nullable: true, description: 'Giving or taking this group.' })
  group?: string | null;

  @Field(() => String, { nullable: true, description: 'About this person, under their present name.' })
  user?: string | null;

  @Field(() => String, { nullable: true, description: 'Made by this person.' })
  requester?: string | null;

  @Field(() => [RequestStateEnum], { nullable: true, description: 'In one of these states.' })
  states?: RequestState[] | null;

  @Field(() => Boolean, {
    nullable: true,
    description:
      'If true, the open ones that the caller can decide, on every wiki. For a steward, those that nobody local can.',
  })
  decidable?: boolean | null;

  @Field(() => Boolean, { nullable: true, description: 'If true, the open ones that nobody local can decide.' })
  unattended?: boolean | null;
}

@ArgsType()
class RequestsArgs extends PageArgs {
  @Field(() => RequestFilterInput, { nullable: true, description: 'Which requests.' })
  filter?: RequestFilterInput | null;

  @Field(() => Boolean, { defaultValue: false, description: 'Instead of the newest first.' })
  oldestFirst!: boolean;
}

@InputType('RequestGroupsInput', { description: 'A request for permissions.' })
class RequestGroupsInput extends DryRunInput {
  @Field(() => ID, { nullable: true, description: "The target's wiki; null for global groups." })
  wiki?: string | null;

  @Field(() => String, {
    nullable: true,
    description: "The target's name; null for the caller. Anyone else must accept the nomination.",
  })
  user?: string | null;

  @Field(() => [GrantInput], { defaultValue: [], description: TO_ADD })
  add!: GrantInput[];

  @Field(() => [String], { defaultValue: [], description: TO_REMOVE })
  remove!: string[];

  @Field(() => String, { defaultValue: '', description: 'Why: up to 2,000 characters.' })
  reason!: string;
}

@InputType('AcceptRequestInput', { description: 'Which nomination.' })
class AcceptRequestInput extends DryRunInput {
  @Field(() => ID, { description: REQUEST_ID })
  id!: string;
}

@InputType('CommentOnRequestInput', { description: 'A comment, a stance, or both.' })
class CommentOnRequestInput extends AcceptRequestInput {
  @Field(() => String, { defaultValue: '', description: 'Plain text, up to 2,000 characters.' })
  text!: string;

  @Field(() => StanceEnum, { nullable: true, description: "It replaces the caller's earlier stance." })
  stance?: Stance | null;
}

@InputType('HideRequestCommentInput', { description: 'Which comment to hide, or to show again.' })
class HideRequestCommentInput extends DryRunInput {
  @Field(() => ID, { description: "The comment's id. A request's `statement` and `closing` are comments too." })
  id!: string;

  @Field(() => Boolean, { defaultValue: true, description: 'False shows it again.' })
  hidden!: boolean;
}

@InputType({ description: 'What every closing of a request takes.' })
abstract class CloseRequestInput extends AcceptRequestInput {
  @Field(() => String, { defaultValue: '', description: 'Why: up to 500 characters.' })
  reason!: string;
}

@InputType('DeclineRequestInput', { description: 'Which request to decline.' })
class DeclineRequestInput extends CloseRequestInput {}

@InputType('WithdrawRequestInput', { description: 'Which request to withdraw.' })
class WithdrawRequestInput extends CloseRequestInput {}

@InputType('ApproveRequestInput', { description: 'Which request to approve. The reason goes into the rights log too.' })
class ApproveRequestInput extends CloseRequestInput {
  @Field(() => String, {
    nullable: true,
    description: 'A date or a duration that no group is to outlast. It can only shorten what was asked for.',
  })
  expiry?: string | null;

  @Field(() => AuthorityEnum, { nullable: true, description: VIA })
  via?: Authority | null;
}

@Resolver()
export class RequestResolver {
  @AccessRule('filtered')
  @Query(() => GroupRequestNode, { nullable: true, description: 'One request for permissions.' })
  request(
    @Ctx() { context }: GraphqlContext,
    @Arg('id', () => ID, { description: REQUEST_ID }) id: string,
  ): Promise<GroupRequestNode | null> {
    return groupRequestNode(context, numberOf('GroupRequest', id));
  }

  @AccessRule('filtered')
  @Extensions({ cost: 10_000 })
  @Query(() => GroupRequestConnection, { description: 'Requests for permissions, on every wiki.' })
  requests(
    @Ctx() { context }: GraphqlContext,
    @Args(() => RequestsArgs) args: RequestsArgs,
  ): Promise<Connection<GroupRequestNode>> {
    return connection(
      requestPage(context, args.filter ?? {}, args),
      (request) => new GroupRequestNode(context, request),
    );
  }

  @AccessRule('signedIn')
  @Mutation(() => RequestPayload, {
    description: 'Asks for local or global groups, for oneself or as a nomination. It grants nothing.',
  })
  requestGroups(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => RequestGroupsInput, { description: 'The request.' }) input: RequestGroupsInput,
  ): Promise<RequestPayload> {
    return requestPayload(requester, requestGroups(requester, input));
  }

  @AccessRule('signedIn')
  @Mutation(() => RequestPayload, {
    description: 'The nominee accepts a nomination, which starts its discussion time.',
  })
  acceptRequest(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => AcceptRequestInput, { description: 'Which.' }) input: AcceptRequestInput,
  ): Promise<RequestPayload> {
    return requestPayload(requester, acceptRequest(requester, input));
  }

  @AccessRule('signedIn')
  @Mutation(() => RequestPayload, {
    description: 'Comments on a request, and supports or opposes it. Each person counts once.',
  })
  commentOnRequest(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => CommentOnRequestInput, { description: 'The comment.' }) input: CommentOnRequestInput,
  ): Promise<RequestPayload> {
    return requestPayload(requester, commentOnRequest(requester, input));
  }

  @AccessRule('signedIn')
  @Mutation(() => RequestPayload, {
    description: "Hides a comment's text. For those who may hide log entries on its wiki, and the operator.",
  })
  hideRequestComment(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => HideRequestCommentInput, { description: 'Which.' }) input: HideRequestCommentInput,
  ): Promise<RequestPayload> {
    return requestPayload(requester, hideRequestComment(requester, input));
  }

  @AccessRule('identified')
  @Mutation(() => RequestPayload, {
    description:
      "Makes a request's change as the caller, as `changeGroups` would, and closes it. A connected wiki needs their credential.",
  })
  approveRequest(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => ApproveRequestInput, { description: 'Which.' }) input: ApproveRequestInput,
  ): Promise<RequestPayload> {
    return requestPayload(requester, approveRequest(requester, input));
  }

  @AccessRule('signedIn')
  @Mutation(() => RequestPayload, {
    description: 'Closes a request with no change. For those with the authority to approve it, and the operator.',
  })
  declineRequest(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => DeclineRequestInput, { description: 'Which.' }) input: DeclineRequestInput,
  ): Promise<RequestPayload> {
    return requestPayload(requester, declineRequest(requester, input));
  }

  @AccessRule('signedIn')
  @Mutation(() => RequestPayload, {
    description: 'Closes a request with no change. For its requester and its nominee.',
  })
  withdrawRequest(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => WithdrawRequestInput, { description: 'Which.' }) input: WithdrawRequestInput,
  ): Promise<RequestPayload> {
    return requestPayload(requester, withdrawRequest(requester, input));
  }
}
