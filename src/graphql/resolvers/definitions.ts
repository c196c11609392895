import { Arg, Ctx, Field, ID, InputType, Int, Mutation, Resolver } from 'type-graphql';
import { defineGlobalGroup, deleteGlobalGroup } from '../../changes/definitions/define-global-group';
import { definePolicy } from '../../changes/definitions/define-policy';
import { defineWiki } from '../../changes/definitions/define-wiki';
import { defineWikiSet, deleteWikiSet } from '../../changes/definitions/define-wiki-set';
import type { Visibility, WikiSet } from '../../policy/model';
import { AccessRule } from '../access-rule';
import type { GraphqlContext } from '../context';
import { payload } from '../payloads';
import { Json } from '../scalars';
import { DISCUSSION } from '../types/arguments';
import { VisibilityEnum, WikiSetTypeEnum } from '../types/enums';
import { ChangeInput, ChangePayload } from '../types/outcomes';

const NEEDS = 'Needs `globalgrouppermissions` on the central wiki, or the operator.';

@InputType('DeleteInput', { description: 'What to delete.' })
class NamedInput extends ChangeInput {
  @Field(() => String, { description: 'Its name.' })
  name!: string;
}

@InputType('DefineGlobalGroupInput', { description: 'A global group. What is left out keeps its value.' })
class GlobalGroupInput extends NamedInput {
  @Field(() => [String], { nullable: true, description: 'All the rights that it is to grant.' })
  rights?: string[] | null;

  @Field(() => String, { nullable: true, description: 'The wiki set that limits it; null for none.' })
  wikiSet?: string | null;

  @Field(() => String, { nullable: true, description: 'Its name for people.' })
  label?: string | null;

  @Field(() => String, { nullable: true, description: 'What it is for.' })
  description?: string | null;

  @Field(() => Int, { nullable: true, description: DISCUSSION })
  discussionSeconds?: number | null;
}

@InputType('DefineWikiSetInput', { description: 'A wiki set.' })
class WikiSetInput extends NamedInput {
  @Field(() => WikiSetTypeEnum, { description: 'Whether the list is of those inside or those outside.' })
  type!: WikiSet['type'];

  @Field(() => [ID], { description: 'The whole list.' })
  wikis!: string[];
}

@InputType('DefineWikiInput', { description: 'A wiki. What is left out keeps its value.' })
class WikiInput extends ChangeInput {
  @Field(() => ID, { description: 'Its name in the farm.' })
  id!: string;

  @Field(() => String, { nullable: true, description: "Its policy's name. A new wiki needs one." })
  policy?: string | null;

  @Field(() => String, { nullable: true, description: 'Its address, for people.' })
  url?: string | null;

  @Field(() => VisibilityEnum, { nullable: true, description: 'Who can read it. A new wiki is public.' })
  visibility?: Visibility | null;

  @Field(() => Boolean, { nullable: true, description: 'Whether it is labelled closed.' })
  closed?: boolean | null;
}

@InputType('DefinePolicyInput', { description: 'A policy.' })
class PolicyInput extends NamedInput {
  @Field(() => Json, { description: 'The whole policy, as in a farm file.' })
  document!: unknown;
}

@Resolver()
export class DefinitionResolver {
  @AccessRule('signedIn')
  @Mutation(() => ChangePayload, { description: `Creates or changes a global group. ${NEEDS}` })
  defineGlobalGroup(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => GlobalGroupInput, { description: 'The group.' }) input: GlobalGroupInput,
  ): Promise<ChangePayload> {
    return payload(requester, defineGlobalGroup(requester.context, input), { globalGroup: input.name });
  }

  @AccessRule('signedIn')
  @Mutation(() => ChangePayload, { description: `Deletes a global group that has no members. ${NEEDS}` })
  deleteGlobalGroup(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => NamedInput, { description: 'The group.' }) input: NamedInput,
  ): Promise<ChangePayload> {
    return payload(requester, deleteGlobalGroup(requester.context, input), { globalGroup: input.name });
  }

  @AccessRule('signedIn')
  @Mutation(() => ChangePayload, { description: `Creates or replaces a wiki set. ${NEEDS}` })
  defineWikiSet(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => WikiSetInput, { description: 'The set.' }) input: WikiSetInput,
  ): Promise<ChangePayload> {
    return payload(requester, defineWikiSet(requester.context, input), { wikiSet: input.name });
  }

  @AccessRule('signedIn')
  @Mutation(() => ChangePayload, { description: `Deletes a wiki set that limits no group. ${NEEDS}` })
  deleteWikiSet(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => NamedInput, { description: 'The set.' }) input: NamedInput,
  ): Promise<ChangePayload> {
    return payload(requester, deleteWikiSet(requester.context, input), { wikiSet: input.name });
  }

  @AccessRule('operator')
  @Mutation(() => ChangePayload, { description: "Adds a managed wiki, or changes a wiki's settings." })
  defineWiki(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => WikiInput, { description: 'The wiki.' }) input: WikiInput,
  ): Promise<ChangePayload> {
    return payload(requester, defineWiki(requester.context, input), { wiki: input.id });
  }

  @AccessRule('operator')
  @Mutation(() => ChangePayload, {
    description: 'Adds or replaces a policy. `Wiki.policyImpact` shows beforehand whom it would affect.',
  })
  definePolicy(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => PolicyInput, { description: 'The policy.' }) input: PolicyInput,
  ): Promise<ChangePayload> {
    return payload(requester, definePolicy(requester.context, input), {});
  }
}
