import { Arg, Ctx, Field, ID, InputType, Int, Mutation, Resolver } from 'type-graphql';
import { autoblock } from '../../changes/blocks/autoblock';
import { block, unblock } from '../../changes/blocks/block';
import { setHidden } from '../../changes/people/hide-user';
import { setLocked } from '../../changes/people/lock-user';
import { AccessRule } from '../access-rule';
import type { GraphqlContext } from '../context';
import { payload } from '../payloads';
import { ChangeInput, ChangePayload } from '../types/outcomes';

@InputType('PageKey', { description: 'One page.' })
class PageKeyInput {
  @Field(() => Int, { defaultValue: 0, description: 'Its namespace.' })
  namespace!: number;

  @Field(() => String, {
    description: 'Its title. A namespace prefix counts if `namespace` is 0, or the one that it names.',
  })
  title!: string;
}

@InputType('PartialBlockInput', { description: 'What a partial block covers.' })
class PartialInput {
  @Field(() => [Int], { defaultValue: [], description: 'Whole namespaces.' })
  namespaces!: number[];

  @Field(() => [PageKeyInput], { defaultValue: [], description: 'Single pages.' })
  pages!: PageKeyInput[];

  @Field(() => [String], { defaultValue: [], description: 'Kinds of action: `create`, `move` or `upload`.' })
  actions!: string[];
}

@InputType('UnblockInput', { description: 'The block to lift.' })
class UnblockInput extends ChangeInput {
  @Field(() => ID, { description: "The wiki's id." })
  wiki!: string;

  @Field(() => String, { description: 'A user name, an address, or a range no wider than /16 or /19.' })
  target!: string;

  @Field(() => ID, {
    nullable: true,
    description:
      "One of the target's blocks, by its `Block.id` or its wiki's number. Only that one is changed or lifted.",
  })
  id?: string | null;
}

@InputType('BlockInput', {
  description:
    'A block to place, or to change. A block that is changed keeps every setting that is left out, and its reason.',
})
class BlockInput extends UnblockInput {
  @Field(() => String, {
    nullable: true,
    description:
      'A date, a duration such as `31 hours`, or `infinite`. Null means infinite, as does leaving it out of a new block.',
  })
  expiry?: string | null;

  @Field(() => PartialInput, {
    nullable: true,
    description: 'Null for a sitewide block, which a new block is by default.',
  })
  partial?: PartialInput | null;

  @Field(() => Boolean, { nullable: true, description: 'For an address: spare named accounts. A new block does not.' })
  anonOnly?: boolean | null;

  @Field(() => Boolean, { nullable: true, description: "Leave one's own talk page open. A new block does." })
  allowOwnTalk?: boolean | null;

  @Field(() => Boolean, {
    nullable: true,
    description: 'Stop the creation of accounts. A new block does if it is sitewide.',
  })
  preventAccountCreation?: boolean | null;

  @Field(() => Boolean, {
    nullable: true,
    description: 'Stop e-mail to other users. Needs `blockemail`. A new block does not.',
  })
  preventEmail?: boolean | null;

  @Field(() => Boolean, {
    nullable: true,
    description: 'For an account: block the addresses that it uses, too. A new block does.',
  })
  autoblock?: boolean | null;

  @Field(() => Boolean, {
    defaultValue: false,
    description: "Change the target's block, if it has one. If it has several, pass `id` instead.",
  })
  replace!: boolean;

  @Field(() => Boolean, { defaultValue: false, description: 'Place it beside the blocks that the target already has.' })
  additional!: boolean;
}

@InputType('LockInput', { description: 'The user to lock or unlock.' })
class LockInput extends ChangeInput {
  @Field(() => String, { description: 'Their name.' })
  user!: string;
}

@InputType('HideInput', { description: 'The name to hide or show.' })
class HideInput extends LockInput {
  @Field(() => ID, { nullable: true, description: 'The one wiki; null for everywhere.' })
  wiki?: string | null;
}

@InputType('AutoblockInput', { description: 'An address that a blocked account has used.' })
class AutoblockInput extends LockInput {
  @Field(() => ID, { description: "The wiki's id." })
  wiki!: string;

  @Field(() => String, { description: 'The address. It is never shown or logged.' })
  ip!: string;
}

@Resolver()
export class ModerationResolver {
  @AccessRule('signedInOrCredential')
  @Mutation(() => ChangePayload, {
    description: 'Blocks an account, an address or a range on one wiki. Needs `block`.',
  })
  block(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => BlockInput, { description: 'The block.' }) input: BlockInput,
  ): Promise<ChangePayload> {
    return payload(requester, block(requester, input), { wiki: input.wiki, blockTarget: input.target });
  }

  @AccessRule('signedInOrCredential')
  @Mutation(() => ChangePayload, {
    description: 'Lifts every block on the target, or the one of `id`, with their autoblocks. Needs `block`.',
  })
  unblock(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => UnblockInput, { description: 'The block.' }) input: UnblockInput,
  ): Promise<ChangePayload> {
    return payload(requester, unblock(requester, input), { wiki: input.wiki, blockTarget: input.target });
  }

  @AccessRule('operator')
  @Mutation(() => ChangePayload, {
    description: 'For a managed wiki to report the address of a blocked account, which is then blocked for a day.',
  })
  autoblock(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => AutoblockInput, { description: 'The report.' }) input: AutoblockInput,
  ): Promise<ChangePayload> {
    return payload(requester, autoblock(requester.context, input), input);
  }

  @AccessRule('signedInOrCredential')
  @Mutation(() => ChangePayload, {
    description: 'Locks a user out of every wiki. Needs `centralauth-lock` on the central wiki.',
  })
  lockUser(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => LockInput, { description: 'Whom.' }) input: LockInput,
  ): Promise<ChangePayload> {
    return payload(requester, setLocked(requester, input, true), input);
  }

  @AccessRule('signedInOrCredential')
  @Mutation(() => ChangePayload, { description: 'Undoes a lock. Needs `centralauth-lock` on the central wiki.' })
  unlockUser(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => LockInput, { description: 'Whom.' }) input: LockInput,
  ): Promise<ChangePayload> {
    return payload(requester, setLocked(requester, input, false), input);
  }

  @AccessRule('signedIn')
  @Mutation(() => ChangePayload, {
    description:
      'Hides a name, and stops its use. Needs `hideuser` on one wiki, or `centralauth-suppress` for everywhere.',
  })
  hideUser(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => HideInput, { description: 'Whom.' }) input: HideInput,
  ): Promise<ChangePayload> {
    return payload(requester, setHidden(requester.context, input, true), input);
  }

  @AccessRule('signedIn')
  @Mutation(() => ChangePayload, { description: 'Shows a hidden name again. Needs the same right as hiding it.' })
  unhideUser(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => HideInput, { description: 'Whom.' }) input: HideInput,
  ): Promise<ChangePayload> {
    return payload(requester, setHidden(requester.context, input, false), input);
  }
}
