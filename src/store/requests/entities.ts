import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Instant } from '../../policy/model';
import type { RequestState, Stance } from '../../policy/requests';

/** A person is a global user, their account on the request's wiki, or both. So a request follows a rename. */
@Entity('group_request')
@Index('request_by_state', ['state', 'id'])
@Index('request_by_wiki', ['wiki', 'id'])
@Index('request_by_target_account', ['targetAccountId'])
@Index('request_by_target_user', ['targetUserId'])
@Index('request_by_requester_account', ['requesterAccountId'])
@Index('request_by_requester_user', ['requesterUserId'])
export class GroupRequestRow {
  @PrimaryColumn('integer') id!: number;
  @Column('varchar', { length: 64 }) wiki!: string;
  @Column('varchar', { length: 16 }) state!: RequestState;
  /** The groups to add, with their expiries as typed, and those to remove. */
  @Column('text') changes!: string;
  /** The same groups, as `|a|b|`. */
  @Column('text') groupNames!: string;
  @Column('integer', { nullable: true }) targetAccountId!: number | null;
  @Column('integer', { nullable: true }) targetUserId!: number | null;
  @Column('integer', { nullable: true }) requesterAccountId!: number | null;
  @Column('integer', { nullable: true }) requesterUserId!: number | null;
  @Column('bigint') createdAt!: Instant;
  /** When discussion began: for a nomination, when it was accepted. */
  @Column('bigint', { nullable: true }) openedAt!: Instant | null;
  @Column('bigint', { nullable: true }) closedAt!: Instant | null;
  /** The log entry of the change that its approval made. */
  @Column('integer', { nullable: true }) logId!: number | null;
  /** Until then, an approval is taken to be on its way to a connected wiki. */
  @Column('bigint', { nullable: true }) claimedUntil!: Instant | null;
  /** That approval, as an `ApprovalClaim`, so that it can be settled if its outcome is lost. */
  @Column('text', { nullable: true }) claim!: string | null;
}

/** Every text of a request is one of these, so that any can be hidden. The closing one also says who closed it. */
@Entity('request_comment')
@Index('comment_by_request', ['requestId', 'kind', 'id'])
@Index('comment_by_account', ['authorAccountId'])
@Index('comment_by_user', ['authorUserId'])
export class RequestCommentRow {
  @PrimaryColumn('integer') id!: number;
  @Column('integer') requestId!: number;
  @Column('varchar', { length: 16 }) kind!: 'statement' | 'comment' | 'closing';
  @Column('integer', { nullable: true }) authorAccountId!: number | null;
  @Column('integer', { nullable: true }) authorUserId!: number | null;
  @Column('bigint') at!: Instant;
  /** Plain text. */
  @Column('text') body!: string;
  @Column('varchar', { length: 16, nullable: true }) stance!: Stance | null;
  /** Its author has taken another stance since. */
  @Column('tinyint') superseded!: number;
  @Column('tinyint') hidden!: number;
}
