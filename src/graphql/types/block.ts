import { Int } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import type { Wiki } from '../../policy/farm';
import type { Instant } from '../../policy/model';
import type { BlockRecord } from '../../store/blocks';
import { Filtered, Open, OR_NULL, Type } from '../decorators';
import { DateTime } from '../scalars';
import { connectionType } from './connections';

@Type('PartialBlock', 'What a partial block covers.')
class PartialBlockType {
  @Open(() => [Int], 'Whole namespaces.') namespaces!: number[];
  @Open(() => [String], 'Single pages, as `namespace:title`.') pages!: string[];
  @Open(() => [String], 'On a connected wiki, kinds of action, such as `upload`.') actions!: string[];
}

@Type('Block', 'A block in force on one wiki.')
export class BlockNode {
  @Open(() => String, 'The blocked account; null for an address.', OR_NULL) user: string | null;
  @Open(() => String, 'The blocked address or range; null for an account.', OR_NULL) address: string | null;
  @Filtered(() => String, 'Who placed it; null if unknown or hidden.', OR_NULL) by: string | null;
  @Open(() => String, 'Why, in their words.') reason: string;
  @Open(() => DateTime, 'When it was placed, if known.', OR_NULL) startedAt: Instant | null;
  @Open(() => DateTime, 'When it ends; null for never.', OR_NULL) expiresAt: Instant | null;
  @Open(() => PartialBlockType, 'Null for a sitewide block.', OR_NULL) partial: PartialBlockType | null;
  @Open(() => Boolean, 'It spares everyone who is logged in.') anonOnly: boolean;
  @Open(() => Boolean, "One's own talk page stays open.") allowOwnTalk: boolean;
  @Open(() => Boolean, 'It stops the creation of accounts.') preventAccountCreation: boolean;
  @Open(() => Boolean, 'It stops e-mail to other users.') preventEmail: boolean;
  @Open(() => Boolean, 'Addresses that the account uses get blocked too.') autoblock: boolean;

  constructor(context: RequestContext, wiki: Wiki, block: BlockRecord) {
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
