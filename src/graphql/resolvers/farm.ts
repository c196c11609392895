import { Args, ArgsType, Ctx, ID, InputType, Int, Resolver } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import type { PolicyDocument, Visibility } from '../../policy/model';
import { filtered, globalListing, userPage } from '../../queries/members';
import { pageInMemory } from '../../queries/paging';
import type { GraphqlContext } from '../context';
import { ConfidentialQuery, FilteredQuery, Given, Open, OpenQuery, OR_NULL, Takes, Type } from '../decorators';
import { Json } from '../scalars';
import { AccountNode } from '../types/account';
import { NameFilterArgs } from '../types/arguments';
import { connection, PageArgs, type Connection } from '../types/connections';
import { VisibilityEnum } from '../types/enums';
import { GlobalGroupNode, WikiSetNode } from '../types/global-group';
import { UserConnection, UserNode } from '../types/user';
import { WikiConnection, wikiNode, WikiNode } from '../types/wiki';

const TYPED_NAME = 'As typed: `some_name` finds "Some name".';

@InputType('AccountKey', { description: 'One name on one wiki.' })
class AccountKeyInput {
  @Takes(() => ID, "The wiki's id.") wiki!: string;
  @Takes(() => String, TYPED_NAME) name!: string;
}

@ArgsType()
class WikisArgs extends PageArgs {
  @Takes(() => String, 'Only wikis whose id or address holds this text.', OR_NULL) search?: string | null;
  @Takes(() => VisibilityEnum, 'Only wikis of this visibility.', OR_NULL) visibility?: Visibility | null;
  @Takes(() => String, 'Only wikis under the policy of this name.', OR_NULL) policy?: string | null;
}

@ArgsType()
class GlobalUsersArgs extends NameFilterArgs {
  @Takes(() => String, 'Only members of this global group.', OR_NULL) group?: string | null;
  @Takes(() => Boolean, 'Only locked users, or only unlocked ones.', OR_NULL) locked?: boolean | null;
}

@Type('Caller', 'What the token that came with the request stands for.')
class CallerType {
  @Open(() => String, "Its user's or account's name; null for the operator and for no token.", OR_NULL) name!:
    string | null;
  @Open(() => ID, 'For a token of the form `Name@wiki`, that wiki.', OR_NULL) wiki!: string | null;
  @Open(() => Boolean, "It is the operator's.") operator!: boolean;
  @Open(() => Boolean, 'It can change nothing. True with no token.') readOnly!: boolean;
  @Open(() => [ID], 'The wikis that it is limited to; null if it is not.', OR_NULL) wikis!: string[] | null;
  @Open(() => Int, 'The longest list or batch that it may ask for.') batchLimit!: number;
}

export async function userNode(context: RequestContext, name: string): Promise<UserNode | null> {
  const user = await context.typedUser(name);
  return user && new UserNode(context, user);
}

export async function accountNode(context: RequestContext, id: string, name: string): Promise<AccountNode | null> {
  const wiki = context.access.wiki(id);
  const account = wiki && (await context.typedAccount(wiki, name));
  return account && new AccountNode(context, account);
}

@Resolver()
export class FarmResolver {
  @FilteredQuery(() => UserNode, 'The user whose token came with the request.', OR_NULL)
  viewer(@Ctx() { context }: GraphqlContext): UserNode | null {
    const { user } = context.access.caller;
    return user && context.access.seesUser(user) ? new UserNode(context, user) : null;
  }

  @OpenQuery(() => CallerType, 'What the token that came with the request stands for.')
  caller(@Ctx() { context: { access } }: GraphqlContext): CallerType {
    const { user, account, operator, token } = access.caller;
    const scope = { readOnly: token?.readOnly ?? true, wikis: token?.wikis ?? null, batchLimit: access.batchLimit };
    return { name: (user ?? account)?.name ?? null, wiki: account?.wiki ?? null, operator, ...scope };
  }

  @FilteredQuery(() => WikiNode, 'One wiki; null if there is none that the caller can read.', OR_NULL)
  wiki(@Ctx() { context }: GraphqlContext, @Given('id', () => ID, "The wiki's id.") id: string): WikiNode | null {
    return wikiNode(context, id);
  }

