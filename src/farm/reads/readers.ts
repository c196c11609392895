// The seam between queries and where a wiki's data is. `RequestContext` picks the readers, and a query never asks which it has.
import type { z } from 'zod';
import type { AddressRange } from '../../policy/address';
import type { Wiki } from '../../policy/farm';
import type { Action, Page } from '../../policy/page';
import type { Reason } from '../../policy/reasons';
import type { Title } from '../../policy/titles';
import type { BlockRecord } from '../../store/blocks';
import type { Listing } from '../../store/lists/pages';
import type { UserRecord } from '../../store/people/records';
import type { Account } from '../account';

type MaybePromise<T> = T | Promise<T>;

/** The page that a check is about, and what is not known of it. */
export interface CheckedPage {
  page: Page;
  caveats: Reason[];
}

/** Finds people by the ids that a connected wiki, or CentralAuth, gives them. */
export interface RemoteIds {
  storedId(remoteId: number): Promise<number | null>;
  presentName(remoteId: number): Promise<string | undefined>;
}

/** One wiki's accounts, blocks, pages and caveats, for one request. It returns what exists, and `Access` decides who sees that. */
export interface WikiReader {
  /** False until a first sync has ended. */
  readonly isLoaded: boolean;
  /** Who knows whether a global user has an account here. With `wiki`, only a look-up of the name can tell. */
  readonly attachmentsKnownBy: 'store' | 'centralAuth' | 'wiki';
  /** The wiki can hide a name without the store knowing yet. */
  readonly canHideUnnoticed: boolean;
  /** A change here is limited by the wiki credential that comes with it, and not by the caller's token. */
  readonly takesCredential: boolean;
  /** For a caveat: what decides automatic groups, beside the policy. */
  readonly automaticGroupBasis: string;
  readonly remoteIds: RemoteIds | null;

  account(name: string): Promise<Account | null>;
  /** Whether an account has exactly this name, although the name is not in normal form. */
  hasOddName(typed: string): MaybePromise<boolean>;
  /** The account's global user, with their lock and groups up to date. */
  userOf(account: Account): MaybePromise<UserRecord | null>;
  /** For a global user who has no account here that the wiki shows: the user, or null if they have a hidden one. */
  userWithoutAccount(user: UserRecord): MaybePromise<UserRecord | null>;
  /** Whether a name that the store shows is still shown by the wiki. */
  stillShows(name: string): MaybePromise<boolean>;

  blocksCovering(range: AddressRange): Promise<BlockRecord[]>;
  /** The local blocks in force on exactly this address or range. */
  blocksOn(range: AddressRange): Promise<BlockRecord[]>;
  blockByRemoteId(id: number): MaybePromise<BlockRecord | null>;

  page(title: Title, action: Action): MaybePromise<CheckedPage | { problem: string }>;
  /** The wiki's own text for a message key, or null. */
  message(key: string, language: string): MaybePromise<string | null>;

  /** How the store finds the members of a group other than `*`, `user` and `temp`. */
  membersOf(group: string): Listing['selection'];
  /** The groups that may give rights which the policy does not show. */
  opaqueGroups(): string[];

  /** What a list of this wiki's people may lack. For the central wiki, that can be a list of global users. */
  listCaveats(listing: Listing): MaybePromise<Reason[]>;
  blockListCaveats(): MaybePromise<Reason[]>;
  /** What a list of a right's holders may lack, beyond the lists that it is made from. */
  rightHolderCaveats(): Reason[];
  /** What is not known when an address is allowed to act. */
  addressCaveats(): Reason[];
}

/** The names that connected wikis have found for a search. */
export interface RemoteNames {
  /** CentralAuth's complete list. Null if the stored users are to be searched instead. */
  users: string[] | null;
  accounts: Map<Wiki, string[]>;
}

/** The farm's global users, for one request. */
export interface UserReader {
  readonly remoteIds: RemoteIds | null;
  user(name: string): Promise<UserRecord | null>;
  /** A user whom `ListLookups` has just had from a replica. */
  listedUser(name: string): Promise<UserRecord | null>;
  /** The account with its user's lock and global groups up to date. Null if the account turns out to be gone. */
  confirmed(account: Account): MaybePromise<Account | null>;
  /** Null if CentralAuth now hides the stored user, and undefined if that could not be found out. */
  stillShown(stored: UserRecord): MaybePromise<UserRecord | null | undefined>;
  /** The wikis where CentralAuth lists an account of the user. What may be missing is added to `caveats`. */
  attachedWikis(name: string, caveats: Reason[]): MaybePromise<Wiki[]>;
  namesFrom(prefix: string, after: string | null, count: number, caveats: Reason[]): MaybePromise<RemoteNames>;
}

/** A place in a list of global blocks. The block is null if the caller may not see it. */
export interface ListedBlock {
  position: unknown;
  block: BlockRecord | null;
}

export type CursorReader = <Shape extends z.ZodType>(shape: Shape) => z.output<Shape> | null;

/** The global blocks in force, for one request, with the wikis that are exempt from each. */
export interface GlobalBlockReader {
  onUser(user: UserRecord): MaybePromise<BlockRecord[]>;
  onRange(range: AddressRange): Promise<BlockRecord[]>;
  covering(range: AddressRange): Promise<BlockRecord[]>;
  byRemoteId(id: number): MaybePromise<BlockRecord | null>;
  /** The newest first. Each reader has its own shape of cursor. */
  list(readCursor: CursorReader, count: number): Promise<ListedBlock[]>;
}
