import { Args, ArgsType, Ctx, ID, InputType, Int, Resolver } from 'type-graphql';
import { filtered, globalListing, userPage } from '../../queries/members';
import { pageInMemory } from '../../queries/paging';
import type { View } from '../../farm/request-context';
import type { PolicyDocument, Visibility } from '../../policy/model';
import type { Context } from '../context';
import { ConfidentialQuery, FilteredQuery, Given, Open, OpenQuery, OR_NULL, Takes, Type } from '../decorators';
import { Json } from '../scalars';
import { AccountNode } from '../types/account';
import { NameFilterArgs } from '../types/arguments';
import { connection, PageArgs, type Connection } from '../types/connections';
import { VisibilityEnum } from '../types/enums';
import { GlobalGroupNode, WikiSetNode } from '../types/global-group';
import { UserConnection, UserNode } from '../types/user';
import { WikiConnection, WikiNode, wikiNode } from '../types/wiki';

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

export async function userNode(view: View, name: string): Promise<UserNode | null> {
  const user = await view.typedUser(name);
  return user && new UserNode(view, user);
}

export async function accountNode(view: View, id: string, name: string): Promise<AccountNode | null> {
  const wiki = view.access.wiki(id);
  const account = wiki && (await view.typedAccount(wiki, name));
  return account && new AccountNode(view, account);
}

@Resolver()
export class FarmResolver {
  @FilteredQuery(() => UserNode, 'The user whose token came with the request.', OR_NULL)
  viewer(@Ctx() { view }: Context): UserNode | null {
    const { user } = view.access.caller;
    return user && view.access.seesUser(user) ? new UserNode(view, user) : null;
  }

  @OpenQuery(() => CallerType, 'What the token that came with the request stands for.')
  caller(@Ctx() { view: { access } }: Context): CallerType {
    const { user, account, operator, token } = access.caller;
    const scope = { readOnly: token?.readOnly ?? true, wikis: token?.wikis ?? null, batchLimit: access.batchLimit };
    return { name: (user ?? account)?.name ?? null, wiki: account?.wiki ?? null, operator, ...scope };
  }

  @FilteredQuery(() => WikiNode, 'One wiki; null if there is none that the caller can read.', OR_NULL)
  wiki(@Ctx() { view }: Context, @Given('id', () => ID, "The wiki's id.") id: string): WikiNode | null {
    return wikiNode(view, id);
  }

  @FilteredQuery(() => WikiConnection, 'The wikis that the caller can read.')
  wikis(@Ctx() { view }: Context, @Args(() => WikisArgs) args: WikisArgs): Promise<Connection<WikiNode>> {
    const search = args.search?.toLowerCase();
    const wikis = view.access
      .wikis()
      .filter(({ document: { id, url } }) => !search || `${id} ${url ?? ''}`.toLowerCase().includes(search))
      .filter(
        ({ document: { visibility, policy } }) =>
          (args.visibility ?? visibility) === visibility && (args.policy ?? policy) === policy,
      );
    return connection(
      pageInMemory(wikis, args, ({ id }) => id),
      (wiki) => new WikiNode(view, wiki),
    );
  }

  @FilteredQuery(() => WikiNode, 'The wiki from which stewards act.', OR_NULL)
  centralWiki(@Ctx() { view }: Context): WikiNode | null {
    return wikiNode(view, view.farm.central?.id ?? '');
  }

  @FilteredQuery(() => UserNode, 'One global user.', OR_NULL)
  user(@Ctx() { view }: Context, @Given('name', () => String, TYPED_NAME) name: string): Promise<UserNode | null> {
    return userNode(view, name);
  }

  @FilteredQuery(() => [UserNode], 'In the order asked; null where there is none.', { nullable: 'items' })
  users(
    @Ctx() { view }: Context,
    @Given('names', () => [String], TYPED_NAME) names: string[],
  ): Promise<UserNode | null>[] {
    return names.map((name) => userNode(view, name));
  }

  @FilteredQuery(() => UserConnection, 'Global users by name, as on Special:GlobalUsers.', { cost: 10 })
  globalUsers(
    @Ctx() { view }: Context,
    @Args(() => GlobalUsersArgs) args: GlobalUsersArgs,
  ): Promise<Connection<UserNode>> {
    const listing = filtered(globalListing(view, args.group ?? undefined), {
      prefix: args.prefix ?? undefined,
      locked: args.locked ?? undefined,
    });
    return connection(userPage(view, listing, args), (user) => new UserNode(view, user));
  }

  @FilteredQuery(() => AccountNode, 'One account.', OR_NULL)
  account(
    @Ctx() { view }: Context,
    @Given('wiki', () => ID, "The wiki's id.") wiki: string,
    @Given('name', () => String, TYPED_NAME) name: string,
  ): Promise<AccountNode | null> {
    return accountNode(view, wiki, name);
  }

  @FilteredQuery(() => [AccountNode], 'In the order asked; null where there is none.', { nullable: 'items' })
  accounts(
    @Ctx() { view }: Context,
    @Given('keys', () => [AccountKeyInput], 'The accounts wanted.') keys: AccountKeyInput[],
  ): Promise<AccountNode | null>[] {
    return keys.map(({ wiki, name }) => accountNode(view, wiki, name));
  }

  @OpenQuery(() => [GlobalGroupNode], 'The global groups by name, as on Special:GlobalGroupPermissions.')
  globalGroups(@Ctx() { view }: Context): GlobalGroupNode[] {
    return [...view.farm.globalGroups.values()].map((group) => new GlobalGroupNode(view, group));
  }

  @OpenQuery(() => GlobalGroupNode, 'One global group.', OR_NULL)
  globalGroup(
    @Ctx() { view }: Context,
    @Given('name', () => String, "The group's name.") name: string,
  ): GlobalGroupNode | null {
    const group = view.farm.globalGroups.get(name);
    return group ? new GlobalGroupNode(view, group) : null;
  }

  @OpenQuery(() => [WikiSetNode], 'The wiki sets by name.')
  wikiSets(@Ctx() { view }: Context): WikiSetNode[] {
    return [...view.farm.config.wikiSets.values()]
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map((set) => new WikiSetNode(view, set));
  }

  @ConfidentialQuery(
    () => Json,
    'A policy as it was stated, to edit for `definePolicy`. Null except to the operator.',
    OR_NULL,
  )
  policy(
    @Ctx() { view }: Context,
    @Given('name', () => String, "The policy's name.") name: string,
  ): PolicyDocument | null {
    return (view.access.runsFarm && view.farm.config.policies.get(name)) || null;
  }
}
