import { withSettings } from '../../farm/configure';
import type { RequestContext } from '../../farm/request-context';
import { wikiEntry } from '../../policy/config-format';
import { refuse } from '../../policy/reasons';
import { parseValue } from '../../policy/validation';
import type { Outcome } from '../outcome';
import { asOperator, ON_THE_WIKI, reconfigure } from './reconfigure';
import type { ChangeOptions } from '../requester';

/** Adds a managed wiki, or changes a wiki's settings. */
export function defineWiki(
  context: RequestContext,
  request: ChangeOptions & { id: string; url?: unknown; policy?: unknown; visibility?: unknown; closed?: unknown },
): Promise<Outcome> {
  return reconfigure(context, request, asOperator, ({ wikis }, { tx }) => {
    const { id, url, policy, visibility, closed } = request;
    const given = Object.entries({ id, url, policy, visibility, closed }).filter(
      ([, value]) => value !== null && value !== undefined,
    );
    const settings = parseValue(wikiEntry, Object.fromEntries(given), 'input');
    if (wikis.get(id)?.api && settings.policy) refuse('MANAGED_ON_WIKI', `${id} is a connected wiki. ${ON_THE_WIKI}`);
    wikis.set(id, withSettings(wikis.get(id), settings, tx.now));
    return { kind: 'WIKI', wiki: id, subject: id, details: { ...settings } };
  });
}
