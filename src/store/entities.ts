import 'reflect-metadata';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Authority, Instant, Visibility } from '../policy/model';

// Ids are handed out under the farm's write lock, so no table generates its own.
// Flags are 0 or 1, instants are milliseconds, and `text` columns hold JSON unless they say otherwise.

/** In a `wiki` column: the farm as a whole. */
export const GLOBAL = '';

/** The one row that every write locks and bumps. */
@Entity('farm')
export class FarmRow {
  @PrimaryColumn('integer') id!: number;
  @Column('bigint') revision!: number;
  /** The revision at which wikis, policies, wiki sets or global groups last changed. */
  @Column('bigint') configRevision!: number;
  @Column('bigint') writtenAt!: Instant;
  @Column('varchar', { nullable: true }) centralWiki!: string | null;
  @Column('tinyint') sharedNames!: number;
}

@Entity('policy')
export class PolicyRow {
  @PrimaryColumn('varchar') name!: string;
  @Column('text') document!: string;
  @Column('bigint') changedAt!: Instant;
}

@Entity('wiki')
export class WikiRow {
  @PrimaryColumn('varchar') id!: string;
  @Column('varchar', { nullable: true }) url!: string | null;
  @Column('varchar', { nullable: true }) policy!: string | null;
  @Column('varchar') visibility!: Visibility;
  @Column('tinyint') closed!: number;
  @Column('varchar', { nullable: true }) api!: string | null;
  @Column('text', { nullable: true }) reported!: string | null;
  @Column('bigint', { nullable: true }) historySince!: Instant | null;
  /** When the wiki took its policy, or reported another. */
  @Column('bigint') changedAt!: Instant;
}

@Entity('wiki_set')
export class WikiSetRow {
  @PrimaryColumn('varchar') name!: string;
  @Column('text') document!: string;
}

@Entity('global_group')
export class GlobalGroupRow {
  @PrimaryColumn('varchar') name!: string;
  @Column('text') document!: string;
}

@Entity('global_user')
export class UserRow {
  @PrimaryColumn('integer') id!: number;
  @Column('varchar') name!: string;
  @Column('tinyint') locked!: number;
  @Column('tinyint') hidden!: number;
  @Column('text', { nullable: true }) attestations!: string | null;
  /** When CentralAuth was asked about this user; 0 if what it said can no longer be trusted. */
  @Column('bigint', { nullable: true }) observedAt!: Instant | null;
}

export const HIDDEN_LOCALLY = 1;
export const HIDDEN_GLOBALLY = 2;

/** An attached account always has its user's name, so the index on names also finds a user's accounts. */
@Entity('account')
export class AccountRow {
  @PrimaryColumn('integer') id!: number;
  @Column('varchar') wiki!: string;
  @Column('varchar') name!: string;
  @Column('integer', { nullable: true }) userId!: number | null;
  @Column('tinyint') isTemporary!: number;
  /** HIDDEN_LOCALLY and HIDDEN_GLOBALLY, as bits. */
  @Column('tinyint') hidden!: number;
  @Column('bigint', { nullable: true }) registeredAt!: Instant | null;
  @Column('bigint', { nullable: true }) firstEditAt!: Instant | null;
  @Column('bigint', { nullable: true }) lastEditAt!: Instant | null;
  @Column('bigint', { nullable: true }) lastActionAt!: Instant | null;
  @Column('integer') editCount!: number;
  @Column('tinyint') emailConfirmed!: number;
  @Column('text', { nullable: true }) attestations!: string | null;
  @Column('text', { nullable: true }) observation!: string | null;
  /** The observation's automatic groups as `|a|b|`, for lists. */
  @Column('text', { nullable: true }) automaticGroups!: string | null;
  /** Something has changed that the observation does not reflect, so the next sync asks again. */
  @Column('tinyint') stale!: number;
}

/** One interval. `name` and `hidden` repeat the holder's, so that a page of members reads one index. */
@Entity('membership')
export class MembershipRow {
  @PrimaryColumn('integer') id!: number;
  @Column('varchar') wiki!: string;
  /** An account's id, or a user's where `wiki` is GLOBAL. */
  @Column('integer') holderId!: number;
  @Column('varchar') name!: string;
  @Column('tinyint') hidden!: number;
  @Column('varchar') groupName!: string;
  @Column('tinyint') isOpen!: number;
  @Column('bigint', { nullable: true }) startedAt!: Instant | null;
  @Column('bigint', { nullable: true }) expiresAt!: Instant | null;
  @Column('bigint', { nullable: true }) endedAt!: Instant | null;
  @Column('varchar', { nullable: true }) selfGrant!: Authority | null;
}

