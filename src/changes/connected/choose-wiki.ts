import type { Account } from '../../farm/account';
import { interwikiSource } from '../../policy/authority';
import type { Wiki } from '../../policy/farm';
import { decideLocalChange } from '../../policy/grants';
import { Refusal, refuse } from '../../policy/reasons';
import type { GroupChange } from '../requester';
import type { WikiSession } from './wiki-session';

/** Whether the target's wiki or the central one gets a change of groups. It is decided before either sees the credential. */
export async function chooseWikiToAsk(session: WikiSession, target: Account, request: GroupChange): Promise<Wiki> {
  const { wiki } = target;
  const central = interwikiSource(wiki);
  if (request.via === 'INTERWIKI' || session.reachedFromCentral.has(wiki.id))
    return central ?? refuse('NOT_PERMITTED', `${wiki.id} cannot be changed from a central wiki.`);
  if (request.via) return wiki;
  const name = await session.claimedName(wiki, central);
  if (name === null && !central) return wiki;
  if (name === null)
    refuse(
      'INVALID_INPUT',
      'The gateway cannot tell from an OAuth token whose it is. Pass `via: LOCAL` or `via: INTERWIKI` to say which wiki gets it.',
    );
  const local = await session.actingAccount(wiki, name);
  if (decideLocalChange({ local, central: null }, target.permissions, request).authority) return wiki;
  const performers = { local, central: central && (await session.actingAccount(central, name)) };
  const { authority, refusals } = decideLocalChange(performers, target.permissions, request);
  if (central && authority) return central;
  // A wiki may not report every group's lists, so it is asked what its own group holders may change.
  if (local?.permissions.assigned.length && refusals.every(({ code }) => code === 'NOT_PERMITTED')) return wiki;
  throw new Refusal(refusals);
}
