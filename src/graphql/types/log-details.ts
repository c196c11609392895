// What a log entry says beyond its people, with a type for each kind.
import { createUnionType, Extensions, Field, ID, ObjectType } from 'type-graphql';
import type { RequestEvent } from '../../changes/requests/flow';
import type { RequestContext } from '../../farm/request-context';
import { difference } from '../../policy/difference';
import type { GlobalGroupDocument, Instant, Membership, Visibility, WikiSet } from '../../policy/model';
import type { ServedEntry } from '../../farm/reads/confirm-log';
import { HIDDEN_PARTS } from '../../store/log/kinds';
import { AccessRule } from '../access-rule';
import { DateTime } from '../scalars';
import { PartialBlockType } from './block';
import { enumOf, VisibilityEnum, WikiSetTypeEnum } from './enums';
import { MembershipNode } from './membership';
import { GroupRequestNode, groupRequestNode } from './request';
import { RequestCommentNode, requestCommentNode } from './request-discussion';

const IF_KNOWN = "Null if a connected wiki's log does not say.";

@ObjectType('GroupsDetails', {
  simpleResolvers: true,
  description: 'For a change of groups, local or global. An expiry lists only the group that lapsed.',
})
class GroupsDetails {
  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [MembershipNode], { description: 'All that the target held before.' })
  before!: MembershipNode[];

  @AccessRule('open')
  @Extensions({ size: 3 })
  @Field(() => [MembershipNode], { description: 'All that they held afterwards.' })
  after!: MembershipNode[];
}

@ObjectType('BlockDetails', {
  simpleResolvers: true,
  description: "For a block, local or global. A connected wiki's entry has few of its terms, and the rest are null.",
})
class BlockDetails {
  @AccessRule('open')
  @Field(() => DateTime, {
    nullable: true,
    description: 'When it was to end; null for never, or if that is not known.',
  })
  expiresAt?: Instant | null;

  @AccessRule('open')
  @Field(() => Boolean, { nullable: true, description: `It was to last for ever. ${IF_KNOWN}` })
  indefinite?: boolean;

  @AccessRule('open')
  @Field(() => PartialBlockType, { nullable: true, description: 'What a partial block covered.' })
  partial?: PartialBlockType | null;

  @AccessRule('open')
  @Field(() => Boolean, { nullable: true, description: 'It spared named accounts.' })
  anonOnly?: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { nullable: true, description: "One's own talk page stayed open." })
  allowOwnTalk?: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { nullable: true, description: 'It stopped the creation of accounts.' })
  preventAccountCreation?: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { nullable: true, description: 'It stopped e-mail to other users.' })
  preventEmail?: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { nullable: true, description: 'It reached the addresses that the account used.' })
  autoblock?: boolean;
}

@ObjectType('RenameDetails', { simpleResolvers: true, description: 'For a rename.' })
class RenameDetails {
  @AccessRule('open')
  @Field(() => String, { nullable: true, description: `The old name. ${IF_KNOWN}` })
  from?: string;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: `The new one. ${IF_KNOWN}` })
  to?: string;
}

@ObjectType('AttestationDetails', { simpleResolvers: true, description: 'For a change of attestations.' })
class AttestationDetails {
  @AccessRule('open')
  @Field(() => [String], { description: 'Those that were recorded.' })
  added!: string[];

  @AccessRule('open')
  @Field(() => [String], { description: 'Those that were withdrawn.' })
  removed!: string[];
}

@ObjectType('ExemptionDetails', { simpleResolvers: true, description: "For a wiki's exemption from a global block." })
class ExemptionDetails {
  @AccessRule('open')
  @Field(() => Boolean, { description: 'The block was turned off there, and not on again.' })
  exempt!: boolean;
}

@ObjectType({ description: 'What the definitions of global groups and of wiki sets have in common.' })
abstract class DefinitionDetails {
  @AccessRule('open')
  @Field(() => Boolean, { description: 'It was deleted.' })
  deleted!: boolean;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'Its old name, if it was renamed.' })
  renamedFrom?: string;
}

@ObjectType('GlobalGroupDetails', { simpleResolvers: true, description: 'For the definition of a global group.' })
class GlobalGroupDetails extends DefinitionDetails {
  @AccessRule('open')
  @Field(() => [String], { description: 'The rights that it gained.' })
  addedRights!: string[];

  @AccessRule('open')
  @Field(() => [String], { description: 'The rights that it lost.' })
  removedRights!: string[];

  @AccessRule('open')
  @Field(() => String, {
    nullable: true,
    description: 'The wiki set that limited it afterwards; null for none, or if the entry does not say.',
  })
  wikiSet?: string | null;
}

@ObjectType('WikiSetDetails', {
  simpleResolvers: true,
  description: "For the definition of a wiki set. A connected wiki's entry names no wikis.",
})
class WikiSetDetails extends DefinitionDetails {
  @AccessRule('open')
  @Field(() => WikiSetTypeEnum, { nullable: true, description: `How it read its list afterwards. ${IF_KNOWN}` })
  type?: WikiSet['type'];

  @AccessRule('open')
  @Field(() => [ID], { description: 'The public wikis that were added to its list.' })
  addedWikis!: string[];

  @AccessRule('open')
  @Field(() => [ID], { description: 'The public wikis that were taken off it.' })
  removedWikis!: string[];
}

