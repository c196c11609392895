import type { GraphQLResolveInfo } from 'graphql';
import { Arg, createUnionType, Ctx, Extensions, Field, Info, ObjectType, Query, Resolver } from 'type-graphql';
import { z } from 'zod';
import type { RequestContext } from '../../farm/request-context';
import { InputError } from '../../policy/input-error';
import { AccessRule } from '../access-rule';
import type { GraphqlContext } from '../context';
import { anyValue } from '../scalars';
import { subgraphSdl } from '../subgraph';
import { AccountNode, accountNode } from '../types/account';
import { UserNode, userNode } from '../types/user';
import { WikiNode, wikiNode } from '../types/wiki';
import { findNode } from './nodes';

let sdl: string | undefined;

const AnyKey = anyValue('_Any', "An entity's `__typename` and key, as a federation gateway sends them.");
const Entity = createUnionType({
  name: '_Entity',
  description: 'A type that other subgraphs can extend.',
  types: () => [AccountNode, UserNode, WikiNode] as const,
});

const representation = z.discriminatedUnion('__typename', [
  z.object({ __typename: z.literal('User'), name: z.string() }),
  z.object({ __typename: z.literal('Wiki'), id: z.string() }),
  z.object({ __typename: z.literal('Account'), name: z.string(), wiki: z.object({ id: z.string() }) }),
]);

const personById = z.object({ __typename: z.enum(['User', 'Account']), id: z.string() });

async function entity(context: RequestContext, value: unknown): Promise<object | null> {
  const byId = personById.safeParse(value).data;
  if (byId) return byId.id.startsWith(`${byId.__typename}:`) ? findNode(context, byId.id) : null;
  const key = representation.safeParse(value).data;
  if (!key)
    throw new InputError(
      'An entity is a Wiki, a User or an Account by `id`, a User by `name`, or an Account by `name` and `wiki { id }`.',
    );
  if (key.__typename === 'Wiki') return wikiNode(context, key.id);
  return key.__typename === 'User' ? userNode(context, key.name) : accountNode(context, key.wiki.id, key.name);
}

@ObjectType('_Service', { simpleResolvers: true, description: 'This subgraph, for composition.' })
class ServiceType {
  @AccessRule('open')
  @Extensions({ cost: 20_000 })
  @Field(() => String, { description: 'Its schema, with the federation directives.' })
  sdl!: string;
}

@Resolver()
export class FederationResolver {
  @AccessRule('open')
  @Query(() => ServiceType, { description: 'For Apollo Federation.' })
  _service(@Info() { schema }: GraphQLResolveInfo): ServiceType {
    return { sdl: (sdl ??= subgraphSdl(schema)) };
  }

  @AccessRule('filtered')
  @Query(() => [Entity], {
    nullable: 'items',
    description: 'For Apollo Federation: entities by key, read in one batch.',
  })
  _entities(
    @Ctx() { context }: GraphqlContext,
    @Arg('representations', () => [AnyKey], { description: 'Their keys.' }) representations: unknown[],
  ): Promise<object | null>[] {
    return representations.map((value) => entity(context, value));
  }
}
