import { rightDenials, type Performer } from './authority';
import { describeBlock, sitewideBlock } from './blocks';
import type { Wiki } from './farm';
import type { Block } from './model';
import { reason, type Reason } from './reasons';

export interface BlockingPerformer extends Performer {
  blocks: readonly (Block & { by: string | null })[];
}

/**
 * Why the performer may not block or unblock `target` (an account's name; null for an address).
 * Someone blocked sitewide may act only on whoever blocked them, or on themselves with `unblockself`.
 */
export function blockingDenials(
  wiki: Wiki,
  performer: BlockingPerformer | null,
  target: string | null,
  extraRights: string[] = [],
): Reason[] {
  if (!performer) return rightDenials(wiki, performer, 'block');
  const denials =
    ['block', ...extraRights].map((right) => rightDenials(wiki, performer, right)).find((found) => found.length > 0) ??
    [];
  const onSelf = target === performer.permissions.account?.name;
  const excused = ({ by, global }: BlockingPerformer['blocks'][number]): boolean =>
    !global && target !== null && (target === by || (onSelf && performer.permissions.has('unblockself')));
  const block = sitewideBlock(
    performer.blocks.filter((each) => !excused(each)),
    performer.permissions.now,
  );
  if (!block) return denials;
  const hint = onSelf ? ' Changing a block on yourself needs unblockself.' : '';
  return [...denials, reason('BLOCKED', `Your own block forbids it. ${describeBlock(block).message}${hint}`)];
}
