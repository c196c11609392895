import type { RequestContext } from '../farm/request-context';
import { parseAddress } from '../policy/address';
import { optionsOf } from '../policy/block-terms';
import { quote } from '../policy/input-error';
import { DAY } from '../policy/model';
import { refuse } from '../policy/reasons';
import { addBlocks } from '../store/blocks';
import { personIdsOf } from './managed-backend';
import { done, type Outcome } from './outcome';
import type { ChangeOptions } from './request';
import { runManaged } from './run';

/** MediaWiki's default. */
const AUTOBLOCK_DURATION = DAY;

/** A wiki reports the address that an account used. If the account's block says so, the address is blocked too. */
export function autoblock(
  context: RequestContext,
  request: ChangeOptions & { wiki: string; user: string; ip: string },
): Promise<Outcome> {
  return runManaged(context, request, async (backend) => {
    const { tx } = backend;
    const wiki = backend.managedWiki(request.wiki, 'It places its own autoblocks.');

    const range =
      parseAddress(request.ip) ?? refuse('INVALID_INPUT', `${quote(request.ip)} is not an IPv4 or IPv6 address.`);
    const account = await backend.account(wiki, request.user);
    const parent = (await backend.context.blocks.onAccount(account)).find((each) => each.autoblock && !each.global);
    if (!parent) refuse('NOT_BLOCKED', 'The account has no block with autoblock set.');
    const expiresAt = Math.min(tx.now + AUTOBLOCK_DURATION, parent.expiresAt ?? Infinity);
    const options = { ...optionsOf(parent), anonOnly: false, autoblock: false, preventEmail: false };
    await addBlocks(tx, [
      { wiki: wiki.id, target: range, options, reason: '', startedAt: tx.now, expiresAt, parentId: parent.id },
    ]);
    // The address stays out of the log: it is the account's private data.
    await backend.log(null, {
      kind: 'AUTOBLOCK',
      wiki: wiki.id,
      authority: 'AUTOMATIC',
      target: personIdsOf(account),
      details: { expiresAt },
    });
    return done();
  });
}
