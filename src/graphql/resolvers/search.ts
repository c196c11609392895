import {
  Arg,
  Args,
  ArgsType,
  Ctx,
  Extensions,
  Field,
  ID,
  InputType,
  Int,
  ObjectType,
  Query,
  Resolver,
} from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import { WORK_OF_PERSON } from '../../farm/reads/pacing';
import type { Visibility } from '../../policy/model';
import { moderationState, type ModerationState } from '../../queries/moderation-state';
import { searchPeople, unattachedAccounts, type Person } from '../../queries/people-search';
import { namesLike } from '../../queries/vocabulary';
import { wikiPage, type WikiOrder } from '../../queries/wikis';
import { AccessRule } from '../access-rule';
import type { GraphqlContext } from '../context';
import { activeSince, optionalFromNow } from '../scalars';
import { AccountNode } from '../types/account';
import { EXPIRING_WITHIN, OrderInput } from '../types/arguments';
import { connection, connectionType, PageArgs, type Connection } from '../types/connections';
import { enumOf, VisibilityEnum } from '../types/enums';
import { UserNode, userNode } from '../types/user';
import { WikiConnection, WikiNode } from '../types/wiki';

const WIKI_ORDERS: Record<string, WikiOrder['by']> = {
  ID: 'id',
  HOLDER_COUNT: 'count',
  LAST_ACTIVITY: 'lastActiveAt',
  NEXT_EXPIRY: 'nextExpiryAt',
};
const WikiOrderFieldEnum = enumOf(
  'WikiOrderField',
  'What wikis are sorted by. Equal ones go by id.',
  {
    ID: 'The id.',
    HOLDER_COUNT: 'How many holders it has.',
    LAST_ACTIVITY: 'The last activity of any holder. A wiki with none counts as the earliest.',
    NEXT_EXPIRY: 'The first membership to expire. A wiki with none counts as the latest.',
  },
  (name) => WIKI_ORDERS[name] ?? name,
);

@InputType('WikiOrder', { description: 'How to sort wikis. A cursor belongs to one order.' })
class WikiOrderInput extends OrderInput {
  @Field(() => WikiOrderFieldEnum, { description: 'By what.' })
  field!: WikiOrder['by'];
}

@ArgsType()
class WikisArgs extends PageArgs {
  @Field(() => String, { nullable: true, description: 'Only wikis whose id or address holds this text.' })
  search?: string | null;

  @Field(() => VisibilityEnum, { nullable: true, description: 'Only wikis of this visibility.' })
  visibility?: Visibility | null;

  @Field(() => String, { nullable: true, description: 'Only wikis under the policy of this name.' })
  policy?: string | null;

  @Field(() => Boolean, { nullable: true, description: 'Only closed wikis, or only open ones.' })
  closed?: boolean | null;

  @Field(() => Boolean, { nullable: true, description: 'Only connected wikis, or only managed ones.' })
  connected?: boolean | null;

  @Field(() => Boolean, {
    nullable: true,
    description: 'Only connected wikis whose sync is failing or late, or only the others.',
  })
  stale?: boolean | null;

  @Field(() => String, {
    nullable: true,
    description: 'The assigned group whose holders the other arguments mean; any if left out.',
  })
  group?: string | null;

  @Field(() => Int, { nullable: true, description: 'Only wikis with at least this many holders.' })
  minHolders?: number | null;

  @Field(() => Int, { nullable: true, description: 'Only wikis with at most this many holders.' })
  maxHolders?: number | null;

  @Field(() => String, {
    nullable: true,
    description: 'Only wikis where a holder was active within this time, such as `30 days`.',
  })
  activeWithin?: string | null;

  @Field(() => String, { nullable: true, description: 'Only wikis where no holder has been active for this long.' })
  inactiveFor?: string | null;

  @Field(() => String, { nullable: true, description: EXPIRING_WITHIN })
  expiringWithin?: string | null;

  @Field(() => WikiOrderInput, { nullable: true, description: 'By id if left out.' })
  orderBy?: WikiOrderInput | null;
}

@ArgsType()
class PeopleArgs extends PageArgs {
  @Field(() => String, { description: 'The start of a name, as typed.' })
  prefix!: string;
}

@ArgsType()
class NamesArgs {
  @Field(() => String, {
    defaultValue: '',
    description: 'Only names that hold this text. Those that begin with it come first.',
  })
  search!: string;

  @Field(() => ID, { nullable: true, description: 'Only on this wiki.' })
  wiki?: string | null;

  @Field(() => Int, { defaultValue: 50, description: 'How many at most.' })
  first!: number;
}

@InputType('PersonKey', { description: 'A name on one wiki, or a global user.' })
class PersonKeyInput {
  @Field(() => ID, { nullable: true, description: "The wiki's id; null for a global user." })
  wiki?: string | null;

