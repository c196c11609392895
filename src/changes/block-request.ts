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
}

/** The range, if the target is one rather than a name. */
export function targetRange(target: string): AddressRange | null {
  if (!looksLikeAddress(target.trim())) return null;
  const { range, problem } = parseRange(target);
  return range ?? refuse('INVALID_INPUT', `${quote(target)} cannot be blocked: ${problem}.`);
}

export function blockTerms(wiki: Wiki, request: BlockRequest, onAddress: boolean, now: Instant): BlockTerms {
  const expiry = parseExpiry(request.expiry, now);
  if (expiry.problem !== undefined) refuse('INVALID_EXPIRY', expiry.problem);
  const partial = request.partial ? partialTerms(wiki, request.partial) : null;
  const preventAccountCreation = request.preventAccountCreation ?? !partial;

  if (
    partial &&
    partial.namespaces.length + partial.pages.length === 0 &&
    !preventAccountCreation &&
    !request.preventEmail
  ) {
    refuse('INVALID_INPUT', 'This partial block would prevent nothing. Name a namespace or a page.');
  }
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
  return { ...optionsOf(options), expiresAt: expiry.at };
}

/** Whether a block is needed, given those already on the target. */
export function needsPlacing(existing: readonly BlockTerms[], terms: BlockTerms, replace: boolean): boolean {
  if (existing.some((block) => sameTerms(block, terms))) return false;
  if (existing.length > 0 && !replace)
    refuse('ALREADY_BLOCKED', 'The target is already blocked. Pass `replace: true` to change the block.');
  return true;
}
