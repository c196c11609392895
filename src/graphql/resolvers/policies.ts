import { Args, ID, Resolver, Root } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import { policyDifference, type Difference } from '../../policy/difference';
import { Impact, type RightsShift } from '../../queries/policy-impact';
import { AddsFiltered, AddsOpen, Filtered, Given, Open, OR_NULL, Type } from '../decorators';
import { Json } from '../scalars';
import { AccountNode } from '../types/account';
import { connection, connectionType, PageArgs, type Connection } from '../types/connections';
import { WikiNode } from '../types/wiki';

@Type('PolicyDifference', 'One setting that differs between two policies.')
class DifferenceType {
  @Open(() => String, 'The group that it belongs to; null for the whole policy.', OR_NULL) group!: string | null;
  @Open(() => String, 'Its key in a farm file, such as `rights`; or `group` for the existence of the group.')
  setting!: string;
  @Open(() => [String], 'What only the second policy has.') added!: string[];
  @Open(() => [String], 'What only the first has.') removed!: string[];
}

@Type('RightsShift', "What a change of policy does to someone's rights.")
class RightsShiftType {
  @Open(() => [String], 'The rights that they would gain.') gained!: string[];
  @Open(() => [String], 'The rights that they would lose.') lost!: string[];
}

@Type('AffectedAccount', 'An account whose rights a change of policy would alter.')
class AffectedType extends RightsShiftType {
  @Open(() => AccountNode, 'The account.') account!: AccountNode;
}

const AffectedConnection = connectionType(
  'AffectedAccount',
  () => AffectedType,
  'A page of affected accounts, by name.',
  false,
);

@Type('PolicyImpact', 'What a proposed change of policy would do on one wiki.')
class ImpactNode {
  constructor(
    private readonly context: RequestContext,
    private readonly impact: Impact,
  ) {}

  @Open(() => [DifferenceType], 'The settings that would differ.', { size: 5 })
  get differences(): Difference[] {
    return this.impact.differences;
  }

  @Open(() => RightsShiftType, 'What it would do to visitors.')
  get visitors(): RightsShift {
    return this.impact.visitors;
  }

  @Filtered(() => AffectedConnection, 'The accounts that would gain or lose a right.', { cost: 100 })
  accounts(@Args(() => PageArgs) page: PageArgs): Promise<Connection<AffectedType>> {
    return connection(this.impact.accounts(page), (shift) => ({
      ...shift,
      account: new AccountNode(this.context, shift.account),
    }));
  }
}

@Resolver(() => WikiNode)
export class PoliciesResolver {
  @AddsFiltered(
    () => [DifferenceType],
    "How another wiki's policy differs from this one's; null if there is no such wiki.",
    { nullable: true, cost: 100 },
  )
  policyDifference(
    @Root() { context, wiki }: WikiNode,
    @Given('to', () => ID, "The other wiki's id.") id: string,
  ): Difference[] | null {
    const other = context.access.wiki(id);
    return other && policyDifference(wiki.policy, other.policy);
  }

  @AddsOpen(() => ImpactNode, 'What a change of its policy would give to and take from whom. Nothing is stored.', {
    nullable: true,
    cost: 300,
  })
  policyImpact(
    @Root() { context, wiki }: WikiNode,
    @Given('changes', () => Json, 'Laid over the policy, as a policy that `extends` it would be.') changes: unknown,
  ): ImpactNode {
    return new ImpactNode(context, new Impact(context, wiki, changes));
  }
}
