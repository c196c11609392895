import { Arg, Ctx, Extensions, Field, ID, InputType, Mutation, ObjectType, Query, Resolver } from 'type-graphql';
import {
  createOwnToken,
  revokeOwnToken,
  signOut,
  type TokenOutcome,
  type ToolTokenInput,
} from '../../changes/tokens/own-tokens';
import { signIn } from '../../changes/tokens/sign-in';
import type { RequestContext } from '../../farm/request-context';
import { oauthClientOf } from '../../farm/sign-in-wiki';
import type { Instant } from '../../policy/model';
import { AccessRule } from '../access-rule';
import type { GraphqlContext } from '../context';
import { DateTime } from '../scalars';
import { VerdictType } from '../types/outcomes';
import { TokenInfoNode, tokenInfoNodes } from '../types/token';

@ObjectType('TokenPayload', { simpleResolvers: true, description: 'What became of a change to tokens.' })
class TokenPayload extends VerdictType {
  @AccessRule('open')
  @Field(() => String, {
    nullable: true,
    description: 'A new token, for `Authorization: Bearer`. It is shown only here.',
  })
  token?: string;

  @AccessRule('open')
  @Field(() => TokenInfoNode, { nullable: true, description: 'The token that was made or revoked.' })
  info?: TokenInfoNode;

  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'When a new token stops working.' })
  expiresAt?: Instant | null;

  @AccessRule('open')
  @Field(() => String, { nullable: true, description: 'After a sign-in, who the wiki said that the caller is.' })
  name?: string;
}

@ObjectType('OAuthClient', {
  simpleResolvers: true,
  description: 'How the console signs people in with their wiki account.',
})
class OauthClientType {
  @AccessRule('open')
  @Field(() => String, { description: "The client's public key." })
  clientId!: string;

  @AccessRule('open')
  @Field(() => String, {
    description: "The wiki's page that asks for consent. The code is redeemed at this gateway's `/oauth/token`.",
  })
  authorizationUrl!: string;
}

@InputType('SignInInput', { description: 'Where to sign in.' })
class SignInInput {
  @Field(() => ID, {
    nullable: true,
    description:
      "The connected wiki that gets the credential; null for the farm's usual one. Only the central wiki gives a token for every wiki.",
  })
  wiki?: string | null;

  @Field(() => Boolean, { defaultValue: false, description: 'The token is to change nothing.' })
  readOnly!: boolean;
}

@InputType('CreateTokenInput', { description: "A token for a tool. What is left out is as in the caller's token." })
class CreateTokenInput implements ToolTokenInput {
  @Field(() => String, { defaultValue: '', description: 'What it is for.' })
  label!: string;

  @Field(() => Boolean, { defaultValue: false, description: 'It is to change nothing.' })
  readOnly!: boolean;

  @Field(() => [ID], { nullable: true, description: 'The only wikis that it is to work on.' })
  wikis?: string[] | null;

  @Field(() => [String], {
    nullable: true,
    description:
      'The only rights that it is to use. Without `userrights` among them, it changes no group of a managed wiki.',
  })
  rights?: string[] | null;

  @Field(() => String, {
    nullable: true,
    description:
      "A date or a duration; 30 days if left out. At most 90 days after a sign-in, and otherwise no later than the caller's token.",
  })
  expiry?: string | null;
}

@InputType('RevokeTokenInput', { description: 'Which token.' })
class RevokeTokenInput {
  @Field(() => ID, { description: 'Its id, from `tokens`.' })
  id!: string;
}

async function tokenPayload(context: RequestContext, pending: Promise<TokenOutcome>): Promise<TokenPayload> {
  const { secret, token, ...outcome } = await pending;
  const expiresAt = secret === undefined ? null : token?.expiresAt;
  return { ...outcome, token: secret, info: token && new TokenInfoNode(context, token), expiresAt };
}

@Resolver()
export class TokenResolver {
  @AccessRule('confidential')
  @Extensions({ cost: 20 })
  @Query(() => [TokenInfoNode], { description: "The caller's own tokens that are in force, the oldest first." })
  tokens(@Ctx() { context }: GraphqlContext): Promise<TokenInfoNode[]> {
    return tokenInfoNodes(context);
  }

  @AccessRule('open')
  @Query(() => OauthClientType, { nullable: true, description: 'Null unless the operator has registered one.' })
  oauthClient(@Ctx() { context }: GraphqlContext): OauthClientType | null {
    return oauthClientOf(context);
  }

  @AccessRule('identified')
  @Extensions({ cost: 50_000 })
  @Mutation(() => TokenPayload, {
    description:
      "Trades the wiki credential in X-MediaWiki-Authorization for a short-lived token, which uses no right beyond the credential's grants.",
  })
  signIn(
    @Ctx() requester: GraphqlContext,
    @Arg('input', () => SignInInput, { nullable: true, description: 'Where.' }) input?: SignInInput | null,
  ): Promise<TokenPayload> {
    return tokenPayload(requester.context, signIn(requester, input ?? { readOnly: false }));
  }

  @AccessRule('identified')
  @Mutation(() => TokenPayload, {
    description: 'Revokes the token that came with the request. Tokens made with it go on working.',
  })
  signOut(@Ctx() { context }: GraphqlContext): Promise<TokenPayload> {
    return tokenPayload(context, signOut(context));
  }

  @AccessRule('signedIn')
  @Mutation(() => TokenPayload, {
    description: "Makes a token for one of the caller's tools. It can do no more than the caller's.",
  })
  createToken(
    @Ctx() { context }: GraphqlContext,
    @Arg('input', () => CreateTokenInput, { description: 'Its limits.' }) input: CreateTokenInput,
  ): Promise<TokenPayload> {
    return tokenPayload(context, createOwnToken(context, input));
  }

  @AccessRule('signedIn')
  @Mutation(() => TokenPayload, { description: "Revokes one of the caller's tokens, and those made with it." })
  revokeToken(
    @Ctx() { context }: GraphqlContext,
    @Arg('input', () => RevokeTokenInput, { description: 'Which.' }) { id }: RevokeTokenInput,
  ): Promise<TokenPayload> {
    return tokenPayload(context, revokeOwnToken(context, id));
  }
}