@Entity('block')
export class BlockRow {
  @PrimaryColumn('integer') id!: number;
  @Column('varchar') wiki!: string;
  @Column('integer', { nullable: true }) accountId!: number | null;
  @Column('varchar', { nullable: true }) address!: string | null;
  @Column('varchar', { nullable: true }) rangeStart!: string | null;
  @Column('varchar', { nullable: true }) rangeEnd!: string | null;
  /** For an autoblock, the block that caused it. */
  @Column('integer', { nullable: true }) parentId!: number | null;
  @Column('integer', { nullable: true }) byAccountId!: number | null;
  @Column('text') options!: string;
  /** Plain text. */
  @Column('text') reason!: string;
  @Column('bigint', { nullable: true }) startedAt!: Instant | null;
  @Column('bigint', { nullable: true }) expiresAt!: Instant | null;
  @Column('bigint', { nullable: true }) endedAt!: Instant | null;
}

/** People are referred to by id, so that the log follows a rename and forgets a hidden name. */
@Entity('log_entry')
export class LogRow {
  /** Gapless, in the order of commit. */
  @PrimaryColumn('integer') id!: number;
  @Column('bigint') at!: Instant;
  @Column('varchar') kind!: string;
  @Column('varchar') wiki!: string;
  @Column('varchar') loggedOn!: string;
  @Column('varchar') audience!: string;
  @Column('varchar', { nullable: true }) authority!: Authority | null;
  @Column('integer', { nullable: true }) performerAccountId!: number | null;
  @Column('integer', { nullable: true }) performerUserId!: number | null;
  @Column('integer', { nullable: true }) targetAccountId!: number | null;
  @Column('integer', { nullable: true }) targetUserId!: number | null;
  /** A target that is not a person: an address, a global group, a wiki set or a policy. */
  @Column('varchar', { nullable: true }) subject!: string | null;
  /** The groups touched, as `|a|b|`. */
  @Column('text') groupNames!: string;
  /** Plain text. */
  @Column('text') reason!: string;
  @Column('text') details!: string;
  /** The entry's id in a connected wiki's own log. */
  @Column('bigint', { nullable: true }) sourceId!: number | null;
}

/** With neither a user nor an account, a token is the operator's. */
@Entity('token')
export class TokenRow {
  @PrimaryColumn('integer') id!: number;
  @Column('varchar') hash!: string;
  @Column('integer', { nullable: true }) userId!: number | null;
  @Column('integer', { nullable: true }) accountId!: number | null;
  @Column('varchar') label!: string;
  @Column('tinyint') readOnly!: number;
  @Column('text', { nullable: true }) wikis!: string | null;
  @Column('bigint') createdAt!: Instant;
  @Column('bigint', { nullable: true }) expiresAt!: Instant | null;
  @Column('bigint', { nullable: true }) revokedAt!: Instant | null;
}

/** The outcome of a bulk change, kept for a retry. */
@Entity('receipt')
export class IdempotencyRow {
  /** A hash of the caller and their idempotency key. */
  @PrimaryColumn('varchar') id!: string;
  @Column('varchar') requestHash!: string;
  @Column('text') outcome!: string;
  @Column('bigint') createdAt!: Instant;
}

@Entity('sync_state')
export class SyncStateRow {
  @PrimaryColumn('varchar') wiki!: string;
  @Column('bigint', { nullable: true }) syncedAt!: Instant | null;
  @Column('bigint', { nullable: true }) reconciledAt!: Instant | null;
  @Column('bigint', { nullable: true }) attemptedAt!: Instant | null;
  /** Plain text. */
  @Column('text', { nullable: true }) error!: string | null;
  /** How far the wiki's logs have been read, by its own clock. */
  @Column('bigint', { nullable: true }) readUpTo!: Instant | null;
  @Column('varchar', { nullable: true }) leaseOwner!: string | null;
  @Column('bigint', { nullable: true }) leaseUntil!: Instant | null;
}

/** A reply that an unfinished sync has received. */
@Entity('sync_page')
export class SyncPageRow {
  @PrimaryColumn('varchar') wiki!: string;
  @PrimaryColumn('varchar') requestHash!: string;
  @Column('text') reply!: string;
  @Column('bigint') fetchedAt!: Instant;
}

export const ENTITIES = [
  FarmRow,
  PolicyRow,
  WikiRow,
  WikiSetRow,
  GlobalGroupRow,
  UserRow,
  AccountRow,
  MembershipRow,
  BlockRow,
  LogRow,
  TokenRow,
  IdempotencyRow,
  SyncStateRow,
  SyncPageRow,
];
