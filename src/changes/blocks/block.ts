import { blockingDenials } from '../../policy/blocking';
import type { Wiki } from '../../policy/farm';
import { Refusal } from '../../policy/reasons';
import type { ActingAccount, BlockTarget, ChangeBackend } from '../backend';
import { blockChange } from './block-changes';
import {
  blockTerms,
  blockToChange,
  blockWithId,
  placementOf,
  requireBlocked,
  targetRange,
  type BlockRequest,
  type UnblockRequest,
} from './placement';
import { requireGrants } from '../guards';
import { unchanged, type Outcome } from '../outcome';
import type { Requester } from '../requester';
import { runChange } from '../run';

function requireAuthority(
  by: ActingAccount | null,
  target: BlockTarget,
  page: 'Block' | 'Unblock',
  extraRights: string[] = [],
): ActingAccount {
  const denials = blockingDenials(target.wiki, by, target.account && target.name, extraRights);
  if (!by || denials.length > 0) throw new Refusal(denials);
  requireGrants(by, ['block', ...extraRights], { name: `${page}/${target.name}` });
  return by;
}

/** The steps that blocking and unblocking share: who does it, to whom, and whether they may. */
async function authorise(
  backend: ChangeBackend,
  request: UnblockRequest,
  page: 'Block' | 'Unblock',
): Promise<{ by: ActingAccount; target: BlockTarget }> {
  const wiki = await backend.openWiki(request.wiki);
  const performer = await backend.performer(wiki);
  const target = await blockTarget(backend, wiki, request.target);
  return { by: requireAuthority(performer, target, page), target };
}

async function blockTarget(backend: ChangeBackend, wiki: Wiki, typed: string): Promise<BlockTarget> {
  const range = targetRange(typed);
  if (range) return { wiki, name: range.text, range, account: null };
  const account = await backend.account(wiki, typed);
  return { wiki, name: account.record.name, range: null, account };
}

export function block(requester: Requester, request: BlockRequest): Promise<Outcome> {
  return runChange(requester, request, async (backend) => {
    const { by, target } = await authorise(backend, request, 'Block');
    const existing = await backend.blocksOn(target);
    const changed = blockToChange(existing, request);
    const terms = blockTerms(target, request, changed, backend.now);
    // A wiki asks for the right even where the block only goes on stopping e-mail.
    if (terms.preventEmail) requireAuthority(by, target, 'Block', ['blockemail']);
    const placement = placementOf(existing, changed, terms, request);
    if (!placement) return unchanged('The target already has this block.');
    const outcome = await backend.applyBlock(by, target, placement);
    return { ...outcome, blockChanges: [blockChange(changed, { ...terms, reason: placement.reason })] };
  });
}

export function unblock(requester: Requester, request: UnblockRequest): Promise<Outcome> {
  return runChange(requester, request, async (backend) => {
    const { by, target } = await authorise(backend, request, 'Unblock');
    const existing = await backend.blocksOn(target);
    requireBlocked(existing);
    const lifted = typeof request.id === 'string' ? [blockWithId(existing, request.id)] : existing;
    const outcome = await backend.applyUnblock(by, target, lifted);
    return { blockChanges: lifted.map((each) => blockChange(each, null)), ...outcome };
  });
}
