import { globalBlockTerms, type GlobalBlockFlags } from '../policy/block-terms';
import { refuse } from '../policy/reasons';
import type { ChangeBackend, GlobalBlockTarget } from './backend';
import { blockExpiry, blocksToReplace, requireBlocked, targetRange } from './block-request';
import { requireRight } from './guards';
import { unchanged, type Outcome } from './outcome';
import type { ChangeOptions, Requester } from './request';
import { runChange } from './run';

export interface GlobalUnblockRequest extends ChangeOptions {
  /** A global user's name, an address or a range. */
  target: string;
}

export interface GlobalBlockRequest extends GlobalUnblockRequest, GlobalBlockFlags {
  expiry?: string | null;
  replace: boolean;
}

export async function globalBlockTarget(backend: ChangeBackend, typed: string): Promise<GlobalBlockTarget> {
  const range = targetRange(typed);
  if (range) return { name: range.text, range, user: null };
  const user = await backend.user(typed);
  return { name: user.name, range: null, user };
}

/** A central wiki can have GlobalBlocking without CentralAuth. */
function runGlobalBlockChange(
  requester: Requester,
  request: ChangeOptions,
  work: (backend: ChangeBackend) => Promise<Outcome>,
): Promise<Outcome> {
  return runChange(requester, { ...request, wiki: requester.context.farm.globalBlockSource(null)?.id }, work);
}

export function globalBlock(requester: Requester, request: GlobalBlockRequest): Promise<Outcome> {
  return runGlobalBlockChange(requester, request, async (backend) => {
    const fields = {
      ...{ wpAddress: request.target, wpAnonOnly: request.anonOnly ? '1' : undefined },
      ...{
        wpExpiry: 'other',
        'wpExpiry-other': request.expiry ?? 'infinite',
        wpReason: 'other',
        'wpReason-other': request.reason,
      },
    };
    const by = await requireRight(backend, await backend.openCentralWiki(), 'globalblock', {
      name: 'GlobalBlock',
      fields,
    });
    const target = await globalBlockTarget(backend, request.target);
    if (request.anonOnly && target.user) refuse('INVALID_INPUT', '`anonOnly` is for an address or a range.');
    const terms = globalBlockTerms(request, blockExpiry(request.expiry, backend.now));
    const replaced = blocksToReplace(await backend.globalBlocksOn(target), terms, request);
    if (!replaced) return unchanged('The target already has this global block.');
    return backend.applyGlobalBlock(by, target, terms, replaced);
  });
}

export function globalUnblock(requester: Requester, request: GlobalUnblockRequest): Promise<Outcome> {
  return runGlobalBlockChange(requester, request, async (backend) => {
    const by = await requireRight(backend, await backend.openCentralWiki(), 'globalblock', {
      name: `GlobalUnblock/${request.target}`,
    });
    const target = await globalBlockTarget(backend, request.target);
    const existing = await backend.globalBlocksOn(target);
    requireBlocked(existing);
    return backend.applyGlobalUnblock(by, target, existing);
  });
}
