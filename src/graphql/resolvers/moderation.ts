import { Ctx, ID, InputType, Int, Resolver } from 'type-graphql';
import { autoblock, block, unblock } from '../../changes/block';
import type { Outcome } from '../../changes/change';
import { setHidden } from '../../changes/hide-user';
import { setLocked } from '../../changes/lock-user';
import type { GraphqlContext } from '../context';
import { AuthorityMutation, Given, OperatorMutation, OR_NULL, Takes } from '../decorators';
import { ChangeInput, ChangePayload } from '../types/outcomes';

@InputType('PageKey', { description: 'One page.' })
class PageKeyInput {
  @Takes(() => Int, 'Its namespace.', { defaultValue: 0 }) namespace!: number;
  @Takes(() => String, 'Its title. A namespace prefix counts if `namespace` is 0, or the one that it names.')
  title!: string;
}

@InputType('PartialBlockInput', { description: 'What a partial block covers.' })
class PartialInput {
  @Takes(() => [Int], 'Whole namespaces.', { defaultValue: [] }) namespaces!: number[];
  @Takes(() => [PageKeyInput], 'Single pages.', { defaultValue: [] }) pages!: PageKeyInput[];
}

@InputType('UnblockInput', { description: 'The block to lift.' })
class UnblockInput extends ChangeInput {
  @Takes(() => ID, "The wiki's id.") wiki!: string;
  @Takes(() => String, 'A user name, an address, or a range no wider than /16 or /19.') target!: string;
}

@InputType('BlockInput', { description: 'A block to place.' })
class BlockInput extends UnblockInput {
  @Takes(() => String, 'A date, a duration such as `31 hours`, or `infinite`. Null means infinite.', OR_NULL) expiry?:
    string | null;
  @Takes(() => PartialInput, 'Null for a sitewide block.', OR_NULL) partial?: PartialInput | null;
  @Takes(() => Boolean, 'For an address: spare everyone who is logged in.', { defaultValue: false }) anonOnly!: boolean;
  @Takes(() => Boolean, "Leave one's own talk page open.", { defaultValue: true }) allowOwnTalk!: boolean;
  @Takes(() => Boolean, 'Stop the creation of accounts. If left out, a sitewide block does.', OR_NULL)
  preventAccountCreation?: boolean | null;
  @Takes(() => Boolean, 'Stop e-mail to other users. Needs `blockemail`.', { defaultValue: false })
  preventEmail!: boolean;
  @Takes(() => Boolean, 'For an account: block the addresses that it uses, too.', { defaultValue: true })
  autoblock!: boolean;
  @Takes(() => Boolean, 'Replace a block that the target already has.', { defaultValue: false }) replace!: boolean;
}

@InputType('LockInput', { description: 'The user to lock or unlock.' })
class LockInput extends ChangeInput {
  @Takes(() => String, 'Their name.') user!: string;
}

@InputType('HideInput', { description: 'The name to hide or show.' })
class HideInput extends LockInput {
  @Takes(() => ID, 'The one wiki; null for everywhere.', OR_NULL) wiki?: string | null;
}

@InputType('AutoblockInput', { description: 'An address that a blocked account has used.' })
class AutoblockInput extends LockInput {
  @Takes(() => ID, "The wiki's id.") wiki!: string;
  @Takes(() => String, 'The address. It is never shown or logged.') ip!: string;
}

@Resolver()
export class ModerationResolver {
  @AuthorityMutation(() => ChangePayload, 'Blocks an account, an address or a range on one wiki. Needs `block`.')
  block(
    @Ctx() requester: GraphqlContext,
    @Given('input', () => BlockInput, 'The block.') input: BlockInput,
  ): Promise<Outcome> {
    return block(requester, input);
  }

  @AuthorityMutation(() => ChangePayload, 'Lifts a block, and its autoblocks. Needs `block`.')
  unblock(
    @Ctx() requester: GraphqlContext,
    @Given('input', () => UnblockInput, 'The block.') input: UnblockInput,
  ): Promise<Outcome> {
    return unblock(requester, input);
  }

  @OperatorMutation(
    () => ChangePayload,
    'For a managed wiki to report the address of a blocked account, which is then blocked for a day.',
  )
  autoblock(
    @Ctx() { context }: GraphqlContext,
    @Given('input', () => AutoblockInput, 'The report.') input: AutoblockInput,
  ): Promise<Outcome> {
    return autoblock(context, input);
  }

  @AuthorityMutation(
    () => ChangePayload,
    'Locks a user out of every wiki. Needs `centralauth-lock` on the central wiki.',
  )
  lockUser(
    @Ctx() requester: GraphqlContext,
    @Given('input', () => LockInput, 'Whom.') input: LockInput,
  ): Promise<Outcome> {
    return setLocked(requester, input, true);
  }

  @AuthorityMutation(() => ChangePayload, 'Undoes a lock. Needs `centralauth-lock` on the central wiki.')
  unlockUser(
    @Ctx() requester: GraphqlContext,
    @Given('input', () => LockInput, 'Whom.') input: LockInput,
  ): Promise<Outcome> {
    return setLocked(requester, input, false);
  }

  @AuthorityMutation(
    () => ChangePayload,
    'Hides a name, and stops its use. Needs `hideuser` on one wiki, or `centralauth-suppress` for everywhere.',
  )
  hideUser(
    @Ctx() { context }: GraphqlContext,
    @Given('input', () => HideInput, 'Whom.') input: HideInput,
  ): Promise<Outcome> {
    return setHidden(context, input, true);
  }

  @AuthorityMutation(() => ChangePayload, 'Shows a hidden name again. Needs the same right as hiding it.')
  unhideUser(
    @Ctx() { context }: GraphqlContext,
    @Given('input', () => HideInput, 'Whom.') input: HideInput,
  ): Promise<Outcome> {
    return setHidden(context, input, false);
  }
}
