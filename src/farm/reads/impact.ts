import { difference, policyDifference, type Difference } from '../../policy/difference';
import { overlay, validatePolicy } from '../../policy/documents';
import { Wiki } from '../../policy/farm';
import { InputError } from '../../policy/input-error';
import type { PolicyDocument } from '../../policy/model';
import { Policy } from '../../policy/policy';
import { Standing } from '../../policy/standing';
import { isConfidential } from '../../policy/conditions';
import { groupListing, scan } from './members';
import type { Page, PageRequest } from './paging';
import type { Account, View } from './view';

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

/** What laying `changes` over a wiki's policy would do. Nothing is stored. */
export class Impact {
  readonly differences: Difference[];
  private readonly proposed: Wiki;

  constructor(
    private readonly view: View,
    private readonly wiki: Wiki,
    changes: PolicyDocument,
  ) {
    // Many wikis share a policy, and one query may ask about them all.
    const known = view.loaders.once(
      `impact ${JSON.stringify(changes)}`,
      () => new Map<Policy, [Policy, Difference[]]>(),
    );
    const [policy, differences] = known.get(wiki.policy) ?? Impact.propose(wiki.policy, changes);
    known.set(wiki.policy, [policy, differences]);
    const probing = Object.values(changes.groups ?? {}).some(
      (group) => group?.autopromote && isConfidential(group.autopromote),
    );
    if (probing && !view.access.managesAttestations(wiki)) {
      throw new InputError(
        'Only those who manage attestations may try a condition on attestations or e-mail.',
        'FORBIDDEN',
      );
    }
    this.proposed = new ProposedWiki(wiki, policy);
    this.differences = differences;
  }

  private static propose(current: Policy, changes: PolicyDocument): [Policy, Difference[]] {
    if (changes.extends !== undefined)
      throw new InputError("changes.extends: the changes are laid over the wiki's own policy; leave it out.");
    const document = overlay(current.document, changes);
    validatePolicy(document, ['changes']);
    const policy = new Policy(document);
    return [policy, policyDifference(current, policy)];
  }

  private shift(standing: Standing): RightsShift {
    const { added, removed } = difference(standing.explained().rights, standing.explained(this.proposed).rights);
    return { gained: added, lost: removed };
  }

  get visitors(): RightsShift {
    return this.shift(new Standing(this.wiki, null, this.view.now));
  }

  /** The accounts whose rights would differ. */
  accounts(request: PageRequest): Promise<Page<RightsShift & { account: Account }>> {
    const { view, wiki } = this;
    const groups = new Set(
      this.differences.flatMap(({ group, setting }) =>
        group !== null && AFFECTING_RIGHTS.includes(setting) ? group : [],
      ),
    );
    const listings = [...groups].flatMap((group) =>
      [groupListing(view, wiki, group), groupListing(view, this.proposed, group)].map((listing) => ({
        ...listing,
        withHidden: view.access.seesHidden(wiki),
      })),
    );
    return scan(view, listings, request, async (name) => {
      const account = await view.account(wiki, name);
      const shift = account && this.shift(account.standing);
      return account && shift && shift.gained.length + shift.lost.length > 0 ? { ...shift, account } : null;
    });
  }
}
