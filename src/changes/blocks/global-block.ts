import { globalBlockTerms, type GlobalBlockFlags } from '../../policy/block-terms';
import { refuse } from '../../policy/reasons';
import type { ChangeBackend, GlobalBlockTarget } from '../backend';
import { blockChange } from './block-changes';
import { blockExpiry, blockToChange, placementOf, requireBlocked, targetRange, type GivenFlags } from './placement';
import { requireRight } from '../guards';
import { unchanged, type Outcome } from '../outcome';
import type { ChangeOptions, Requester } from '../requester';
import { runChange } from '../run';

export interface GlobalUnblockRequest extends ChangeOptions {
  /** A global user's name, an address or a range. */
  target: string;
}

export interface GlobalBlockRequest extends GlobalUnblockRequest, GivenFlags<GlobalBlockFlags> {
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
    if (request.autoblock && target.range) refuse('INVALID_INPUT', '`autoblock` is for a user.');
    const existing = await backend.globalBlocksOn(target);
    const changed = blockToChange(existing, request);
    const flags = {
      anonOnly: request.anonOnly ?? changed?.anonOnly ?? false,
      preventAccountCreation: request.preventAccountCreation ?? changed?.preventAccountCreation ?? true,
      preventEmail: request.preventEmail ?? changed?.preventEmail ?? false,
      autoblock: request.autoblock ?? changed?.autoblock ?? false,
    };
    const terms = globalBlockTerms(flags, blockExpiry(request.expiry, changed, backend.now));
    const placement = placementOf(existing, changed, terms, request);
    if (!placement) return unchanged('The target already has this global block.');
    const outcome = await backend.applyGlobalBlock(by, target, placement);
    return { ...outcome, blockChanges: [blockChange(changed, { ...terms, reason: placement.reason })] };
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
    const outcome = await backend.applyGlobalUnblock(by, target, existing);
    return { ...outcome, blockChanges: existing.map((each) => blockChange(each, null)) };
  });
}
