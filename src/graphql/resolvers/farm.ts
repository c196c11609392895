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
import { WORK_OF_PERSON } from '../../farm/reads/pacing';
import type { PolicyDocument } from '../../policy/model';
import { filtered, globalListing, userPage } from '../../queries/members';
import { AccessRule } from '../access-rule';
import type { GraphqlContext } from '../context';
import { Json } from '../scalars';
import { AccountNode, accountNode } from '../types/account';
import { NameFilterArgs } from '../types/arguments';
import { connection, type Connection } from '../types/connections';
import { GlobalGroupNode, globalGroupNode, WikiSetNode } from '../types/global-group';
import { UserConnection, UserNode, userNode } from '../types/user';
import { WikiNode, wikiNode } from '../types/wiki';

const TYPED_NAME = 'As typed: `some_name` finds "Some name".';

@InputType('AccountKey', { description: 'One name on one wiki.' })
class AccountKeyInput {
  @Field(() => ID, { description: "The wiki's id." })
  wiki!: string;

  @Field(() => String, { description: TYPED_NAME })
  name!: string;
}

@ArgsType()
class GlobalUsersArgs extends NameFilterArgs {
  @Field(() => String, { nullable: true, description: 'Only members of this global group.' })
  group?: string | null;

  @Field(() => Boolean, { nullable: true, description: 'Only locked users, or only unlocked ones.' })
  locked?: boolean | null;
}

@ObjectType('Caller', { simpleResolvers: true, description: 'What the token that came with the request stands for.' })
class CallerType {
  @AccessRule('open')
  @Field(() => String, {
    nullable: true,
    description: "Its user's or account's name; null for the operator and for no token.",
  })
  name!: string | null;

  @AccessRule('open')
  @Field(() => ID, { nullable: true, description: 'For a token of the form `Name@wiki`, that wiki.' })
  wiki!: string | null;

  @AccessRule('open')
  @Field(() => Boolean, { description: "It is the operator's." })
  operator!: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'It can change nothing. True with no token.' })
  readOnly!: boolean;

  @AccessRule('open')
  @Field(() => [ID], { nullable: true, description: 'The wikis that it is limited to; null if it is not.' })
  wikis!: string[] | null;

  @AccessRule('open')
  @Field(() => Int, { description: 'The longest list or batch that it may ask for.' })
  batchLimit!: number;
}

@Resolver()
export class FarmResolver {
  @AccessRule('filtered')
  @Query(() => UserNode, { nullable: true, description: 'The user whose token came with the request.' })
  viewer(@Ctx() { context }: GraphqlContext): UserNode | null {
    const { user } = context.access.caller;
    return user && context.access.seesUser(user) ? new UserNode(context, user) : null;
  }

  @AccessRule('open')
  @Query(() => CallerType, { description: 'What the token that came with the request stands for.' })
  caller(@Ctx() { context: { access } }: GraphqlContext): CallerType {
    const { user, account, operator, token } = access.caller;
    const scope = { readOnly: token?.readOnly ?? true, wikis: token?.wikis ?? null, batchLimit: access.batchLimit };
    return { name: (user ?? account)?.name ?? null, wiki: account?.wiki ?? null, operator, ...scope };
  }

  @AccessRule('filtered')
  @Query(() => WikiNode, { nullable: true, description: 'One wiki; null if there is none that the caller can read.' })
  wiki(
    @Ctx() { context }: GraphqlContext,
    @Arg('id', () => ID, { description: "The wiki's id." }) id: string,
  ): WikiNode | null {
    return wikiNode(context, id);
  }

  @AccessRule('filtered')
  @Query(() => WikiNode, { nullable: true, description: 'The wiki from which stewards act.' })
  centralWiki(@Ctx() { context }: GraphqlContext): WikiNode | null {
    return wikiNode(context, context.farm.central?.id ?? '');
  }

  @AccessRule('filtered')
  @Query(() => UserNode, { nullable: true, description: 'One global user.' })
  user(
    @Ctx() { context }: GraphqlContext,
    @Arg('name', () => String, { description: TYPED_NAME }) name: string,
  ): Promise<UserNode | null> {
    return userNode(context, name);
  }

  @AccessRule('filtered')
  @Extensions({ itemWork: WORK_OF_PERSON })
  @Query(() => [UserNode], { nullable: 'items', description: 'In the order asked; null where there is none.' })
  users(
    @Ctx() { context }: GraphqlContext,
    @Arg('names', () => [String], { description: TYPED_NAME }) names: string[],
  ): Promise<UserNode | null>[] {
    return names.map((name) => userNode(context, name));
  }

  @AccessRule('filtered')
  @Extensions({ cost: 10 })
  @Query(() => UserConnection, { description: 'Global users by name, as on Special:GlobalUsers.' })
  globalUsers(
    @Ctx() { context }: GraphqlContext,
    @Args(() => GlobalUsersArgs) args: GlobalUsersArgs,
  ): Promise<Connection<UserNode>> {
    const listing = filtered(globalListing(context, args.group ?? undefined), {
      prefix: args.prefix ?? undefined,
      locked: args.locked ?? undefined,
    });
    return connection(userPage(context, listing, args), (user) => new UserNode(context, user));
  }

  @AccessRule('filtered')
  @Query(() => AccountNode, { nullable: true, description: 'One account.' })
  account(
    @Ctx() { context }: GraphqlContext,
    @Arg('wiki', () => ID, { description: "The wiki's id." }) wiki: string,
    @Arg('name', () => String, { description: TYPED_NAME }) name: string,
  ): Promise<AccountNode | null> {
    return accountNode(context, wiki, name);
  }

  @AccessRule('filtered')
  @Extensions({ itemWork: WORK_OF_PERSON })
  @Query(() => [AccountNode], { nullable: 'items', description: 'In the order asked; null where there is none.' })
  accounts(
    @Ctx() { context }: GraphqlContext,
    @Arg('keys', () => [AccountKeyInput], { description: 'The accounts wanted.' }) keys: AccountKeyInput[],
  ): Promise<AccountNode | null>[] {
    return keys.map(({ wiki, name }) => accountNode(context, wiki, name));
  }

  @AccessRule('open')
  @Query(() => [GlobalGroupNode], { description: 'The global groups by name, as on Special:GlobalGroupPermissions.' })
  globalGroups(@Ctx() { context }: GraphqlContext): GlobalGroupNode[] {
    return [...context.farm.globalGroups.values()].map((group) => new GlobalGroupNode(context, group));
  }

  @AccessRule('open')
  @Query(() => GlobalGroupNode, { nullable: true, description: 'One global group.' })
  globalGroup(
    @Ctx() { context }: GraphqlContext,
    @Arg('name', () => String, { description: "The group's name." }) name: string,
  ): GlobalGroupNode | null {
    return globalGroupNode(context, name);
  }

  @AccessRule('open')
  @Query(() => [WikiSetNode], { description: 'The wiki sets by name.' })
  wikiSets(@Ctx() { context }: GraphqlContext): WikiSetNode[] {
    return [...context.farm.config.wikiSets.values()]
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map((set) => new WikiSetNode(context, set));
  }

  @AccessRule('operator')
  @Query(() => Json, {
    nullable: true,
    description: 'A policy as it was stated, to edit for `definePolicy`. Null except to the operator.',
  })
  policy(
    @Ctx() { context }: GraphqlContext,
    @Arg('name', () => String, { description: "The policy's name." }) name: string,
  ): PolicyDocument | null {
    return context.farm.config.policies.get(name) ?? null;
  }
}
