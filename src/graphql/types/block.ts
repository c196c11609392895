import { Field, ID, Int, ObjectType } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import type { Instant } from '../../policy/model';
import { blockId } from '../../queries/identity';
import type { BlockRecord } from '../../store/blocks';
import { AccessRule } from '../access-rule';
import { DateTime } from '../scalars';
import { ID_MEANING } from './arguments';
import { connectionType } from './connections';
import { NodeInterface } from './interfaces';
import { WikiNode, wikiNode } from './wiki';

@ObjectType('PartialBlock', { simpleResolvers: true, description: 'What a partial block covers.' })
export class PartialBlockType {
  @AccessRule('open')
  @Field(() => [Int], { description: 'Whole namespaces.' })
  namespaces!: number[];

  @AccessRule('open')
  @Field(() => [String], { description: 'Single pages, as `namespace:title`.' })
  pages!: string[];

  @AccessRule('open')
  @Field(() => [String], { description: 'Kinds of action, such as `upload`.' })
  actions!: string[];
}

@ObjectType('Block', {
  simpleResolvers: true,
  implements: NodeInterface,
  description: 'A block in force on one wiki, or a global one.',
})
export class BlockNode {
  @AccessRule('open')
  @Field(() => ID, { description: ID_MEANING })
  id: string;
  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'The blocked account; null for an address.' })
  user: string | null;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'The blocked address or range; null for an account.' })
  address: string | null;

  @AccessRule('filtered')
  @Field(() => String, { nullable: true, description: 'Who placed it; null if unknown or hidden.' })
  by: string | null;

  @AccessRule('open')
  @Field(() => String, { description: 'Why, in their words.' })
  reason: string;

  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'When it was placed, if known.' })
  startedAt: Instant | null;

  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'When it ends; null for never.' })
  expiresAt: Instant | null;

  @AccessRule('open')
  @Field(() => PartialBlockType, { nullable: true, description: 'Null for a sitewide block.' })
  partial: PartialBlockType | null;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'It spares named accounts, but not temporary ones.' })
  anonOnly: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { description: "One's own talk page stays open." })
  allowOwnTalk: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'It stops the creation of accounts.' })
  preventAccountCreation: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'It stops e-mail to other users.' })
  preventEmail: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'Addresses that the account uses get blocked too.' })
  autoblock: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'It counts on every wiki that takes global blocks and has not turned it off.' })
  global: boolean;

  @AccessRule('filtered')
  @Field(() => [ID], { description: 'For a global block, the wikis that have turned it off.' })
  exemptWikis: string[];

  @AccessRule('filtered')
  @Field(() => WikiNode, { nullable: true, description: 'The wiki that it is on; null for a global block.' })
  get wiki(): WikiNode | null {
    return wikiNode(this.context, this.block.wiki);
  }

  constructor(
    private readonly context: RequestContext,
    private readonly block: BlockRecord,
  ) {
    this.id = `Block:${blockId(block)}`;
    const wiki = block.global ? context.farm.central : (context.farm.wikis.get(block.wiki) ?? null);
    this.global = block.global;
    this.exemptWikis = block.exemptWikis.filter((id) => context.access.wiki(id));
    this.user = block.user;
    this.address = block.address;
    this.by = !block.byHidden || context.access.seesHidden(wiki) ? block.by : null;
    this.reason = block.reason;
    this.startedAt = block.startedAt;
    this.expiresAt = block.expiresAt;
    this.partial = block.partial;
    this.anonOnly = block.anonOnly;
    this.allowOwnTalk = block.allowOwnTalk;
    this.preventAccountCreation = block.preventAccountCreation;
    this.preventEmail = block.preventEmail;
    this.autoblock = block.autoblock;
  }
}

export const BlockConnection = connectionType('Block', () => BlockNode, 'A page of blocks.', false);