  @Field(() => String, { description: 'The name, as typed.' })
  name!: string;
}

@ObjectType('ModerationState', {
  simpleResolvers: true,
  description: 'What to mark a name with. To decide anything, use `check`.',
})
class ModerationStateType implements ModerationState {
  @AccessRule('open')
  @Field(() => Boolean, { description: 'Their user is locked, as far as sync has seen.' })
  locked!: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'A global block counts against them, as far as sync has seen.' })
  globallyBlocked!: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'The account has a sitewide block.' })
  blocked!: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'The account has a partial block.' })
  partiallyBlocked!: boolean;
}

@ObjectType('Person', {
  simpleResolvers: true,
  description: 'A name in the farm: a global user, accounts that belong to none, or both.',
})
class PersonNode {
  @AccessRule('open')
  @Field(() => String, { description: 'The name.' })
  name: string;

  constructor(
    private readonly context: RequestContext,
    private readonly person: Person,
  ) {
    this.name = person.name;
  }

  @AccessRule('filtered')
  @Field(() => UserNode, { nullable: true, description: 'The global user of this name.' })
  user(): Promise<UserNode | null> {
    return userNode(this.context, this.name);
  }

  @AccessRule('filtered')
  @Extensions({ size: 3 })
  @Field(() => [AccountNode], {
    nullable: true,
    description:
      "The accounts of this name that are not that user's, by wiki. Null, with an error, if a wiki cannot be asked.",
  })
  async unattachedAccounts(): Promise<AccountNode[]> {
    return (await unattachedAccounts(this.context, this.person)).map(
      (account) => new AccountNode(this.context, account),
    );
  }
}

const PersonConnection = connectionType('Person', () => PersonNode, 'A page of people, by name.', false);

/** With any of these, every wiki's holders are read. */
const BY_HOLDERS = {
  arguments: ['orderBy', 'minHolders', 'maxHolders', 'activeWithin', 'inactiveFor', 'expiringWithin'],
  cost: 10_000,
};

@Resolver()
export class SearchResolver {
  @AccessRule('filtered')
  @Extensions({ cost: 10_000 })
  @Query(() => [String], { description: 'The names of local groups across the farm, for completion.' })
  groupNames(@Ctx() { context }: GraphqlContext, @Args(() => NamesArgs) { search, wiki, first }: NamesArgs): string[] {
    return namesLike(context, 'group', search, wiki ?? null, first);
  }

  @AccessRule('filtered')
  @Extensions({ cost: 10_000 })
  @Query(() => [String], { description: 'The names of rights across the farm, for completion.' })
  rightNames(@Ctx() { context }: GraphqlContext, @Args(() => NamesArgs) { search, wiki, first }: NamesArgs): string[] {
    return namesLike(context, 'right', search, wiki ?? null, first);
  }

  @AccessRule('filtered')
  @Extensions({ itemWork: WORK_OF_PERSON })
  @Query(() => [ModerationStateType], {
    nullable: 'items',
    description:
      'Locks and blocks for a list of names, in the order asked, without a request to CentralAuth for each. Null for a name of which nothing is known.',
  })
  moderationStates(
    @Ctx() { context }: GraphqlContext,
    @Arg('keys', () => [PersonKeyInput], { description: 'The names.' }) keys: PersonKeyInput[],
  ): Promise<ModerationState | null>[] {
    return keys.map(({ wiki, name }) => moderationState(context, wiki ?? null, name));
  }
  @AccessRule('filtered')
  @Extensions({ costWith: BY_HOLDERS })
  @Query(() => WikiConnection, { description: 'The wikis that the caller can read.' })
  wikis(@Ctx() { context }: GraphqlContext, @Args(() => WikisArgs) args: WikisArgs): Promise<Connection<WikiNode>> {
    const { now } = context;
    const filter = {
      group: args.group ?? null,
      least: args.minHolders ?? undefined,
      most: args.maxHolders ?? undefined,
      activeSince: activeSince(args.activeWithin, now),
      inactiveSince: optionalFromNow('inactiveFor', args.inactiveFor, now, -1),
      expiresBefore: optionalFromNow('expiringWithin', args.expiringWithin, now, 1),
    };
    const order = args.orderBy ? { by: args.orderBy.field, descending: args.orderBy.direction === 'DESC' } : null;
    return connection(wikiPage(context, args, filter, order), (wiki) => new WikiNode(context, wiki));
  }

  @AccessRule('filtered')
  @Extensions({ cost: 1000 })
  @Query(() => PersonConnection, {
    description: 'Global users and unattached accounts, on any wiki, by the start of their names.',
  })
  people(
    @Ctx() { context }: GraphqlContext,
    @Args(() => PeopleArgs) args: PeopleArgs,
  ): Promise<Connection<PersonNode>> {
    return connection(searchPeople(context, args.prefix, args), (person) => new PersonNode(context, person));
  }
}
