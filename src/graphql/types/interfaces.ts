import { Arg, Extensions, Field, ID, InterfaceType } from 'type-graphql';
import { AccessRule } from '../access-rule';
import { ID_MEANING, LANGUAGE } from './arguments';

@InterfaceType('Node', { description: 'Something that `Query.node` finds again by its id.' })
export abstract class NodeInterface {
  @AccessRule('open')
  @Field(() => ID, { description: 'Unique in the farm. It survives a rename, and means nothing by its form.' })
  id!: string;
}

@InterfaceType('GroupDefinition', { description: 'What a local group and a global one have in common.' })
export abstract class GroupDefinitionInterface {
  @AccessRule('open')
  @Field(() => ID, { description: ID_MEANING })
  id!: string;

  @AccessRule('open')
  @Field(() => String, { description: 'Its name in the software.' })
  name!: string;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'What it is for.' })
  description!: string | null;

  @AccessRule('open')
  @Extensions({ cost: 5 })
  @Field(() => [String], { description: 'The rights that it grants.' })
  rights!: string[];

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'Its name for people.' })
  label(
    @Arg('language', () => String, { nullable: true, description: LANGUAGE }) _language?: string | null,
  ): Promise<string | null> | string | null {
    throw new Error('Each kind of group has its own label.');
  }
}
