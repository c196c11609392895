import { printSchema, type GraphQLResolveInfo, type GraphQLSchema } from 'graphql';
import { Arg, createUnionType, Ctx, Extensions, Field, Info, ObjectType, Query, Resolver } from 'type-graphql';
import { z } from 'zod';
import type { RequestContext } from '../../farm/request-context';
import { InputError } from '../../policy/input-error';
import { AccessRule } from '../access-rule';
import type { GraphqlContext } from '../context';
import { anyValue } from '../scalars';
import { AccountNode } from '../types/account';
import { UserNode } from '../types/user';
import { wikiNode, WikiNode } from '../types/wiki';
import { accountNode, userNode } from './farm';

const FEDERATION = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])

extend type User @key(fields: "name")

extend type Wiki @key(fields: "id")

extend type Account @key(fields: "name wiki { id }")

extend type PageInfo @shareable
`;

/** The schema as an Apollo Federation 2 subgraph states it. */
function subgraphSdl(schema: GraphQLSchema): string {
  return `${printSchema(schema)}\n\n${FEDERATION}`;
}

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

async function entity(context: RequestContext, value: unknown): Promise<object | null> {
  const key = representation.safeParse(value).data;
  if (!key)
    throw new InputError('An entity is a User by `name`, a Wiki by `id`, or an Account by `name` and `wiki { id }`.');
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
    return { sdl: subgraphSdl(schema) };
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
