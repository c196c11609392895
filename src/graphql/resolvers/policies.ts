import { Arg, Args, Extensions, Field, FieldResolver, ID, ObjectType, Resolver, Root } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import { policyDifference, type Difference } from '../../policy/difference';
import { Impact, type RightsShift } from '../../queries/policy-impact';
import { AccessRule } from '../access-rule';
import { Json } from '../scalars';
import { AccountNode } from '../types/account';
import { connection, connectionType, PageArgs, type Connection } from '../types/connections';
import { WikiNode } from '../types/wiki';

@ObjectType('PolicyDifference', {
  simpleResolvers: true,
  description: 'One setting that differs between two policies.',
})
class DifferenceType {
  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'The group that it belongs to; null for the whole policy.' })
  group!: string | null;

  @AccessRule('open')
  @Field(() => String, {
    description: 'Its key in a farm file, such as `rights`; or `group` for the existence of the group.',
  })
  setting!: string;

  @AccessRule('open')
  @Field(() => [String], { description: 'What only the second policy has.' })
  added!: string[];

  @AccessRule('open')
  @Field(() => [String], { description: 'What only the first has.' })
  removed!: string[];
}

@ObjectType('RightsShift', { simpleResolvers: true, description: "What a change of policy does to someone's rights." })
class RightsShiftType {
  @AccessRule('open')
  @Field(() => [String], { description: 'The rights that they would gain.' })
  gained!: string[];

  @AccessRule('open')
  @Field(() => [String], { description: 'The rights that they would lose.' })
  lost!: string[];
}

@ObjectType('AffectedAccount', {
  simpleResolvers: true,
  description: 'An account whose rights a change of policy would alter.',
})
class AffectedType extends RightsShiftType {
  @AccessRule('open')
  @Field(() => AccountNode, { description: 'The account.' })
  account!: AccountNode;
}

const AffectedConnection = connectionType(
  'AffectedAccount',
  () => AffectedType,
  'A page of affected accounts, by name.',
  false,
);

@ObjectType('PolicyImpact', {
  simpleResolvers: true,
  description: 'What a proposed change of policy would do on one wiki.',
})
class ImpactNode {
  constructor(
    private readonly context: RequestContext,
    private readonly impact: Impact,
  ) {}

  @AccessRule('open')
  @Extensions({ size: 5 })
  @Field(() => [DifferenceType], { description: 'The settings that would differ.' })
  get differences(): Difference[] {
    return this.impact.differences;
  }

  @AccessRule('open')
  @Field(() => RightsShiftType, { description: 'What it would do to visitors.' })
  get visitors(): RightsShift {
    return this.impact.visitors;
  }

  @AccessRule('filtered')
  @Extensions({ cost: 100 })
  @Field(() => AffectedConnection, { description: 'The accounts that would gain or lose a right.' })
  accounts(@Args(() => PageArgs) page: PageArgs): Promise<Connection<AffectedType>> {
    return connection(this.impact.accounts(page), (shift) => ({
      ...shift,
      account: new AccountNode(this.context, shift.account),
    }));
  }
}

@Resolver(() => WikiNode)
export class PoliciesResolver {
  @AccessRule('filtered')
  @Extensions({ cost: 100 })
  @FieldResolver(() => [DifferenceType], {
    nullable: true,
    description: "How another wiki's policy differs from this one's; null if there is no such wiki.",
  })
  policyDifference(
    @Root() { context, wiki }: WikiNode,
    @Arg('to', () => ID, { description: "The other wiki's id." }) id: string,
  ): Difference[] | null {
    const other = context.access.wiki(id);
    return other && policyDifference(wiki.policy, other.policy);
  }

  @AccessRule('open')
  @Extensions({ cost: 300 })
  @FieldResolver(() => ImpactNode, {
    nullable: true,
    description: 'What a change of its policy would give to and take from whom. Nothing is stored.',
  })
  policyImpact(
    @Root() { context, wiki }: WikiNode,
    @Arg('changes', () => Json, { description: 'Applied to the policy in the same way as a policy that `extends` it.' })
    changes: unknown,
  ): ImpactNode {
    return new ImpactNode(context, new Impact(context, wiki, changes));
  }
}
