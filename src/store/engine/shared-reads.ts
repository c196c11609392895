import { setImmediate as nextTurn } from 'node:timers/promises';
import { mergeReads } from '../../batching/merge-reads';
import { inForce, type Instant } from '../../policy/model';
import { findAccountBlocks, findAddressBlocks, findUserBlocks, type AddressKey, type BlockRecord } from '../blocks';
import { findAccounts, type AccountKey, type AccountRecord } from '../people/records';
import type { Db } from './sql';
import { readRevision, type FarmRevision } from './transaction';

/** The reads of a look-up and of a check. Each answers in the order of its keys. */
export interface KeyedReads {
  accounts: (keys: readonly AccountKey[]) => Promise<(AccountRecord | null)[]>;
  accountBlocks: (ids: readonly number[], now: Instant) => Promise<BlockRecord[][]>;
  userBlocks: (ids: readonly number[], now: Instant) => Promise<BlockRecord[][]>;
  addressBlocks: (keys: readonly AddressKey[], now: Instant) => Promise<BlockRecord[][]>;
}

/** For a transaction, which shares nothing. */
export function ownReads(db: Db): KeyedReads {
  return {
    accounts: (keys) => findAccounts(db, keys),
    accountBlocks: (ids, now) => findAccountBlocks(db, ids, now),
    userBlocks: (ids, now) => findUserBlocks(db, ids, now),
    addressBlocks: (keys, now) => findAddressBlocks(db, keys, now),
  };
}

type Read<Key, Value> = (keys: readonly Key[], now: Instant) => Promise<Value[]>;

/** One read for several callers, as of the earliest of their instants. */
function merged<Key, Value>(read: Read<Key, Value>): Read<Key, Value> {
  const ask = mergeReads(async (asks: readonly { keys: readonly Key[]; now: Instant }[]) => {
    const found = await read(
      asks.flatMap(({ keys }) => keys),
      Math.min(...asks.map(({ now }) => now)),
    );
    let start = 0;
    return asks.map(({ keys }) => found.slice(start, (start += keys.length)));
  });
  return (keys, now) => ask({ keys, now });
}

/** A block that was in force for an earlier caller may have ended for this one. */
function mergedBlocks<Key>(read: Read<Key, BlockRecord[]>): Read<Key, BlockRecord[]> {
  const together = merged(read);
  return async (keys, now) => (await together(keys, now)).map((own) => own.filter((block) => inForce(block, now)));
}

/**
 * The reads that nearly every request makes, sent once for all the requests that arrive together.
 * Nothing is remembered: a statement always starts after everyone whom it answers has asked.
 */
export class SharedReads implements KeyedReads {
  readonly accounts: KeyedReads['accounts'];
  readonly accountBlocks: KeyedReads['accountBlocks'];
  readonly userBlocks: KeyedReads['userBlocks'];
  readonly addressBlocks: KeyedReads['addressBlocks'];
  private nextHead: Promise<FarmRevision> | null = null;
  private reading: Promise<unknown> = Promise.resolve();

  constructor(private readonly db: Db) {
    const own = ownReads(db);
    const accounts = merged(own.accounts);
    this.accounts = (keys) => accounts(keys, 0);
    this.accountBlocks = mergedBlocks(own.accountBlocks);
    this.userBlocks = mergedBlocks(own.userBlocks);
    this.addressBlocks = mergedBlocks(own.addressBlocks);
  }

  /** Those who ask while one read is under way share the next, and so go on together. */
  head(): Promise<FarmRevision> {
    return (this.nextHead ??= Promise.all([this.reading, nextTurn()]).then(() => {
      this.nextHead = null;
      const head = readRevision(this.db);
      this.reading = head.catch(() => undefined);
      return head;
    }));
  }
}
