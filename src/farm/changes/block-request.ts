import { parseRange, looksLikeAddress, type AddressRange } from '../../policy/address';

import { parseExpiry } from '../../policy/expiry';
import type { Wiki } from '../../policy/farm';
import { InputError, quote } from '../../policy/input-error';
import { sortedUnique, type Instant } from '../../policy/model';
import { NAMESPACE } from '../../policy/page';
import { refuse } from '../../policy/reasons';
import { pageKey } from '../../policy/titles';
import { optionsOf, type BlockOptions } from '../../store/blocks';
import { sameDocument } from '../../store/config';

import type { ChangeOptions } from './change';

export interface UnblockRequest extends ChangeOptions {
  wiki: string;
  /** A user name, an address or a range. */
  target: string;
}

export interface PartialRequest {
  namespaces: number[];
  pages: { namespace: number; title: string }[];
}

export interface BlockRequest extends UnblockRequest, Omit<BlockOptions, 'partial' | 'preventAccountCreation'> {
  expiry?: string | null;
  partial?: PartialRequest | null;
  preventAccountCreation?: boolean | null;
  replace: boolean;
}

export type BlockTerms = BlockOptions & { expiresAt: Instant | null };

/** The range, if the target is one rather than a name. */
export function targetRange(target: string): AddressRange | null {
  if (!looksLikeAddress(target.trim())) return null;
  const { range, problem } = parseRange(target);
  return range ?? refuse('INVALID_INPUT', `${quote(target)} cannot be blocked: ${problem}.`);
}

export function partialTerms(wiki: Wiki, { namespaces, pages }: PartialRequest): BlockOptions['partial'] {
  const keys = pages.map(({ namespace, title }) => {
    const parsed = wiki.policy.namespaces.parse(title, namespace);
    if (parsed.problem !== undefined) throw new InputError(`${quote(title)} is not a page title: ${parsed.problem}.`);
    return pageKey(parsed);
  });
  return { namespaces: [...new Set(namespaces)].sort((a, b) => a - b), pages: sortedUnique(keys), actions: [] };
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

export function sameTerms(a: BlockTerms, b: BlockTerms): boolean {
  return a.expiresAt === b.expiresAt && sameDocument(optionsOf(a), optionsOf(b));
}

/** Whether a block is needed, given those already on the target. */
export function needsPlacing(existing: readonly BlockTerms[], terms: BlockTerms, replace: boolean): boolean {
  if (existing.some((block) => sameTerms(block, terms))) return false;
  if (existing.length > 0 && !replace)
    refuse('ALREADY_BLOCKED', 'The target is already blocked. Pass `replace: true` to change the block.');
  return true;
}
