import { Ctx, ID, InputType, Resolver } from 'type-graphql';
import { changeGroups, type GroupOutcome } from '../../changes/change-groups';
import { changeGroupsInBulk, type BulkOutcome } from '../../changes/change-groups-in-bulk';
import { removeAllGroups } from '../../changes/remove-all-groups';
import type { Authority } from '../../policy/model';
import type { GraphqlContext } from '../context';
import { AuthorityMutation, Given, OR_NULL, Takes } from '../decorators';
import { AuthorityEnum } from '../types/enums';
import { BulkPayload, ChangeGroupsPayload, ChangeInput } from '../types/outcomes';

const NONE = { defaultValue: [] };
const TO_ADD = 'The groups to give, or to give another expiry.';
const TO_REMOVE = 'The groups to take.';
const TARGET = "The target's name.";
const VIA =
  'On a connected wiki, LOCAL or INTERWIKI says which wiki gets the credential. Needed only for an OAuth token without a gateway token.';

@InputType('GrantInput', { description: 'A group to give.' })
class GrantInput {
  @Takes(() => String, "The group's name.") group!: string;
  @Takes(() => String, 'A date, a duration such as `3 months`, or `infinite`. Null means infinite.', OR_NULL) expiry?:
    string | null;
}

@InputType('ChangeGlobalGroupsInput', { description: "A change of one user's global groups." })
class ChangeGlobalGroupsInput extends ChangeInput {
  @Takes(() => String, TARGET) user!: string;
  @Takes(() => [GrantInput], TO_ADD, NONE) add!: GrantInput[];
  @Takes(() => [String], TO_REMOVE, NONE) remove!: string[];
}

@InputType('ChangeGroupsInput', { description: "A change of one account's groups." })
class ChangeGroupsInput extends ChangeGlobalGroupsInput {
  @Takes(() => ID, "The target's wiki.") wiki!: string;
  @Takes(() => AuthorityEnum, VIA, OR_NULL) via?: Authority | null;
}

@InputType('BulkChange', { description: 'One item of a bulk change.' })
class BulkChangeInput {
  @Takes(() => ID, "The target's wiki; null for global groups.", OR_NULL) wiki?: string | null;
  @Takes(() => String, TARGET) user!: string;
  @Takes(() => [GrantInput], TO_ADD, NONE) add!: GrantInput[];
  @Takes(() => [String], TO_REMOVE, NONE) remove!: string[];
}

@InputType({ description: 'What every bulk change takes.' })
abstract class BulkInput extends ChangeInput {
  @Takes(
    () => String,
    'Any text of your own. For 7 days, the same request with the same key is answered rather than made again.',
    OR_NULL,
  )
  idempotencyKey?: string | null;
  @Takes(() => Boolean, 'Make the items that are allowed even if others are refused.', { defaultValue: false })
  skipRefused!: boolean;
}

@InputType('ChangeGroupsInBulkInput', { description: 'Many changes of groups.' })
class ChangeGroupsInBulkInput extends BulkInput {
  @Takes(() => [BulkChangeInput], 'Decided in order: each sees what those before it did.') changes!: BulkChangeInput[];
}

@InputType('RemoveAllGroupsInput', { description: 'Whose groups to remove everywhere.' })
class RemoveAllGroupsInput extends BulkInput {
  @Takes(() => String, TARGET) user!: string;
}

@Resolver()
export class GroupChangeResolver {
  @AuthorityMutation(() => ChangeGroupsPayload, "Changes an account's groups, under its wiki's rules or a steward's.")
  changeGroups(
    @Ctx() requester: GraphqlContext,
    @Given('input', () => ChangeGroupsInput, 'The change.') input: ChangeGroupsInput,
  ): Promise<GroupOutcome> {
    return changeGroups(requester, input);
  }

  @AuthorityMutation(
    () => ChangeGroupsPayload,
    "Changes a user's global groups. Needs `globalgroupmembership` on the central wiki.",
  )
  changeGlobalGroups(
    @Ctx() requester: GraphqlContext,
    @Given('input', () => ChangeGlobalGroupsInput, 'The change.') input: ChangeGlobalGroupsInput,
  ): Promise<GroupOutcome> {
    return changeGroups(requester, input);
  }

  @AuthorityMutation(
    () => BulkPayload,
    'Changes the groups of many users on many wikis. All are checked first; those on managed wikis are made together.',
    { cost: 50_000 },
  )
  changeGroupsInBulk(
    @Ctx() requester: GraphqlContext,
    @Given('input', () => ChangeGroupsInBulkInput, 'The changes.') input: ChangeGroupsInBulkInput,
  ): Promise<BulkOutcome> {
    return changeGroupsInBulk(requester, input);
  }

  @AuthorityMutation(
    () => BulkPayload,
    'Takes every local and global group from a user, as for a compromised account.',
    { cost: 50_000 },
  )
  removeAllGroups(
    @Ctx() requester: GraphqlContext,
    @Given('input', () => RemoveAllGroupsInput, 'Whose.') input: RemoveAllGroupsInput,
  ): Promise<BulkOutcome> {
    return removeAllGroups(requester, input);
  }
}
