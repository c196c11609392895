import { Ctx, ID, InputType, Int, Resolver } from 'type-graphql';
import type { Outcome } from '../../changes/change';
import { changeAttestations } from '../../changes/change-attestations';
import { createAccount, createUser } from '../../changes/create';
import { rename } from '../../changes/rename-user';
import { reportActivity, type ActivityEvent } from '../../changes/report-activity';
import type { Instant } from '../../policy/model';
import type { GraphqlContext } from '../context';
import { AuthorityMutation, Given, OperatorMutation, OR_NULL, Takes } from '../decorators';
import { DateTime } from '../scalars';
import { ActivityKindEnum } from '../types/enums';
import { ActivityPayload, ChangeInput, ChangePayload } from '../types/outcomes';

@InputType('CreateUserInput', { description: 'A new global user.' })
class CreateUserInput extends ChangeInput {
  @Takes(() => String, 'Their name.') name!: string;
  @Takes(() => ID, 'The public wiki for their first account; the central one if left out.', OR_NULL) wiki?:
    string | null;
}

@InputType('CreateAccountInput', { description: 'A new account.' })
class CreateAccountInput extends ChangeInput {
  @Takes(() => String, 'On a public wiki, the name of an existing global user.') name!: string;
  @Takes(() => ID, "The wiki's id.") wiki!: string;
}

@InputType('RenameUserInput', { description: 'A global rename.' })
class RenameInput extends ChangeInput {
  @Takes(() => String, 'The present name.') user!: string;
  @Takes(() => String, 'The new one.') newName!: string;
}

@InputType('ChangeAttestationsInput', {
  description: 'What is attested of someone, for conditions such as `requires`.',
})
class AttestationsInput extends ChangeInput {
  @Takes(() => String, 'Their name.') user!: string;
  @Takes(() => ID, 'The one wiki that they hold for; null for every wiki.', OR_NULL) wiki?: string | null;
  @Takes(() => [String], 'The attestations to record, such as `adult`.', { defaultValue: [] }) add!: string[];
  @Takes(() => [String], 'The attestations to withdraw.', { defaultValue: [] }) remove!: string[];
}

@InputType('ActivityEvent', { description: 'Something that an account did.' })
class ActivityEventInput implements ActivityEvent {
  @Takes(() => String, "The account's name.") user!: string;
  @Takes(() => ActivityKindEnum, 'What it did.') kind!: ActivityEvent['kind'];
  @Takes(() => DateTime, 'When; now if left out.', OR_NULL) at?: Instant | null;
  @Takes(
    () => Int,
    "For an edit, the account's total afterwards, which makes the report safe to repeat. One more if left out.",
    OR_NULL,
  )
  editCount?: number | null;
  @Takes(() => Boolean, 'It came through Tor.', { defaultValue: false }) viaTor!: boolean;
}

@InputType('ReportActivityInput', { description: "A managed wiki's report." })
class ReportActivityInput {
  @Takes(() => ID, "The wiki's id.") wiki!: string;
  @Takes(() => [ActivityEventInput], 'In the order in which they happened.') events!: ActivityEventInput[];
  @Takes(() => Boolean, 'Decide it, and change nothing.', { defaultValue: false }) dryRun!: boolean;
}

@Resolver()
export class PeopleResolver {
  @AuthorityMutation(
    () => ChangePayload,
    'Creates a global user with one account. Needs `createaccount` there, or the operator.',
  )
  createUser(
    @Ctx() { context }: GraphqlContext,
    @Given('input', () => CreateUserInput, 'The user.') input: CreateUserInput,
  ): Promise<Outcome> {
    return createUser(context, input);
  }

  @AuthorityMutation(
    () => ChangePayload,
    "Creates an account. Another user's on a public wiki needs `centralauth-createlocal`; one elsewhere, `createaccount`.",
  )
  createAccount(
    @Ctx() { context }: GraphqlContext,
    @Given('input', () => CreateAccountInput, 'The account.') input: CreateAccountInput,
  ): Promise<Outcome> {
    return createAccount(context, input);
  }

  @AuthorityMutation(
    () => ChangePayload,
    'Renames a user on every wiki. Their history follows. Needs `centralauth-rename` on the central wiki.',
  )
  renameUser(
    @Ctx() { context }: GraphqlContext,
    @Given('input', () => RenameInput, 'The rename.') input: RenameInput,
  ): Promise<Outcome> {
    return rename(context, input);
  }

  @AuthorityMutation(
    () => ChangePayload,
    'Records or withdraws attestations. Needs `manageattestations`, or the operator.',
  )
  changeAttestations(
    @Ctx() { context }: GraphqlContext,
    @Given('input', () => AttestationsInput, 'The change.') input: AttestationsInput,
  ): Promise<Outcome> {
    return changeAttestations(context, input);
  }

  @OperatorMutation(
    () => ActivityPayload,
    'For a managed wiki to report registrations and edits. An edit can earn a once-only promotion.',
    { cost: 50_000 },
  )
  reportActivity(
    @Ctx() { context }: GraphqlContext,
    @Given('input', () => ReportActivityInput, 'The report.') input: ReportActivityInput,
  ): Promise<ActivityPayload> {
    return reportActivity(context, input);
  }
}
