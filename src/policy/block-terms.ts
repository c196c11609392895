import type { Wiki } from './farm';
import { InputError, quote } from './input-error';
import { sortedUnique, type Block, type Instant } from './model';
import { pageKey } from './titles';

export type BlockOptions = Omit<Block, 'address' | 'expiresAt' | 'automatic'> & {
  /** Addresses that the blocked account uses get blocked too. */
  autoblock: boolean;
};

export function optionsOf(block: BlockOptions): BlockOptions {
  const { partial, anonOnly, allowOwnTalk, preventAccountCreation, preventEmail, autoblock } = block;
  return { partial, anonOnly, allowOwnTalk, preventAccountCreation, preventEmail, autoblock };
}

/** The options of a block on an address that the blocked account has used. */
export function autoblockOptions(parent: BlockOptions): BlockOptions {
  return { ...optionsOf(parent), anonOnly: false, autoblock: false, preventEmail: false };
}

export type BlockTerms = BlockOptions & { expiresAt: Instant | null };

const BLOCKABLE_ACTIONS = ['create', 'move', 'upload'];

export interface PartialRequest {
  namespaces: number[];
  actions: string[];
  pages: { namespace: number; title: string }[];
}

export function partialTerms(wiki: Wiki, { namespaces, pages, actions }: PartialRequest): BlockOptions['partial'] {
  const unknown = actions.find((action) => !BLOCKABLE_ACTIONS.includes(action));
  // A connected wiki's extensions may add others, which that wiki checks.
  if (unknown !== undefined && !wiki.connected)
    throw new InputError(`${quote(unknown)} cannot be blocked; the actions are ${BLOCKABLE_ACTIONS.join(', ')}.`);
  const keys = pages.map(({ namespace, title }) => {
    const parsed = wiki.policy.namespaces.parse(title, namespace);
    if (parsed.problem !== undefined) throw new InputError(`${quote(title)} is not a page title: ${parsed.problem}.`);
    return pageKey(parsed);
  });
  return {
    namespaces: [...new Set(namespaces)].sort((a, b) => a - b),
    pages: sortedUnique(keys),
    actions: sortedUnique(actions),
  };
}

export function sameTerms(a: BlockTerms, b: BlockTerms): boolean {
  const comparable = (terms: BlockTerms): string => {
    const { partial, ...flags } = optionsOf(terms);
    const covered = partial && [partial.namespaces, partial.pages, partial.actions].map((list) => list.toSorted());
    return JSON.stringify([terms.expiresAt, flags, covered]);
  };
  return comparable(a) === comparable(b);
}

export interface GlobalBlockFlags {
  anonOnly: boolean;
  preventAccountCreation: boolean;
  preventEmail: boolean;
  autoblock: boolean;
}

/** A global block is sitewide, and closes one's own talk page. */
export function globalBlockTerms(flags: GlobalBlockFlags, expiresAt: Instant | null): BlockTerms {
  return { ...optionsOf({ ...flags, partial: null, allowOwnTalk: false }), expiresAt };
}
