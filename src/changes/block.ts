import { blockingDenials } from '../policy/blocking';
import type { Wiki } from '../policy/farm';
import { Refusal } from '../policy/reasons';
import type { ActingAccount, BlockTarget, ChangeBackend, ExistingBlock } from './backend';
import {
  blocksToReplace,
  blockTerms,
  requireBlocked,
  targetRange,
  type BlockRequest,
  type UnblockRequest,
} from './block-request';
import { requireGrants } from './guards';
import { unchanged, type Outcome } from './outcome';
import type { Requester } from './request';
import { runChange } from './run';

/** The steps that blocking and unblocking share: who does it, to whom, whether they may, and what is there now. */
async function authorise(
  backend: ChangeBackend,
  request: UnblockRequest,
  page: 'Block' | 'Unblock',
  extraRights: string[] = [],
): Promise<{ by: ActingAccount; target: BlockTarget; existing: ExistingBlock[] }> {
  const wiki = await backend.openWiki(request.wiki);
  const by = await backend.performer(wiki);
  const target = await blockTarget(backend, wiki, request.target);
  const denials = blockingDenials(wiki, by, target.account && target.name, extraRights);
  if (!by || denials.length > 0) throw new Refusal(denials);
  requireGrants(by, ['block', ...extraRights], { name: `${page}/${target.name}` });
  return { by, target, existing: await backend.blocksOn(target) };
}

async function blockTarget(backend: ChangeBackend, wiki: Wiki, typed: string): Promise<BlockTarget> {
  const range = targetRange(typed);
  if (range) return { wiki, name: range.text, range, account: null };
  const account = await backend.account(wiki, typed);
  return { wiki, name: account.record.name, range: null, account };
}

export function block(requester: Requester, request: BlockRequest): Promise<Outcome> {
  return runChange(requester, request, async (backend) => {
    const { by, target, existing } = await authorise(
      backend,
      request,
      'Block',
      request.preventEmail ? ['blockemail'] : [],
    );
    const terms = blockTerms(target.wiki, request, target.range !== null, backend.now);
    const replaced = blocksToReplace(existing, terms, request);
    if (!replaced) return unchanged('The target already has this block.');
    return backend.applyBlock(by, target, terms, existing, replaced);
  });
}

export function unblock(requester: Requester, request: UnblockRequest): Promise<Outcome> {
  return runChange(requester, request, async (backend) => {
    const { by, target, existing } = await authorise(backend, request, 'Unblock');
    requireBlocked(existing);
    return backend.applyUnblock(by, target, existing);
  });
}
