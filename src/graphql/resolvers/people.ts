import { Arg, Ctx, Extensions, Field, ID, InputType, Int, Mutation, Resolver } from 'type-graphql';
import { changeAttestations } from '../../changes/people/change-attestations';
import { createAccount } from '../../changes/people/create-account';
import { createUser } from '../../changes/people/create-user';
import { rename } from '../../changes/people/rename-user';
import { reportActivity, type ActivityEvent } from '../../changes/people/report-activity';
import type { Instant } from '../../policy/model';
import { AccessRule } from '../access-rule';
import type { GraphqlContext } from '../context';
import { activityPayload, payload } from '../payloads';
import { DateTime } from '../scalars';
import { ActivityKindEnum } from '../types/enums';
import { ActivityPayload, ChangeInput, ChangePayload } from '../types/outcomes';

@InputType('CreateUserInput', { description: 'A new global user.' })
class CreateUserInput extends ChangeInput {
  @Field(() => String, { description: 'Their name.' })
  name!: string;

  @Field(() => ID, {
    nullable: true,
    description: 'The public wiki for their first account; the central one if left out.',
  })
  wiki?: string | null;
}

@InputType('CreateAccountInput', { description: 'A new account.' })
class CreateAccountInput extends ChangeInput {
  @Field(() => String, { description: 'On a public wiki, the name of an existing global user.' })
  name!: string;

  @Field(() => ID, { description: "The wiki's id." })
  wiki!: string;
}

@InputType('RenameUserInput', { description: 'A global rename.' })
class RenameInput extends ChangeInput {
  @Field(() => String, { description: 'The present name.' })
  user!: string;

  @Field(() => String, { description: 'The new one.' })
  newName!: string;
}

@InputType('ChangeAttestationsInput', {
  description: 'What is attested of someone, for conditions such as `requires`.',
})
class AttestationsInput extends ChangeInput {
  @Field(() => String, { description: 'Their name.' })
  user!: string;

  @Field(() => ID, { nullable: true, description: 'The one wiki that they hold for; null for every wiki.' })
  wiki?: string | null;

  @Field(() => [String], { defaultValue: [], description: 'The attestations to record, such as `adult`.' })
  add!: string[];

  @Field(() => [String], { defaultValue: [], description: 'The attestations to withdraw.' })
  remove!: string[];
}

@InputType('ActivityEvent', { description: 'Something that an account did.' })
class ActivityEventInput implements ActivityEvent {
  @Field(() => String, { description: "The account's name." })
  user!: string;

  @Field(() => ActivityKindEnum, { description: 'What it did.' })
  kind!: ActivityEvent['kind'];

  @Field(() => DateTime, { nullable: true, description: 'When; now if left out.' })
  at?: Instant | null;

  @Field(() => Int, {
    nullable: true,
    description:
      "For an edit, the account's total afterwards, which makes the report safe to repeat. One more if left out.",
  })
  editCount?: number | null;

  @Field(() => Boolean, { defaultValue: false, description: 'It came through Tor.' })
  viaTor!: boolean;
}

@InputType('ReportActivityInput', { description: "A managed wiki's report." })
class ReportActivityInput {
  @Field(() => ID, { description: "The wiki's id." })
  wiki!: string;

  @Field(() => [ActivityEventInput], { description: 'In the order in which they happened.' })
  events!: ActivityEventInput[];

  @Field(() => Boolean, { defaultValue: false, description: 'Decide it, and change nothing.' })
  dryRun!: boolean;
}

@Resolver()
export class PeopleResolver {
  @AccessRule('signedIn')
  @Mutation(() => ChangePayload, {
    description: 'Creates a global user with one account. Needs `createaccount` there, or the operator.',
  })
  createUser(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => CreateUserInput, { description: 'The user.' }) input: CreateUserInput,
  ): Promise<ChangePayload> {
    return payload(requester, createUser(requester.context, input), {
      wiki: input.wiki ?? requester.context.farm.central?.id,
      user: input.name,
    });
  }

  @AccessRule('signedIn')
  @Mutation(() => ChangePayload, {
    description:
      "Creates an account. Another user's on a public wiki needs `centralauth-createlocal`; one elsewhere, `createaccount`.",
  })
  createAccount(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => CreateAccountInput, { description: 'The account.' }) input: CreateAccountInput,
  ): Promise<ChangePayload> {
    return payload(requester, createAccount(requester.context, input), { wiki: input.wiki, user: input.name });
  }

  @AccessRule('signedIn')
  @Mutation(() => ChangePayload, {
    description: 'Renames a user on every wiki. Their history follows. Needs `centralauth-rename` on the central wiki.',
  })
  renameUser(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => RenameInput, { description: 'The rename.' }) input: RenameInput,
  ): Promise<ChangePayload> {
    const renamed = rename(requester.context, input);
    return renamed.then(({ changed }) => payload(requester, renamed, { user: changed ? input.newName : input.user }));
  }

  @AccessRule('signedIn')
  @Mutation(() => ChangePayload, {
    description: 'Records or withdraws attestations. Needs `manageattestations`, or the operator.',
  })
  changeAttestations(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => AttestationsInput, { description: 'The change.' }) input: AttestationsInput,
  ): Promise<ChangePayload> {
    return payload(requester, changeAttestations(requester.context, input), input);
  }

  @AccessRule('operator')
  @Extensions({ cost: 50_000 })
  @Mutation(() => ActivityPayload, {
    description: 'For a managed wiki to report registrations and edits. An edit can earn a once-only promotion.',
  })
  reportActivity(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => ReportActivityInput, { description: 'The report.' }) input: ReportActivityInput,
  ): Promise<ActivityPayload> {
    return activityPayload(requester, reportActivity(requester.context, input), input.wiki);
  }
}