@ObjectType('WikiDetails', {
  simpleResolvers: true,
  description: 'For a wiki that was added or changed. What the entry did not set is null.',
})
class WikiDetails {
  @AccessRule('open')
  @Field(() => String, { nullable: true, description: "Its policy's name." })
  policy?: string;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'Its address.' })
  url?: string;

  @AccessRule('open')
  @Field(() => VisibilityEnum, { nullable: true, description: 'Who can read it.' })
  visibility?: Visibility;

  @AccessRule('open')
  @Field(() => Boolean, { nullable: true, description: 'It is labelled closed.' })
  closed?: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { nullable: true, description: 'True if it was connected, and false if it was disconnected.' })
  connected?: boolean;
}

const RequestEventEnum = enumOf<RequestEvent>('RequestEvent', 'What happened to a request.', {
  MADE: 'It was made.',
  ACCEPTED: 'Its nominee accepted it.',
  APPROVED: 'It was approved. The change of groups has an entry of its own.',
  DECLINED: 'It was declined.',
  WITHDRAWN: 'It was withdrawn.',
  COMMENTED: 'Someone commented, or stated a stance.',
  COMMENT_HIDDEN: 'A comment was hidden.',
  COMMENT_SHOWN: 'A comment was shown again.',
});

@ObjectType('RequestDetails', { simpleResolvers: true, description: 'For an event of a request for permissions.' })
class RequestDetails {
  @AccessRule('open')
  @Field(() => RequestEventEnum, { description: 'What happened.' })
  event: RequestEvent;

  constructor(
    private readonly context: RequestContext,
    private readonly facts: { event: RequestEvent; request: number; comment?: number },
  ) {
    this.event = facts.event;
  }

  @AccessRule('filtered')
  @Field(() => GroupRequestNode, { nullable: true, description: 'The request, as it stands now.' })
  request(): Promise<GroupRequestNode | null> {
    return groupRequestNode(this.context, this.facts.request);
  }

  @AccessRule('filtered')
  @Field(() => RequestCommentNode, { nullable: true, description: 'The comment concerned, as it stands now.' })
  comment(): Promise<RequestCommentNode | null> {
    return requestCommentNode(this.context, this.facts.comment);
  }
}

export const LogDetailsUnion = createUnionType({
  name: 'LogDetails',
  description: 'The facts that belong to a kind of log entry.',
  types: () =>
    [
      AttestationDetails,
      BlockDetails,
      ExemptionDetails,
      GlobalGroupDetails,
      GroupsDetails,
      RenameDetails,
      RequestDetails,
      WikiDetails,
      WikiSetDetails,
    ] as const,
});

/** A managed definition is logged whole, before and after. A connected one's entry has only what changed. */
type Definition<T> = { from?: T | null; to?: T | null; deleted?: boolean; renamedFrom?: string };

function globalGroupDetails(facts: Definition<GlobalGroupDocument> & Partial<GlobalGroupDetails>): GlobalGroupDetails {
  const { added, removed } = difference(facts.from?.rights ?? [], facts.to?.rights ?? []);
  const { addedRights = added, removedRights = removed, wikiSet = facts.to?.wikiSet, renamedFrom } = facts;
  return Object.assign(new GlobalGroupDetails(), {
    addedRights,
    removedRights,
    wikiSet,
    renamedFrom,
    deleted: facts.to === null,
  });
}

function wikiSetDetails({ from, to, deleted = to === null, renamedFrom }: Definition<WikiSet>): WikiSetDetails {
  const { added, removed } = difference(from?.wikis ?? [], to?.wikis ?? []);
  return Object.assign(new WikiSetDetails(), {
    type: to?.type,
    addedWikis: added,
    removedWikis: removed,
    deleted,
    renamedFrom,
  });
}

/** `held` gives the memberships of the entry's target at an instant. */
export function typedDetails(
  context: RequestContext,
  { kind, details, at, hiddenParts }: ServedEntry,
  held: (memberships: readonly Membership[], at: Instant) => MembershipNode[],
): object | null {
  const { before, after, expiresAt } = details;
  if (hiddenParts & HIDDEN_PARTS.action) return null;
  if (before && after)
    return Object.assign(new GroupsDetails(), { before: held(before, at - 1), after: held(after, at) });
  switch (kind) {
    case 'BLOCK':
    case 'GLOBAL_BLOCK':
    case 'AUTOBLOCK':
      return Object.assign(new BlockDetails(), details, {
        indefinite: expiresAt === undefined ? undefined : expiresAt === null,
      });
    case 'REQUEST':
    case 'REQUEST_COMMENT':
      return new RequestDetails(context, details as ConstructorParameters<typeof RequestDetails>[1]);
    case 'RENAME':
      return Object.assign(new RenameDetails(), details);
    case 'ATTESTATION':
      return Object.assign(new AttestationDetails(), details);
    case 'GLOBAL_BLOCK_EXEMPTION':
      return Object.assign(new ExemptionDetails(), details);
    case 'GLOBAL_GROUP_DEFINITION':
      return globalGroupDetails(details as Parameters<typeof globalGroupDetails>[0]);
    case 'WIKI_SET':
      return wikiSetDetails(details as Definition<WikiSet>);
    case 'WIKI':
      return Object.assign(new WikiDetails(), details);
    default:
      return null;
  }
}
