import type { Account } from '../farm/account';
import type { RequestContext } from '../farm/request-context';
import type { AddressRange } from '../policy/address';
import type { BlockTerms } from '../policy/block-terms';
import type { BlockingPerformer } from '../policy/blocking';
import type { Wiki } from '../policy/farm';
import type { ChangeDecision } from '../policy/grants';
import type { Authority, Instant } from '../policy/model';
import type { BlockRecord } from '../store/blocks';
import type { UserRecord } from '../store/people/records';
import type { GroupOutcome, Outcome } from './outcome';
import type { GroupChange } from './requester';

/** The caller's account on the wiki whose authority they use. */
export interface ActingAccount extends BlockingPerformer {
  account: Account;
  /** The rights that the caller's credential leaves them: the wiki's own on a connected wiki, or else a narrowed token. */
  credentialRights?: readonly string[];
}

export interface GroupPerformers {
  local: ActingAccount | null;
  central: ActingAccount | null;
}

/** An account, or else an address or a range. */
export type BlockTarget = { wiki: Wiki; name: string } & (
  { account: Account; range: null } | { account: null; range: AddressRange }
);

/** A global user, or else an address or a range. */
export type GlobalBlockTarget = { name: string } & (
  { user: UserRecord; range: null } | { user: null; range: AddressRange }
);

/** A block to place, or the new terms of one. */
export interface BlockPlacement {
  terms: BlockTerms;
  reason: string;
  /** The blocks that the target has, and the one of them that is changed. */
  existing: BlockRecord[];
  changed: BlockRecord | null;
}

/** A change of groups that the rules allow, and that changes something. */
export type AllowedChange = ChangeDecision & { authority: Authority };

/**
 * The two parts of a change that differ between a managed wiki and a connected one: loading and applying.
 * Everything between them is decided once, in the mutation's own file. A method throws a Refusal to stop the change.
 */
export interface ChangeBackend {
  readonly context: RequestContext;
  readonly now: Instant;
  /** Why the change is made, for the log. */
  readonly reason: string;

  /** The wiki to change, if the caller may send it a change as a person. With `interwiki`, a steward's authority will do. */
  openWiki(id: string, interwiki?: boolean): Promise<Wiki>;
  /** The same for a change to the whole farm, which is made on the central wiki. */
  openCentralWiki(): Promise<Wiki>;
  /** Null if the caller has no account there. */
  performer(wiki: Wiki): Promise<ActingAccount | null>;
  /** The caller's accounts that might have the authority for a change of local groups. */
  groupPerformers(target: Account, request: GroupChange): Promise<GroupPerformers>;

  account(wiki: Wiki, typed: string): Promise<Account>;
  user(typed: string): Promise<UserRecord>;
  blocksOn(target: BlockTarget): Promise<BlockRecord[]>;
  globalBlocksOn(target: GlobalBlockTarget): Promise<BlockRecord[]>;

  applyGroups(by: ActingAccount, target: Account, change: AllowedChange): Promise<GroupOutcome>;
  applyGlobalGroups(by: ActingAccount, user: UserRecord, change: AllowedChange): Promise<GroupOutcome>;
  applyBlock(by: ActingAccount, target: BlockTarget, placement: BlockPlacement): Promise<Outcome>;
  applyGlobalBlock(by: ActingAccount, target: GlobalBlockTarget, placement: BlockPlacement): Promise<Outcome>;
  applyGlobalUnblock(by: ActingAccount, target: GlobalBlockTarget, blocks: BlockRecord[]): Promise<Outcome>;
  applyUnblock(by: ActingAccount, target: BlockTarget, blocks: BlockRecord[]): Promise<Outcome>;
  applyLock(by: ActingAccount, user: UserRecord, locked: boolean): Promise<Outcome>;
}
