import { Int } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import { endOf } from '../../policy/history';
import { DAY, type Instant } from '../../policy/model';
import type { Tenure } from '../../queries/history';
import { Open, OR_NULL, Type } from '../decorators';
import { DateTime } from '../scalars';
import { FEW, MembershipType, ReasonType } from './values';
import { WikiNode } from './wiki';

@Type('Tenure', 'An unbroken stretch in a group.')
export class TenureNode {
  @Open(() => String, "The group's name.") group: string;
  @Open(() => WikiNode, 'Null for a global group.', OR_NULL) wiki: WikiNode | null;
  @Open(() => DateTime, 'Null if it began before the known history.', OR_NULL) startedAt: Instant | null;
  @Open(() => DateTime, 'When it was removed or expired; null while it lasts.', OR_NULL) endedAt: Instant | null;
  @Open(() => DateTime, 'The last expiry that it had.', OR_NULL) expiresAt: Instant | null;
  @Open(() => Int, 'Its length in whole days so far; null if its start is unknown.', OR_NULL) days: number | null;

  constructor(context: RequestContext, tenure: Tenure) {
    const end = endOf(tenure);
    this.group = tenure.group;
    this.wiki = tenure.wiki && new WikiNode(context, tenure.wiki);
    this.startedAt = tenure.startedAt;
    this.endedAt = end !== null && end <= context.now ? end : null;
    this.expiresAt = tenure.expiresAt;
    this.days = tenure.startedAt === null ? null : Math.floor(((this.endedAt ?? context.now) - tenure.startedAt) / DAY);
  }
}

@Type('PastAccount', 'An account as it stood at a past instant.')
export class PastAccountType {
  @Open(() => [MembershipType], 'Assigned and not expired then.', FEW) memberships!: MembershipType[];
  @Open(() => [MembershipType], "Its user's global memberships then.", FEW) globalMemberships!: MembershipType[];
  @Open(() => [String], 'Local groups, assigned and automatic.') effectiveGroups!: string[];
  @Open(() => [String], "What those groups give under today's policy.") rights!: string[];
  @Open(() => [ReasonType], 'Which policy the answer uses, and whether the history reaches back that far.', FEW)
  caveats!: ReasonType[];
}
