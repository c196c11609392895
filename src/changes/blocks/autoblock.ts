import type { RequestContext } from '../../farm/request-context';
import { parseAddress } from '../../policy/address';
import { autoblockOptions } from '../../policy/block-terms';
import { quote } from '../../policy/input-error';
import { DAY } from '../../policy/model';
import { refuse } from '../../policy/reasons';
import { addBlocks } from '../../store/blocks';
import { personIdsOf } from '../managed-backend';
import { done, type Outcome } from '../outcome';
import type { ChangeOptions } from '../requester';
import { runManaged } from '../run';
import { blocksOnAccount } from '../../farm/reads/blocks';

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
    const blocks = (await blocksOnAccount(backend.context, account)).filter((each) => each.autoblock);
    // A connected wiki that has the global blocks places their autoblocks itself.
    const keepsGlobalBlocks = backend.context.farm.globalBlockSource(wiki) === null;
    const parents = [blocks.find(({ global }) => !global), blocks.find(({ global }) => global && keepsGlobalBlocks)];
    const autoblocks = parents
      .filter((parent) => parent !== undefined)
      .map((parent) => ({
        wiki: parent.wiki,
        target: range,
        options: autoblockOptions(parent),
        reason: '',
        startedAt: tx.now,
        expiresAt: Math.min(tx.now + AUTOBLOCK_DURATION, parent.expiresAt ?? Infinity),
        parentId: parent.id,
        exemptWikis: parent.exemptWikis,
      }));
    if (autoblocks.length === 0) refuse('NOT_BLOCKED', 'The account has no block with autoblock set.');
    await addBlocks(tx, autoblocks);
    const expiresAt = Math.max(...autoblocks.map((each) => each.expiresAt));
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
