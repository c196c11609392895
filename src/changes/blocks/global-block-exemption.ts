import type { RequestContext } from '../../farm/request-context';
import { sortedUnique } from '../../policy/model';
import { refuse } from '../../policy/reasons';
import { setExemptWikis } from '../../store/blocks';
import { requireBlocked } from './placement';
import { globalBlockTarget } from './global-block';
import { requireRight } from '../guards';
import { loggedGlobalTarget } from '../managed-backend';
import { done, unchanged, type Outcome } from '../outcome';
import type { ChangeOptions } from '../requester';
import { runManaged } from '../run';

/** GlobalBlocking's right for this, under its old name and its new one. */
const RIGHTS = ['globalblock-whitelist', 'globalblock-local-status'] as const;

/** Turns a global block off on one wiki, or on again. */
export function setGlobalBlockExemption(
  context: RequestContext,
  request: ChangeOptions & { wiki: string; target: string; exempt: boolean },
): Promise<Outcome> {
  const { exempt, reason } = request;
  return runManaged(context, request, async (backend) => {
    const page = {
      name: 'GlobalBlockWhitelist',
      fields: { address: request.target, wpReason: reason, wpWhitelistStatus: exempt ? '1' : undefined },
    };
    const wiki = backend.managedWiki(request.wiki, page);
    if (backend.context.farm.globalBlockSource(null))
      refuse(
        'MANAGED_ON_WIKI',
        'The global blocks are those of a connected wiki, and a managed wiki cannot turn one off.',
      );
    const held = (await backend.performer(wiki))?.permissions;
    const by = await requireRight(backend, wiki, RIGHTS.find((right) => held?.has(right)) ?? RIGHTS[0]);
    const target = await globalBlockTarget(backend, request.target);
    const blocks = await backend.globalBlocksOn(target);
    requireBlocked(blocks);
    const changing = blocks.filter(({ exemptWikis }) => exemptWikis.includes(wiki.id) !== exempt);
    if (changing.length === 0) return unchanged(`The global block is already ${exempt ? 'off' : 'on'} there.`);
    for (const { id, exemptWikis } of changing) {
      const others = exemptWikis.filter((other) => other !== wiki.id);
      await setExemptWikis(backend.tx, id, exempt ? sortedUnique([...others, wiki.id]) : others);
    }
    await backend.log(by, {
      ...loggedGlobalTarget(target),
      kind: 'GLOBAL_BLOCK_EXEMPTION',
      wiki: wiki.id,
      details: { exempt },
    });
    return done();
  });
}
