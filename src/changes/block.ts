import type { RequestContext } from '../farm/request-context';
import { parseAddress } from '../policy/address';
import { optionsOf } from '../policy/block-terms';
import { blockingDenials } from '../policy/blocking';
import { quote } from '../policy/input-error';
import { DAY, inForce } from '../policy/model';
import { Refusal, refuse } from '../policy/reasons';
import { addBlocks, endBlocks, findBlocksOn, type BlockRecord, type NewBlock } from '../store/blocks';
import type { NewLogEntry } from '../store/log';
import { blockTerms, needsPlacing, targetRange, type BlockRequest, type UnblockRequest } from './block-request';
import {
  done,
  personIdsOf,
  runChange,
  unchanged,
  type ActingAccount,
  type Change,
  type ChangeOptions,
  type Outcome,
  type Requester,
} from './change';
import { goesThroughWiki } from './change-groups';
import { blockThroughWiki, unblockThroughWiki } from './connected/block';
import { WikiSession } from './connected/wiki-session';

/** MediaWiki's default. */
const AUTOBLOCK_DURATION = DAY;

interface Case {
  by: ActingAccount;
  target: NewBlock['target'];
  existing: BlockRecord[];
  about: Pick<NewLogEntry, 'wiki' | 'target' | 'subject'>;
}

async function openCase(change: Change, request: UnblockRequest, extraRights: string[]): Promise<Case> {
  const wiki = change.managedWiki(request.wiki);
  const by = await change.performer(wiki);
  const range = targetRange(request.target);
  const account = range ? null : await change.account(wiki, request.target);
  const denials = blockingDenials(wiki, by, account?.record.name ?? null, extraRights);
  if (!by || denials.length > 0) throw new Refusal(denials);
  const target = range ?? { accountId: account?.record.id ?? 0 };
  const existing = (await findBlocksOn(change.tx, wiki.id, target)).filter((block) => inForce(block, change.tx.now));
  return {
    by,
    target,
    existing,
    about: { wiki: wiki.id, target: account && personIdsOf(account), subject: range?.text },
  };
}

export function block(requester: Requester, request: BlockRequest): Promise<Outcome> {
  if (goesThroughWiki(requester.context, request)) return blockThroughWiki(new WikiSession(requester), request);
  return runChange(requester.context, request, async (change) => {
    const { tx } = change;
    const { by, target, existing, about } = await openCase(change, request, request.preventEmail ? ['blockemail'] : []);
    const terms = blockTerms(by.account.wiki, request, !('accountId' in target), tx.now);
    if (!needsPlacing(existing, terms, request.replace)) return unchanged('The target already has this block.');
    await endBlocks(tx, existing);
    const placed = {
      reason: request.reason,
      startedAt: tx.now,
      expiresAt: terms.expiresAt,
      byAccountId: by.account.record.id,
    };
    await addBlocks(tx, [{ ...placed, wiki: about.wiki, target, options: terms }]);
    await change.log(by, { ...about, kind: 'BLOCK', details: { ...terms } });
    return done();
  });
}

export function unblock(requester: Requester, request: UnblockRequest): Promise<Outcome> {
  if (goesThroughWiki(requester.context, request)) return unblockThroughWiki(new WikiSession(requester), request);
  return runChange(requester.context, request, async (change) => {
    const { by, existing, about } = await openCase(change, request, []);
    if (existing.length === 0)
      refuse('NOT_BLOCKED', 'There is no block on exactly this target. An address may be inside a blocked range.');
    await endBlocks(change.tx, existing);
    await change.log(by, { ...about, kind: 'UNBLOCK' });
    return done();
  });
}

/** A wiki reports the address that an account used. If the account's block says so, the address is blocked too. */
export function autoblock(
  context: RequestContext,
  request: ChangeOptions & { wiki: string; user: string; ip: string },
): Promise<Outcome> {
  return runChange(context, request, async (change) => {
    const { tx } = change;
    const wiki = change.managedWiki(request.wiki, 'It places its own autoblocks.');
    change.requireOperator(wiki);
    const range =
      parseAddress(request.ip) ?? refuse('INVALID_INPUT', `${quote(request.ip)} is not an IPv4 or IPv6 address.`);
    const account = await change.account(wiki, request.user);
    const parent = (await change.context.blocksOn(account)).find((each) => each.autoblock);
    if (!parent) refuse('NOT_BLOCKED', 'The account has no block with autoblock set.');
    const expiresAt = Math.min(tx.now + AUTOBLOCK_DURATION, parent.expiresAt ?? Infinity);
    const options = { ...optionsOf(parent), anonOnly: false, autoblock: false, preventEmail: false };
    await addBlocks(tx, [
      { wiki: wiki.id, target: range, options, reason: '', startedAt: tx.now, expiresAt, parentId: parent.id },
    ]);
    // The address stays out of the log: it is the account's private data.
    await change.log(null, {
      kind: 'AUTOBLOCK',
      wiki: wiki.id,
      authority: 'AUTOMATIC',
      target: personIdsOf(account),
      details: { expiresAt },
    });
    return done();
  });
}
