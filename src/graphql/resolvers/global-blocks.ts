import { Arg, Args, Ctx, Extensions, Field, ID, InputType, Mutation, Resolver, Query } from 'type-graphql';
import { globalBlock, globalUnblock } from '../../changes/blocks/global-block';
import { setGlobalBlockExemption } from '../../changes/blocks/global-block-exemption';
import { globalBlockPage } from '../../queries/blocks';
import { AccessRule } from '../access-rule';
import type { GraphqlContext } from '../context';
import { payload } from '../payloads';
import { BlockConnection, BlockNode } from '../types/block';
import { connection, PageArgs, type Connection } from '../types/connections';
import { ChangeInput, ChangePayload } from '../types/outcomes';

@InputType('GlobalUnblockInput', { description: 'The global block to lift.' })
class GlobalUnblockInput extends ChangeInput {
  @Field(() => String, { description: "A global user's name, an address, or a range no wider than /16 or /19." })
  target!: string;
}

@InputType('GlobalBlockInput', {
  description:
    'A global block to place, or to change. One that is changed keeps every setting that is left out, and its reason.',
})
class GlobalBlockInput extends GlobalUnblockInput {
  @Field(() => String, {
    nullable: true,
    description:
      'A date, a duration such as `31 hours`, or `infinite`. Null means infinite, as does leaving it out of a new block.',
  })
  expiry?: string | null;

  @Field(() => Boolean, { nullable: true, description: 'For an address: spare named accounts. A new block does not.' })
  anonOnly?: boolean | null;

  @Field(() => Boolean, { nullable: true, description: 'Stop the creation of accounts. A new block does.' })
  preventAccountCreation?: boolean | null;

  @Field(() => Boolean, { nullable: true, description: 'Stop e-mail to other users. A new block does not.' })
  preventEmail?: boolean | null;

  @Field(() => Boolean, {
    nullable: true,
    description: 'For a user: block the addresses that they use, too. A new block does not.',
  })
  autoblock?: boolean | null;

  @Field(() => Boolean, { defaultValue: false, description: "Change the target's global block, if it has one." })
  replace!: boolean;
}

@InputType('SetGlobalBlockExemptionInput', { description: 'A global block to turn off on one wiki, or on again.' })
class ExemptionInput extends GlobalUnblockInput {
  @Field(() => ID, { description: "The wiki's id." })
  wiki!: string;

  @Field(() => Boolean, { defaultValue: true, description: 'False makes the block count there again.' })
  exempt!: boolean;
}

@Resolver()
export class GlobalBlockResolver {
  @AccessRule('filtered')
  @Extensions({ cost: 100 })
  @Query(() => BlockConnection, { description: 'The global blocks in force, the newest first, without autoblocks.' })
  globalBlocks(
    @Ctx() { context }: GraphqlContext,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Connection<BlockNode>> {
    return connection(globalBlockPage(context, page), (block) => new BlockNode(context, block));
  }

  @AccessRule('signedInOrCredential')
  @Mutation(() => ChangePayload, {
    description: 'Blocks a user, an address or a range on every wiki. Needs `globalblock` on the central wiki.',
  })
  globalBlock(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => GlobalBlockInput, { description: 'The block.' }) input: GlobalBlockInput,
  ): Promise<ChangePayload> {
    return payload(requester, globalBlock(requester, input), { blockTarget: input.target });
  }

  @AccessRule('signedInOrCredential')
  @Mutation(() => ChangePayload, { description: 'Lifts a global block. Needs `globalblock` on the central wiki.' })
  globalUnblock(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => GlobalUnblockInput, { description: 'The block.' }) input: GlobalUnblockInput,
  ): Promise<ChangePayload> {
    return payload(requester, globalUnblock(requester, input), { blockTarget: input.target });
  }

  @AccessRule('signedIn')
  @Mutation(() => ChangePayload, {
    description: 'Turns a global block off on one wiki, or on again. Needs `globalblock-whitelist` there.',
  })
  setGlobalBlockExemption(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => ExemptionInput, { description: 'The block and the wiki.' }) input: ExemptionInput,
  ): Promise<ChangePayload> {
    return payload(requester, setGlobalBlockExemption(requester.context, input), { blockTarget: input.target });
  }
}
