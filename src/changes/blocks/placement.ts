import { looksLikeAddress, parseRange, type AddressRange } from '../../policy/address';
import {
  partialTerms,
  sameTerms,
  type BlockOptions,
  type BlockTerms,
  type PartialRequest,
} from '../../policy/block-terms';
import { parseExpiry } from '../../policy/expiry';
import { quote } from '../../policy/input-error';
import type { Instant } from '../../policy/model';
import { NAMESPACE } from '../../policy/page';
import { refuse } from '../../policy/reasons';
import { blockId } from '../../queries/identity';
import type { BlockRecord } from '../../store/blocks';
import type { BlockPlacement, BlockTarget } from '../backend';
import type { ChangeOptions } from '../requester';
import { plainLine } from '../../policy/plain-text';

export interface UnblockRequest extends ChangeOptions {
  wiki: string;
  /** A user name, an address or a range. */
  target: string;
  /** Which of the target's blocks. */
  id?: string | null;
}

/** A setting that is null or left out keeps its value in a block that is changed, and takes its default in a new one. */
export type GivenFlags<Flags> = { [Flag in keyof Flags]?: Flags[Flag] | null };

export interface BlockRequest extends UnblockRequest, GivenFlags<Omit<BlockOptions, 'partial'>> {
  /** For these two, null is a value: no end, and sitewide. */
  expiry?: string | null;
  partial?: PartialRequest | null;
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

/** `changed` is the block that is being changed, if any. */
export function blockExpiry(
  typed: string | null | undefined,
  changed: BlockTerms | null,
  now: Instant,
): Instant | null {
  if (typed === undefined && changed) return changed.expiresAt;
  const expiry = parseExpiry(typed, now);
  return expiry.problem === undefined ? expiry.at : refuse('INVALID_EXPIRY', expiry.problem);
}

export function blockTerms(
  { wiki, range }: BlockTarget,
  request: BlockRequest,
  changed: BlockTerms | null,
  now: Instant,
): BlockTerms {
  const expiresAt = blockExpiry(request.expiry, changed, now);
  const given = request.partial && partialTerms(wiki, request.partial);
  const partial = given === undefined ? (changed?.partial ?? null) : given;
  const preventAccountCreation = request.preventAccountCreation ?? changed?.preventAccountCreation ?? !partial;
  const preventEmail = request.preventEmail ?? changed?.preventEmail ?? false;
  const allowOwnTalk = request.allowOwnTalk ?? changed?.allowOwnTalk ?? true;

  if (
    partial &&
    partial.namespaces.length + partial.pages.length + partial.actions.length === 0 &&
    !preventAccountCreation &&
    !preventEmail
  ) {
    refuse('INVALID_INPUT', 'This partial block would prevent nothing. Name a namespace, a page or an action.');
  }
  if (partial?.actions.length && wiki.policy.document.partialActionBlocks === false)
    refuse('FEATURE_DISABLED', `${wiki.id} has partial blocks on actions turned off.`);
  if (partial && !allowOwnTalk && !partial.namespaces.includes(NAMESPACE.userTalk)) {
    refuse(
      'INVALID_INPUT',
      "A partial block can close the user's own talk page only if it covers namespace 3. Add that, or pass `allowOwnTalk: true`.",
    );
  }
  return {
    expiresAt,
    partial,
    preventAccountCreation,
    preventEmail,
    allowOwnTalk,
    anonOnly: range !== null && (request.anonOnly ?? changed?.anonOnly ?? false),
    autoblock: range === null && (request.autoblock ?? changed?.autoblock ?? true),
  };
}

function listIds(blocks: readonly BlockRecord[]): string {
  return blocks.map((block) => `Block:${blockId(block)}`).join(', ');
}

/** By its `Block.id`, or by the number that its wiki shows. */
export function blockWithId(existing: readonly BlockRecord[], id: string): BlockRecord {
  const found = existing.find((block) => id === `Block:${blockId(block)}` || id === String(block.remoteId ?? block.id));
  const others = existing.length > 0 ? ` It has ${listIds(existing)}.` : '';
  return found ?? refuse('NOT_BLOCKED', `The target has no block ${quote(id)}.${others}`);
}

/** The block that a request changes; null if it places a new one. */
export function blockToChange(
  existing: readonly BlockRecord[],
  { id, replace, additional = false }: { id?: string | null; replace: boolean; additional?: boolean },
): BlockRecord | null {
  const named = typeof id === 'string';
  if ((replace || named) && additional)
    refuse('INVALID_INPUT', `Pass \`${named ? 'id' : 'replace'}\` or \`additional\`, and not both.`);
  if (named) return blockWithId(existing, id);
  if (replace && existing.length > 1)
    refuse(
      'AMBIGUOUS_BLOCK',
      `The target has several blocks: ${listIds(existing)}. Pass the \`id\` of the one to change.`,
    );
  return replace ? (existing[0] ?? null) : null;
}

/** Null if the target already has such a block. A block that is changed keeps its reason unless another is given. */
export function placementOf(
  existing: BlockRecord[],
  changed: BlockRecord | null,
  terms: BlockTerms,
  { reason, additional = false }: { reason: string; additional?: boolean },
): BlockPlacement | null {
  if ((changed ? [changed] : existing).some((block) => sameTerms(block, terms))) return null;
  if (existing.length > 0 && !changed && !additional)
    refuse('ALREADY_BLOCKED', 'The target is already blocked. Pass `replace: true` to change the block.');
  return { terms, reason: plainLine(reason) || (changed?.reason ?? ''), existing, changed };
}

export function requireBlocked(existing: readonly unknown[]): void {
  if (existing.length === 0)
    refuse('NOT_BLOCKED', 'There is no block on exactly this target. An address may be inside a blocked range.');
}
