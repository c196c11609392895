// What sync keeps of its own progress.
import { Column, Entity, Index, JoinColumn, ManyToOne, PrimaryColumn } from 'typeorm';
import type { Instant } from '../../policy/model';
import { NO_CONSTRAINT, WikiRow } from '../entities';

@Entity('sync_state')
export class SyncStateRow {
  @PrimaryColumn('varchar', { length: 64 }) wiki!: string;
  @Column('bigint', { nullable: true }) syncedAt!: Instant | null;
  @Column('bigint', { nullable: true }) reconciledAt!: Instant | null;
  @Column('bigint', { nullable: true }) attemptedAt!: Instant | null;
  /** Plain text. */
  @Column('text', { nullable: true }) error!: string | null;
  /** How far the wiki's logs have been read, by its own clock. */
  @Column('bigint', { nullable: true }) readUpTo!: Instant | null;
  @Column('varchar', { length: 64, nullable: true }) leaseOwner!: string | null;
  @Column('bigint', { nullable: true }) leaseUntil!: Instant | null;
  /** When the policy and every stored account were last read. */
  @Column('bigint', { nullable: true }) confirmedAt!: Instant | null;
  /** The items that sync could not read. */
  @Column('text', { nullable: true }) setAside!: string | null;
  /** How far an unfinished pass over the wiki has got. */
  @Column('text', { nullable: true }) pass!: string | null;
  /** Which logs have been copied from their start, and for which farm. */
  @Column('text', { nullable: true }) logBasis!: string | null;
  /** When all of those logs were last read from their start. */
  @Column('bigint', { nullable: true }) logsReadAt!: Instant | null;
  /** On the central wiki: the user of a group holder is read again if that was last done before this. */
  @Column('bigint', { nullable: true }) usersDueAt!: Instant | null;
  /** When a log entry last called for a confirmation. */
  @Column('bigint', { nullable: true }) doubtedAt!: Instant | null;
  @ManyToOne(() => WikiRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'wiki' })
  wikiRow?: WikiRow | null;
}

/** An account whose intervals have to be derived again, once a pass has copied the old log entries. */
@Entity('history_due')
@Index('history_due_by_wiki', ['wiki'])
export class HistoryDueRow {
  @PrimaryColumn('integer') accountId!: number;
  @Column('varchar', { length: 64 }) wiki!: string;
}

/** A group holder whose wiki has not yet been asked for their last activity. */
@Entity('activity_due')
@Index('activity_due_by_priority', ['priority', 'wiki'])
export class ActivityDueRow {
  @PrimaryColumn('integer') accountId!: number;
  @Column('varchar', { length: 64 }) wiki!: string;
  /** One of PRIORITY. The lowest goes first. */
  @Column('tinyint') priority!: number;
}

/** One row: the gateway that follows the connected wikis. */
@Entity('follower_lease')
export class FollowerLeaseRow {
  @PrimaryColumn('integer') id!: number;
  @Column('varchar', { length: 64 }) owner!: string;
  @Column('bigint') heldUntil!: Instant;
}

/** One row: what all gateways have spent of the farm's request budget. `BudgetState` describes the columns. */
@Entity('request_budget')
export class RequestBudgetRow {
  @PrimaryColumn('integer') id!: number;
  @Column('bigint') spentUntil!: Instant;
  @Column('bigint') callersUntil!: Instant;
  @Column('bigint') pausedUntil!: Instant;
  @Column('bigint') slowedUntil!: Instant;
}
