import 'reflect-metadata';
import { Column, Entity, Index, JoinColumn, ManyToOne, PrimaryColumn } from 'typeorm';
import type { Authority, Instant, Visibility } from '../policy/model';
import type { LogKind } from './log/kinds';

// Ids are handed out under the farm's write lock, so no table generates its own.
// Flags are 0 or 1, instants are milliseconds, and `text` columns hold JSON unless they say otherwise.

/** In a `wiki` column: the farm as a whole. */
export const GLOBAL = '';

/** Relations are for joins. The tables have no foreign keys, so that rows can be restored and replaced in any order. */
export const NO_CONSTRAINT = { createForeignKeyConstraints: false };

/** The one row that every write locks and bumps. */
@Entity('farm')
export class FarmRow {
  @PrimaryColumn('integer') id!: number;
  @Column('bigint') revision!: number;
  /** The revision at which wikis, policies, wiki sets or global groups last changed. */
  @Column('bigint') configRevision!: number;
  @Column('bigint') writtenAt!: Instant;
  @Column('varchar', { length: 64, nullable: true }) centralWiki!: string | null;
  @Column('tinyint') sharedNames!: number;
  @Column('text', { nullable: true }) discovery!: string | null;
}

/** One row: who may write on a Galera cluster, where a row lock holds only on its own node. */
@Entity('write_turn')
export class WriteTurnRow {
  @PrimaryColumn('integer') id!: number;
  @Column('varchar', { length: 64 }) owner!: string;
  @Column('bigint') heldUntil!: Instant;
}

@Entity('policy')
export class PolicyRow {
  @PrimaryColumn('varchar', { length: 255 }) name!: string;
  @Column('text') document!: string;
  @Column('bigint') changedAt!: Instant;
}

@Entity('wiki')
@Index('wiki_by_revision', ['revision'])
export class WikiRow {
  @PrimaryColumn('varchar', { length: 64 }) id!: string;
  @Column('varchar', { length: 1000, nullable: true }) url!: string | null;
  @Column('varchar', { length: 255, nullable: true }) policy!: string | null;
  @Column('varchar', { length: 16 }) visibility!: Visibility;
  @Column('tinyint') closed!: number;
  @Column('varchar', { length: 1000, nullable: true }) api!: string | null;
  @Column('text', { nullable: true }) reported!: string | null;
  @Column('bigint', { nullable: true }) historySince!: Instant | null;

  /** When the wiki took its policy, or reported another. */
  @Column('bigint') changedAt!: Instant;
  @Column('varchar', { length: 16, nullable: true }) listing!: 'listed' | 'deleted' | 'disconnected' | null;
  /** Its first sync has begun and not ended. */
  @Column('tinyint', { default: 0 }) loading!: number;
  /** The revision that wrote this row, so that a gateway reloads only the wikis that have changed. */
  @Column('bigint', { default: 0 }) revision!: number;

  @ManyToOne(() => PolicyRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'policy' })
  policyRow?: PolicyRow | null;
}

@Entity('wiki_set')
export class WikiSetRow {
  @PrimaryColumn('varchar', { length: 255 }) name!: string;
  @Column('text') document!: string;
}

@Entity('global_group')
export class GlobalGroupRow {
  @PrimaryColumn('varchar', { length: 255 }) name!: string;
  @Column('text') document!: string;
}

@Entity('global_user')
@Index('user_by_name', ['name'], { unique: true })
@Index('user_by_remote_id', ['remoteId'])
@Index('user_by_staleness', ['observedAt'])
export class UserRow {
  @PrimaryColumn('integer') id!: number;
  @Column('varchar', { length: 255 }) name!: string;
  @Column('tinyint') locked!: number;
  @Column('tinyint') hidden!: number;
  @Column('text', { nullable: true }) attestations!: string | null;
  /** When CentralAuth was asked about this user; 0 if what it said can no longer be trusted. */
  @Column('bigint', { nullable: true }) observedAt!: Instant | null;
  /** CentralAuth's own id. */
  @Column('bigint', { nullable: true }) remoteId!: number | null;
}

export const HIDDEN_LOCALLY = 1;
export const HIDDEN_GLOBALLY = 2;
/** Its connected wiki has deleted it. Nobody finds or counts it, but log entries still show its name. */
export const DELETED = 4;

/** An attached account always has its user's name, so the index on names also finds a user's accounts. */
@Entity('account')
@Index('account_by_name', ['name', 'wiki'], { unique: true })
@Index('account_by_wiki', ['wiki', 'name', 'hidden', 'isTemporary'])
@Index('account_by_remote_id', ['remoteId', 'wiki'])
@Index('account_by_staleness', ['stale', 'wiki'])
export class AccountRow {
  @PrimaryColumn('integer') id!: number;
  @Column('varchar', { length: 64 }) wiki!: string;
  @Column('varchar', { length: 255 }) name!: string;
  @Column('integer', { nullable: true }) userId!: number | null;
  @Column('tinyint') isTemporary!: number;
  /** HIDDEN_LOCALLY, HIDDEN_GLOBALLY and DELETED, as bits. */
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
  /** A connected wiki's own id, which survives a rename. */
  @Column('bigint', { nullable: true }) remoteId!: number | null;
  /** Its wiki says that it belongs to a global user whom CentralAuth hides. */
  @Column('tinyint', { default: 0 }) ownerHidden!: number;

