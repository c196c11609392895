import { Extensions, Field, ID, ObjectType } from 'type-graphql';
import type { BlockChange, BlockSettingChange } from '../../changes/blocks/block-changes';
import { AccessRule } from '../access-rule';
import { enumOf } from './enums';

const BlockChangeKindEnum = enumOf<BlockChange['kind']>('BlockChangeKind', 'What a mutation does to a block.', {
  PLACE: 'It places a new one.',
  CHANGE: 'It changes some of its settings, and makes the performer its blocker.',
  LIFT: 'It ends it.',
});

@ObjectType('BlockSettingChange', { simpleResolvers: true, description: 'One setting of a block, before and after.' })
class BlockSettingChangeType implements BlockSettingChange {
  @AccessRule('open')
  @Field(() => String, { description: 'Its field of `Block`, such as `expiresAt` or `partial.pages`.' })
  setting!: string;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'Its value before, as text; null for a new block.' })
  from!: string | null;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'Its value afterwards; null for a block that is lifted.' })
  to!: string | null;
}

@ObjectType('BlockChange', { simpleResolvers: true, description: 'What a mutation does to one block.' })
export class BlockChangeType implements BlockChange {
  @AccessRule('open')
  @Field(() => BlockChangeKindEnum, { description: 'Whether the block is placed, changed or lifted.' })
  kind!: BlockChange['kind'];

  @AccessRule('open')
  @Field(() => ID, { nullable: true, description: "The block's id; null for a new one." })
  blockId!: string | null;

  @AccessRule('open')
  @Extensions({ size: 5 })
  @Field(() => [BlockSettingChangeType], { description: 'Every setting that differs afterwards.' })
  settings!: BlockSettingChangeType[];

  @AccessRule('open')
  @Field(() => Boolean, { description: 'The blocks on addresses that it has caused end too.' })
  liftsAutoblocks!: boolean;
}
