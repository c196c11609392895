import type { RequestContext } from '../../farm/request-context';
import { policyDocument, policyName } from '../../policy/policy-format';
import { refuse } from '../../policy/reasons';
import { parseValue } from '../../policy/validation';
import type { Outcome } from '../outcome';
import { asOperator, ON_THE_WIKI, reconfigure } from './reconfigure';
import type { ChangeOptions } from '../requester';

/** Adds a policy, or replaces one whole. */
export function definePolicy(
  context: RequestContext,
  request: ChangeOptions & { name: string; document: unknown },
): Promise<Outcome> {
  return reconfigure(context, request, asOperator, ({ policies, wikis }) => {
    const name = parseValue(policyName, request.name, 'name');
    const connected = [...wikis.values()].find(
      (wiki) => wiki.api && (wiki.policy === name || (wiki.id === name && !policies.has(name))),
    );
    if (connected)
      refuse(
        'MANAGED_ON_WIKI',
        `${connected.id} is a connected wiki. ${ON_THE_WIKI} Settings that its API hides go in a farm file.`,
      );
    const details = { from: policies.get(name) ?? null, to: parseValue(policyDocument, request.document, 'document') };
    policies.set(name, details.to);
    return { kind: 'POLICY', subject: name, details };
  });
}
