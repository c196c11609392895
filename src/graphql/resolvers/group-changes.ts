import { Arg, Ctx, Extensions, Field, ID, InputType, Mutation, Resolver } from 'type-graphql';
import { changeGroups, heldNow } from '../../changes/groups/change-groups';
import { changeGroupsInBulk } from '../../changes/groups/change-groups-in-bulk';
import { removeAllGroups } from '../../changes/groups/remove-all-groups';
import type { Authority } from '../../policy/model';
import { AccessRule, type WhenRefused } from '../access-rule';
import type { GraphqlContext } from '../context';
import { bulkPayload, describedGroups, groupsPayload } from '../payloads';
import { TO_ADD, TO_REMOVE, VIA } from '../types/arguments';
import { AuthorityEnum } from '../types/enums';
import { BulkPayload, ChangeGroupsPayload, ChangeInput, GrantInput } from '../types/outcomes';

const TARGET = "The target's name.";

@InputType('ChangeGlobalGroupsInput', { description: "A change of one user's global groups." })
class ChangeGlobalGroupsInput extends ChangeInput {
  @Field(() => String, { description: TARGET })
  user!: string;

  @Field(() => [GrantInput], { defaultValue: [], description: TO_ADD })
  add!: GrantInput[];

  @Field(() => [String], { defaultValue: [], description: TO_REMOVE })
  remove!: string[];
}

@InputType('ChangeGroupsInput', { description: "A change of one account's groups." })
class ChangeGroupsInput extends ChangeGlobalGroupsInput {
  @Field(() => ID, { description: "The target's wiki." })
  wiki!: string;

  @Field(() => AuthorityEnum, { nullable: true, description: VIA })
  via?: Authority | null;
}

@InputType('BulkChange', { description: 'One item of a bulk change.' })
class BulkChangeInput {
  @Field(() => ID, { nullable: true, description: "The target's wiki; null for global groups." })
  wiki?: string | null;

  @Field(() => String, { description: TARGET })
  user!: string;

  @Field(() => [GrantInput], { defaultValue: [], description: TO_ADD })
  add!: GrantInput[];

  @Field(() => [String], { defaultValue: [], description: TO_REMOVE })
  remove!: string[];
}

@InputType({ description: 'What every bulk change takes.' })
abstract class BulkInput extends ChangeInput {
  @Field(() => String, {
    nullable: true,
    description:
      'Any text of your own. For 7 days, the same request with the same key is answered rather than made again.',
  })
  idempotencyKey?: string | null;

  @Field(() => Boolean, {
    defaultValue: false,
    description: 'Make the items that are allowed even if others are refused.',
  })
  skipRefused!: boolean;
}

@InputType('ChangeGroupsInBulkInput', { description: 'Many changes of groups.' })
class ChangeGroupsInBulkInput extends BulkInput {
  @Field(() => [BulkChangeInput], { description: 'Decided in order: each sees what those before it did.' })
  changes!: BulkChangeInput[];
}

@InputType('RemoveAllGroupsInput', { description: 'Whose groups to remove everywhere.' })
class RemoveAllGroupsInput extends BulkInput {
  @Field(() => String, { description: TARGET })
  user!: string;
}

/** A refused change of groups still says what its target holds. */
const whenRefused: WhenRefused = async (context, outcome, input) =>
  describedGroups(
    () => Promise.resolve(context),
    { ...outcome, authority: null, memberships: await heldNow(context, input) },
    input,
  );

@Resolver()
export class GroupChangeResolver {
  @AccessRule('signedInOrCredential')
  @Extensions({ whenRefused })
  @Mutation(() => ChangeGroupsPayload, {
    description: "Changes an account's groups, under its wiki's rules or a steward's.",
  })
  changeGroups(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => ChangeGroupsInput, { description: 'The change.' }) input: ChangeGroupsInput,
  ): Promise<ChangeGroupsPayload> {
    return groupsPayload(requester, changeGroups(requester, input), input);
  }

  @AccessRule('signedInOrCredential')
  @Extensions({ whenRefused })
  @Mutation(() => ChangeGroupsPayload, {
    description: "Changes a user's global groups. Needs `globalgroupmembership` on the central wiki.",
  })
  changeGlobalGroups(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => ChangeGlobalGroupsInput, { description: 'The change.' }) input: ChangeGlobalGroupsInput,
  ): Promise<ChangeGroupsPayload> {
    return groupsPayload(requester, changeGroups(requester, input), input);
  }

  @AccessRule('signedIn')
  @Extensions({ cost: 50_000 })
  @Mutation(() => BulkPayload, {
    description:
      'Changes the groups of many users on many wikis. All are checked first; those on managed wikis are made together.',
  })
  changeGroupsInBulk(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => ChangeGroupsInBulkInput, { description: 'The changes.' }) input: ChangeGroupsInBulkInput,
  ): Promise<BulkPayload> {
    return bulkPayload(requester, changeGroupsInBulk(requester, input), {});
  }

  @AccessRule('signedIn')
  @Extensions({ cost: 50_000 })
  @Mutation(() => BulkPayload, {
    description: 'Takes every local and global group from a user, as for a compromised account.',
  })
  removeAllGroups(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => RemoveAllGroupsInput, { description: 'Whose.' }) input: RemoveAllGroupsInput,
  ): Promise<BulkPayload> {
    return bulkPayload(requester, removeAllGroups(requester, input), { user: input.user });
  }
}
