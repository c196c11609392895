import type { Account } from '../farm/account';
import type { RequestContext } from '../farm/request-context';
import { isConfidential } from '../policy/conditions';
import { difference, policyDifference, type Difference } from '../policy/difference';
import { overlay, policyFaults, throwIfAny } from '../policy/documents';
import { EffectivePermissions } from '../policy/effective-permissions';
import { Wiki } from '../policy/farm';
import { InputError } from '../policy/input-error';
import type { PolicyDocument } from '../policy/model';
import { Policy } from '../policy/policy';
import { policyDocument } from '../policy/policy-format';
import { parseValue } from '../policy/validation';
import { groupListing, scan } from './members';
import type { PageRequest, ResultPage } from './paging';
import { perRequest } from '../farm/per-request';

export interface RightsShift {
  gained: string[];
  lost: string[];
}

/** A wiki as it would be under another policy. */
class ProposedWiki extends Wiki {
  constructor(
    wiki: Wiki,
    private readonly proposed: Policy,
  ) {
    super(wiki.farm, wiki.document);
  }

  override get policy(): Policy {
    return this.proposed;
  }
}

const AFFECTING_RIGHTS = ['group', 'rights', 'revokes', 'autopromote'];

const MAX_PROPOSAL_CHARACTERS = 32_000;

/** Changes to a policy, read once however many wikis one query asks about. */
class Proposal {
  readonly changes: PolicyDocument;
  private readonly outcomes = new Map<Policy, [Policy, Difference[]]>();

  private constructor(given: unknown) {
    this.changes = parseValue(policyDocument, given, 'changes');
    if (this.changes.extends !== undefined)
      throw new InputError("changes.extends: the changes apply to the wiki's own policy; leave it out.");
  }

  private static readonly known = perRequest(() => ({
    texts: new Map<unknown, string>(),
    byText: new Map<string, Proposal>(),
  }));

  /** Each wiki of a list gets the same variable, and aliases can repeat the same text. */
  static of(context: RequestContext, given: unknown): Proposal {
    const { texts, byText } = Proposal.known(context);
    const text = texts.get(given) ?? JSON.stringify(given);
    texts.set(given, text);
    if (text.length > MAX_PROPOSAL_CHARACTERS)
      throw new InputError(`changes: a proposal has at most ${MAX_PROPOSAL_CHARACTERS} characters.`, 'LIMIT_EXCEEDED');
    const proposal = byText.get(text) ?? new Proposal(given);
    byText.set(text, proposal);
    return proposal;
  }

  over(current: Policy): [Policy, Difference[]] {
    let outcome = this.outcomes.get(current);
    if (!outcome) {
      const document = overlay(current.document, this.changes);
      throwIfAny(policyFaults(document, ['changes']));
      const policy = new Policy(document);
      this.outcomes.set(current, (outcome = [policy, policyDifference(current, policy)]));
    }
    return outcome;
  }
}

/** What a change to a wiki's policy would do. Nothing is stored. */
export class Impact {
  readonly differences: Difference[];
  private readonly proposed: Wiki;

  constructor(
    private readonly context: RequestContext,
    private readonly wiki: Wiki,
    given: unknown,
  ) {
    const proposal = Proposal.of(context, given);
    const probing = Object.values(proposal.changes.groups ?? {}).some(
      (group) => group?.autopromote && isConfidential(group.autopromote),
    );
    if (probing && !context.access.managesAttestations(wiki)) {
      throw new InputError(
        'Only those who manage attestations may try a condition on attestations or e-mail.',
        'FORBIDDEN',
      );
    }
    const [policy, differences] = proposal.over(wiki.policy);
    this.proposed = new ProposedWiki(wiki, policy);
    this.differences = differences;
  }

  private shift(permissions: EffectivePermissions): RightsShift {
    const { added, removed } = difference(permissions.explained().rights, permissions.explained(this.proposed).rights);
    return { gained: added, lost: removed };
  }

  get visitors(): RightsShift {
    return this.shift(new EffectivePermissions(this.wiki, null, this.context.now));
  }

  /** The accounts whose rights would differ. */
  accounts(request: PageRequest): Promise<ResultPage<RightsShift & { account: Account }>> {
    const { context, wiki } = this;
    const groups = new Set(
      this.differences.flatMap(({ group, setting }) =>
        group !== null && AFFECTING_RIGHTS.includes(setting) ? group : [],
      ),
    );
    const listings = [...groups].flatMap((group) => [
      groupListing(context, wiki, group),
      { ...groupListing(context, this.proposed, group), withHidden: context.access.seesHidden(wiki) },
    ]);
    return scan(context, listings, request, async (name) => {
      const account = await context.account(wiki, name);
      const shift = account && this.shift(account.permissions);
      return account && shift && shift.gained.length + shift.lost.length > 0 ? { ...shift, account } : null;
    });
  }
}