  @FilteredQuery(() => WikiConnection, 'The wikis that the caller can read.')
  wikis(@Ctx() { context }: GraphqlContext, @Args(() => WikisArgs) args: WikisArgs): Promise<Connection<WikiNode>> {
    const search = args.search?.toLowerCase();
    const wikis = context.access
      .wikis()
      .filter(({ document: { id, url } }) => !search || `${id} ${url ?? ''}`.toLowerCase().includes(search))
      .filter(
        ({ document: { visibility, policy } }) =>
          (args.visibility ?? visibility) === visibility && (args.policy ?? policy) === policy,
      );
    return connection(
      pageInMemory(wikis, args, ({ id }) => id),
      (wiki) => new WikiNode(context, wiki),
    );
  }

  @FilteredQuery(() => WikiNode, 'The wiki from which stewards act.', OR_NULL)
  centralWiki(@Ctx() { context }: GraphqlContext): WikiNode | null {
    return wikiNode(context, context.farm.central?.id ?? '');
  }

  @FilteredQuery(() => UserNode, 'One global user.', OR_NULL)
  user(
    @Ctx() { context }: GraphqlContext,
    @Given('name', () => String, TYPED_NAME) name: string,
  ): Promise<UserNode | null> {
    return userNode(context, name);
  }

  @FilteredQuery(() => [UserNode], 'In the order asked; null where there is none.', { nullable: 'items' })
  users(
    @Ctx() { context }: GraphqlContext,
    @Given('names', () => [String], TYPED_NAME) names: string[],
  ): Promise<UserNode | null>[] {
    return names.map((name) => userNode(context, name));
  }

  @FilteredQuery(() => UserConnection, 'Global users by name, as on Special:GlobalUsers.', { cost: 10 })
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

  @FilteredQuery(() => AccountNode, 'One account.', OR_NULL)
  account(
    @Ctx() { context }: GraphqlContext,
    @Given('wiki', () => ID, "The wiki's id.") wiki: string,
    @Given('name', () => String, TYPED_NAME) name: string,
  ): Promise<AccountNode | null> {
    return accountNode(context, wiki, name);
  }

  @FilteredQuery(() => [AccountNode], 'In the order asked; null where there is none.', { nullable: 'items' })
  accounts(
    @Ctx() { context }: GraphqlContext,
    @Given('keys', () => [AccountKeyInput], 'The accounts wanted.') keys: AccountKeyInput[],
  ): Promise<AccountNode | null>[] {
    return keys.map(({ wiki, name }) => accountNode(context, wiki, name));
  }

  @OpenQuery(() => [GlobalGroupNode], 'The global groups by name, as on Special:GlobalGroupPermissions.')
  globalGroups(@Ctx() { context }: GraphqlContext): GlobalGroupNode[] {
    return [...context.farm.globalGroups.values()].map((group) => new GlobalGroupNode(context, group));
  }

  @OpenQuery(() => GlobalGroupNode, 'One global group.', OR_NULL)
  globalGroup(
    @Ctx() { context }: GraphqlContext,
    @Given('name', () => String, "The group's name.") name: string,
  ): GlobalGroupNode | null {
    const group = context.farm.globalGroups.get(name);
    return group ? new GlobalGroupNode(context, group) : null;
  }

  @OpenQuery(() => [WikiSetNode], 'The wiki sets by name.')
  wikiSets(@Ctx() { context }: GraphqlContext): WikiSetNode[] {
    return [...context.farm.config.wikiSets.values()]
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map((set) => new WikiSetNode(context, set));
  }

  @ConfidentialQuery(
    () => Json,
    'A policy as it was stated, to edit for `definePolicy`. Null except to the operator.',
    OR_NULL,
  )
  policy(
    @Ctx() { context }: GraphqlContext,
    @Given('name', () => String, "The policy's name.") name: string,
  ): PolicyDocument | null {
    return (context.access.runsFarm && context.farm.config.policies.get(name)) || null;
  }
}
