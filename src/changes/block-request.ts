import { looksLikeAddress, parseRange, type AddressRange } from '../policy/address';
import {
  optionsOf,
  partialTerms,
  sameTerms,
  type BlockOptions,
  type BlockTerms,
  type PartialRequest,
} from '../policy/block-terms';
import { parseExpiry } from '../policy/expiry';
import type { Wiki } from '../policy/farm';
import { quote } from '../policy/input-error';
import type { Instant } from '../policy/model';
import { NAMESPACE } from '../policy/page';
import { refuse } from '../policy/reasons';
import type { ChangeOptions } from './request';

export interface UnblockRequest extends ChangeOptions {
  wiki: string;
  /** A user name, an address or a range. */
  target: string;
}

export interface BlockRequest extends UnblockRequest, Omit<BlockOptions, 'partial' | 'preventAccountCreation'> {
  expiry?: string | null;
  partial?: PartialRequest | null;
  preventAccountCreation?: boolean | null;
  replace: boolean;
  /** Place it beside the blocks that the target has. */
  additional: boolean;
}

/** The range, if the target is one rather than a name. */
export function targetRange(target: string): AddressRange | null {
  if (!looksLikeAddress(target.trim())) return null;
  const { range, problem } = parseRange(target);
  return range ?? refuse('INVALID_INPUT', `${quote(target)} cannot be blocked: ${problem}.`);
}

export function blockExpiry(typed: string | null | undefined, now: Instant): Instant | null {
  const expiry = parseExpiry(typed, now);
  return expiry.problem === undefined ? expiry.at : refuse('INVALID_EXPIRY', expiry.problem);
}

export function blockTerms(wiki: Wiki, request: BlockRequest, onAddress: boolean, now: Instant): BlockTerms {
  const expiresAt = blockExpiry(request.expiry, now);
  const partial = request.partial ? partialTerms(wiki, request.partial) : null;
  const preventAccountCreation = request.preventAccountCreation ?? !partial;

  if (
    partial &&
    partial.namespaces.length + partial.pages.length + partial.actions.length === 0 &&
    !preventAccountCreation &&
    !request.preventEmail
  ) {
    refuse('INVALID_INPUT', 'This partial block would prevent nothing. Name a namespace, a page or an action.');
  }
  if (partial?.actions.length && wiki.policy.document.partialActionBlocks === false)
    refuse('FEATURE_DISABLED', `${wiki.id} has partial blocks on actions turned off.`);
  if (partial && !request.allowOwnTalk && !partial.namespaces.includes(NAMESPACE.userTalk)) {
    refuse('INVALID_INPUT', "A partial block can close the user's own talk page only if it covers namespace 3.");
  }
  const options = {
    ...request,
    partial,
    preventAccountCreation,
    anonOnly: onAddress && request.anonOnly,
    autoblock: !onAddress && request.autoblock,
  };
  return { ...optionsOf(options), expiresAt };
}

/** Which of the target's blocks a new one replaces; null if it is not needed. */
export function blocksToReplace<T extends BlockTerms>(
  existing: readonly T[],
  terms: BlockTerms,
  { replace, additional = false }: { replace: boolean; additional?: boolean },
): T[] | null {
  if (replace && additional) refuse('INVALID_INPUT', 'Pass `replace` or `additional`, and not both.');
  if (existing.some((block) => sameTerms(block, terms)) && (existing.length === 1 || !replace)) return null;
  if (existing.length > 0 && !replace && !additional)
    refuse('ALREADY_BLOCKED', 'The target is already blocked. Pass `replace: true` to change the block.');
  return additional ? [] : [...existing];
}

export function requireBlocked(existing: readonly unknown[]): void {
  if (existing.length === 0)
    refuse('NOT_BLOCKED', 'There is no block on exactly this target. An address may be inside a blocked range.');
}