  @ManyToOne(() => WikiRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'wiki' })
  wikiRow?: WikiRow | null;

  @ManyToOne(() => UserRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'userId' })
  user?: UserRow | null;
}

/** How many accounts a wiki has, or for GLOBAL how many users there are. Each write keeps it exact. */
@Entity('people_count')
export class PeopleCountRow {
  @PrimaryColumn('varchar', { length: 64 }) wiki!: string;
  @Column('integer') named!: number;
  @Column('integer') hiddenNamed!: number;
  @Column('integer') temporaryAccounts!: number;
  @Column('integer') hiddenTemporaryAccounts!: number;
}

/** One interval. `name` and `hidden` repeat the holder's, so that a page of members reads one index. */
@Entity('membership')
@Index('membership_by_holder', ['holderId', 'wiki', 'isOpen', 'groupName', 'expiresAt'])
@Index('membership_by_group', ['wiki', 'groupName', 'isOpen', 'name', 'expiresAt', 'hidden'])
@Index('membership_by_expiry', ['isOpen', 'expiresAt'])
export class MembershipRow {
  @PrimaryColumn('integer') id!: number;
  @Column('varchar', { length: 64 }) wiki!: string;
  /** An account's id, or a user's where `wiki` is GLOBAL. */
  @Column('integer') holderId!: number;
  @Column('varchar', { length: 255 }) name!: string;
  @Column('tinyint') hidden!: number;
  @Column('varchar', { length: 255 }) groupName!: string;
  @Column('tinyint') isOpen!: number;
  @Column('bigint', { nullable: true }) startedAt!: Instant | null;
  @Column('bigint', { nullable: true }) expiresAt!: Instant | null;
  @Column('bigint', { nullable: true }) endedAt!: Instant | null;
  @Column('varchar', { length: 16, nullable: true }) selfGrant!: Authority | null;
  /** Set where the start is not known: the instant from which it is known to have been held. */
  @Column('bigint', { nullable: true }) knownSince!: Instant | null;
  @Column('tinyint', { default: 0 }) expiryUnknown!: number;

  /** Join it on `wiki` too: a global membership's holder is a user. */
  @ManyToOne(() => AccountRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'holderId' })
  account?: AccountRow | null;
}

@Entity('block')
@Index('block_by_account', ['accountId'])
@Index('block_by_range', ['wiki', 'rangeStart', 'rangeEnd'])
@Index('block_by_wiki', ['wiki', 'id'])
@Index('block_by_parent', ['parentId'])
@Index('block_by_user', ['userId'])
export class BlockRow {
  @PrimaryColumn('integer') id!: number;
  @Column('varchar', { length: 64 }) wiki!: string;
  @Column('integer', { nullable: true }) accountId!: number | null;
  @Column('varchar', { length: 64, nullable: true }) address!: string | null;
  @Column('varchar', { length: 33, nullable: true }) rangeStart!: string | null;
  @Column('varchar', { length: 33, nullable: true }) rangeEnd!: string | null;
  /** For an autoblock, the block that caused it. */
  @Column('integer', { nullable: true }) parentId!: number | null;
  @Column('integer', { nullable: true }) byAccountId!: number | null;
  @Column('text') options!: string;
  /** Plain text. */
  @Column('text') reason!: string;
  @Column('bigint', { nullable: true }) startedAt!: Instant | null;
  @Column('bigint', { nullable: true }) expiresAt!: Instant | null;
  @Column('bigint', { nullable: true }) endedAt!: Instant | null;

  /** For a global block on a user. A global block's wiki is GLOBAL. */
  @Column('integer', { nullable: true }) userId!: number | null;
  /** For a global block, the wikis that have turned it off, as `|a|b|`. */
  @Column('text', { nullable: true }) exemptWikis!: string | null;
  /** A connected wiki's own id. */
  @Column('bigint', { nullable: true }) remoteId!: number | null;

  @ManyToOne(() => UserRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'userId' })
  globalUser?: UserRow | null;

  @ManyToOne(() => WikiRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'wiki' })
  wikiRow?: WikiRow | null;

  @ManyToOne(() => AccountRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'accountId' })
  account?: AccountRow | null;

  @ManyToOne(() => BlockRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'parentId' })
  parent?: BlockRow | null;

  @ManyToOne(() => AccountRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'byAccountId' })
  blocker?: AccountRow | null;
}

