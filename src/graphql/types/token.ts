import { Field, ID, ObjectType } from 'type-graphql';
import type { Token } from '../../farm/caller';
import type { RequestContext } from '../../farm/request-context';
import type { Instant } from '../../policy/model';
import { ownTokens } from '../../queries/own-tokens';
import type { TokenOrigin } from '../../store/entities';
import { AccessRule } from '../access-rule';
import { DateTime } from '../scalars';
import { ID_MEANING } from './arguments';
import { enumOf } from './enums';
import { NodeInterface } from './interfaces';
import { perRequest } from '../../farm/per-request';

const TOKEN_ORIGINS: Record<string, TokenOrigin> = { OPERATOR: 'operator', SIGN_IN: 'signIn', HOLDER: 'holder' };
const TokenOriginEnum = enumOf(
  'TokenOrigin',
  'Who made a token.',
  { OPERATOR: 'The operator, on the command line.', SIGN_IN: '`signIn`.', HOLDER: 'Its holder, with `createToken`.' },
  (name) => TOKEN_ORIGINS[name] ?? name,
);

@ObjectType('TokenInfo', {
  simpleResolvers: true,
  implements: NodeInterface,
  description: 'What is known of a token. The token itself is not kept.',
})
export class TokenInfoNode {
  @AccessRule('open')
  @Field(() => ID, { description: ID_MEANING })
  id: string;

  @AccessRule('open')
  @Field(() => String, { description: 'What it is for.' })
  label: string;

  @AccessRule('open')
  @Field(() => TokenOriginEnum, { description: 'Who made it.' })
  origin: TokenOrigin;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'It came with this request.' })
  current: boolean;

  @AccessRule('open')
  @Field(() => Boolean, { description: 'It can change nothing.' })
  readOnly: boolean;

  @AccessRule('open')
  @Field(() => [ID], { nullable: true, description: 'The wikis that it is limited to; null if it is not.' })
  wikis: string[] | null;

  @AccessRule('open')
  @Field(() => [String], { nullable: true, description: "The only rights that it uses; null for all of its holder's." })
  rights: string[] | null;

  @AccessRule('open')
  @Field(() => DateTime, { description: 'When it was made.' })
  createdAt: Instant;

  @AccessRule('open')
  @Field(() => DateTime, { nullable: true, description: 'Null for never.' })
  expiresAt: Instant | null;

  constructor({ access }: RequestContext, token: Token) {
    this.id = `TokenInfo:${token.id}`;
    this.label = token.label;
    this.origin = token.origin;
    this.current = token.id === access.caller.token?.id;
    this.readOnly = token.readOnly;
    this.wikis = token.wikis;
    this.rights = token.rights;
    this.createdAt = token.createdAt;
    this.expiresAt = token.expiresAt;
  }
}

const tokensOfCaller = perRequest(ownTokens);

export async function tokenInfoNodes(context: RequestContext): Promise<TokenInfoNode[]> {
  const tokens = await tokensOfCaller(context);
  return tokens.map((token) => new TokenInfoNode(context, token));
}
