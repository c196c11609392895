import { Ctx, ID, InputType, Resolver } from 'type-graphql';
import type { Outcome } from '../../changes/change';
import {
  defineGlobalGroup,
  definePolicy,
  defineWiki,
  defineWikiSet,
  deleteGlobalGroup,
  deleteWikiSet,
} from '../../changes/define';
import type { Visibility, WikiSet } from '../../policy/model';
import type { GraphqlContext } from '../context';
import { AuthorityMutation, Given, OperatorMutation, OR_NULL, Takes } from '../decorators';
import { Json } from '../scalars';
import { VisibilityEnum, WikiSetTypeEnum } from '../types/enums';
import { ChangeInput, ChangePayload } from '../types/outcomes';

const NEEDS = 'Needs `globalgrouppermissions` on the central wiki, or the operator.';

@InputType('DeleteInput', { description: 'What to delete.' })
class NamedInput extends ChangeInput {
  @Takes(() => String, 'Its name.') name!: string;
}

@InputType('DefineGlobalGroupInput', { description: 'A global group. What is left out keeps its value.' })
class GlobalGroupInput extends NamedInput {
  @Takes(() => [String], 'All the rights that it is to grant.', OR_NULL) rights?: string[] | null;
  @Takes(() => String, 'The wiki set that limits it; null for none.', OR_NULL) wikiSet?: string | null;
  @Takes(() => String, 'Its name for people.', OR_NULL) label?: string | null;
  @Takes(() => String, 'What it is for.', OR_NULL) description?: string | null;
}

@InputType('DefineWikiSetInput', { description: 'A wiki set.' })
class WikiSetInput extends NamedInput {
  @Takes(() => WikiSetTypeEnum, 'Whether the list is of those inside or those outside.') type!: WikiSet['type'];
  @Takes(() => [ID], 'The whole list.') wikis!: string[];
}

@InputType('DefineWikiInput', { description: 'A wiki. What is left out keeps its value.' })
class WikiInput extends ChangeInput {
  @Takes(() => ID, 'Its name in the farm.') id!: string;
  @Takes(() => String, "Its policy's name. A new wiki needs one.", OR_NULL) policy?: string | null;
  @Takes(() => String, 'Its address, for people.', OR_NULL) url?: string | null;
  @Takes(() => VisibilityEnum, 'Who can read it. A new wiki is public.', OR_NULL) visibility?: Visibility | null;
  @Takes(() => Boolean, 'Whether it is labelled closed.', OR_NULL) closed?: boolean | null;
}

@InputType('DefinePolicyInput', { description: 'A policy.' })
class PolicyInput extends NamedInput {
  @Takes(() => Json, 'The whole policy, as in a farm file.') document!: unknown;
}

@Resolver()
export class DefinitionResolver {
  @AuthorityMutation(() => ChangePayload, `Creates or changes a global group. ${NEEDS}`)
  defineGlobalGroup(
    @Ctx() { context }: GraphqlContext,
    @Given('input', () => GlobalGroupInput, 'The group.') input: GlobalGroupInput,
  ): Promise<Outcome> {
    return defineGlobalGroup(context, input);
  }

  @AuthorityMutation(() => ChangePayload, `Deletes a global group that has no members. ${NEEDS}`)
  deleteGlobalGroup(
    @Ctx() { context }: GraphqlContext,
    @Given('input', () => NamedInput, 'The group.') input: NamedInput,
  ): Promise<Outcome> {
    return deleteGlobalGroup(context, input);
  }

  @AuthorityMutation(() => ChangePayload, `Creates or replaces a wiki set. ${NEEDS}`)
  defineWikiSet(
    @Ctx() { context }: GraphqlContext,
    @Given('input', () => WikiSetInput, 'The set.') input: WikiSetInput,
  ): Promise<Outcome> {
    return defineWikiSet(context, input);
  }

  @AuthorityMutation(() => ChangePayload, `Deletes a wiki set that limits no group. ${NEEDS}`)
  deleteWikiSet(
    @Ctx() { context }: GraphqlContext,
    @Given('input', () => NamedInput, 'The set.') input: NamedInput,
  ): Promise<Outcome> {
    return deleteWikiSet(context, input);
  }

  @OperatorMutation(() => ChangePayload, "Adds a managed wiki, or changes a wiki's settings.")
  defineWiki(
    @Ctx() { context }: GraphqlContext,
    @Given('input', () => WikiInput, 'The wiki.') input: WikiInput,
  ): Promise<Outcome> {
    return defineWiki(context, input);
  }

  @OperatorMutation(
    () => ChangePayload,
    'Adds or replaces a policy. `Wiki.policyImpact` shows beforehand whom it would affect.',
  )
  definePolicy(
    @Ctx() { context }: GraphqlContext,
    @Given('input', () => PolicyInput, 'The policy.') input: PolicyInput,
  ): Promise<Outcome> {
    return definePolicy(context, input);
  }
}