/** People are referred to by id, so that the log follows a rename and forgets a hidden name. */
@Entity('log_entry')
@Index('log_by_source', ['loggedOn', 'sourceId'], { unique: true })
@Index('log_by_time', ['at'])
@Index('log_by_kind', ['kind', 'at'])
@Index('log_by_wiki', ['wiki', 'at'])
@Index('log_by_logged_on', ['loggedOn', 'at'])
@Index('log_by_performer_account', ['performerAccountId'])
@Index('log_by_performer_user', ['performerUserId'])
@Index('log_by_target_account', ['targetAccountId'])
@Index('log_by_target_user', ['targetUserId'])
export class LogRow {
  /** Gapless, in the order of commit. */
  @PrimaryColumn('integer') id!: number;
  @Column('bigint') at!: Instant;
  @Column('varchar', { length: 32 }) kind!: LogKind;
  @Column('varchar', { length: 64 }) wiki!: string;
  @Column('varchar', { length: 64 }) loggedOn!: string;
  @Column('varchar', { length: 16 }) audience!: string;
  @Column('varchar', { length: 16, nullable: true }) authority!: Authority | null;
  @Column('integer', { nullable: true }) performerAccountId!: number | null;
  @Column('integer', { nullable: true }) performerUserId!: number | null;
  @Column('integer', { nullable: true }) targetAccountId!: number | null;
  @Column('integer', { nullable: true }) targetUserId!: number | null;
  /** A target that is not a person: an address, a global group, a wiki set or a policy. */
  @Column('varchar', { length: 255, nullable: true }) subject!: string | null;
  /** The groups touched, as `|a|b|`. */
  @Column('text') groupNames!: string;
  /** Plain text. */
  @Column('text') reason!: string;
  @Column('text') details!: string;
  /** The entry's id in a connected wiki's own log. */
  @Column('bigint', { nullable: true }) sourceId!: number | null;
  /** What that wiki hides of the entry, as the bits of HIDDEN_PARTS. */
  @Column('tinyint', { default: 0 }) hiddenParts!: number;

  @ManyToOne(() => AccountRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'performerAccountId' })
  performerAccount?: AccountRow | null;

  @ManyToOne(() => UserRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'performerUserId' })
  performerUser?: UserRow | null;

  @ManyToOne(() => AccountRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'targetAccountId' })
  targetAccount?: AccountRow | null;

  @ManyToOne(() => UserRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'targetUserId' })
  targetUser?: UserRow | null;
}

/** Who made a token: the command line, a sign-in, or its holder for a tool. */
export type TokenOrigin = 'operator' | 'signIn' | 'holder';

/** With neither a user nor an account, a token is the operator's. */
@Entity('token')
@Index('token_by_hash', ['hash'], { unique: true })
@Index('token_by_user', ['userId'])
@Index('token_by_account', ['accountId'])
export class TokenRow {
  @PrimaryColumn('integer') id!: number;
  @Column('varchar', { length: 64 }) hash!: string;
  @Column('integer', { nullable: true }) userId!: number | null;
  @Column('integer', { nullable: true }) accountId!: number | null;
  @Column('varchar', { length: 255 }) label!: string;
  @Column('tinyint') readOnly!: number;
  @Column('text', { nullable: true }) wikis!: string | null;
  @Column('bigint') createdAt!: Instant;
  @Column('bigint', { nullable: true }) expiresAt!: Instant | null;
  @Column('bigint', { nullable: true }) revokedAt!: Instant | null;
  @Column('varchar', { length: 16, default: 'operator' }) origin!: TokenOrigin;
  /** The only rights that it may use; null for all of its holder's. */
  @Column('text', { nullable: true }) rights!: string | null;
  /** The token with which its holder made it. */
  @Column('integer', { nullable: true }) parentId!: number | null;

  @ManyToOne(() => UserRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'userId' })
  user?: UserRow | null;

  @ManyToOne(() => AccountRow, NO_CONSTRAINT)
  @JoinColumn({ name: 'accountId' })
  account?: AccountRow | null;
}

/** The outcome of a bulk change, kept for a retry. */
@Entity('receipt')
@Index('receipt_by_age', ['createdAt'])
export class IdempotencyRow {
  /** A hash of the caller and their idempotency key. */
  @PrimaryColumn('varchar', { length: 64 }) id!: string;
  @Column('varchar', { length: 64 }) requestHash!: string;
  @Column('text') outcome!: string;
  @Column('bigint') createdAt!: Instant;
}

/** A login to a wiki that has failed, or is under way, by a caller who had not shown that the name is theirs. */
@Entity('login_attempt')
@Index('login_by_name', ['nameHash'])
export class LoginAttemptRow {
  @PrimaryColumn('integer') id!: number;
  @Column('varchar', { length: 64 }) nameHash!: string;
  @Column('varchar', { length: 64 }) callerHash!: string;
  @Column('bigint') at!: Instant;
}
