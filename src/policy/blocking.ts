import { barsToUsing, type Seat } from './authority';
import { describeBlock, sitewideBlock } from './blocks';
import type { Wiki } from './farm';
import type { Block } from './model';
import { reason, type Reason } from './reasons';

export interface BlockingSeat extends Seat {
  blocks: readonly (Block & { by: string | null })[];
}

/**
 * What keeps the performer from blocking or unblocking `target` (an account's name; null for an address).
 * Someone blocked sitewide may act only on whoever blocked them, or on themselves with `unblockself`.
 */
export function barsToBlocking(
  wiki: Wiki,
  seat: BlockingSeat | null,
  target: string | null,
  extraRights: string[] = [],
): Reason[] {
  if (!seat) return barsToUsing(wiki, seat, 'block');
  const bars =
    ['block', ...extraRights].map((right) => barsToUsing(wiki, seat, right)).find((found) => found.length > 0) ?? [];
  const block = sitewideBlock(seat.blocks, seat.standing.now);
  if (!block) return bars;
  const onSelf = target === seat.standing.account?.name;
  if (target !== null && (target === block.by || (onSelf && seat.standing.has('unblockself')))) return bars;
  const hint = onSelf ? ' Changing a block on yourself needs unblockself.' : '';
  return [...bars, reason('BLOCKED', `Your own block forbids it. ${describeBlock(block).message}${hint}`)];
}
