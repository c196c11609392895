import 'reflect-metadata';
import { lexicographicSortSchema, type GraphQLSchema } from 'graphql';
import { buildSchemaSync, type PubSub } from 'type-graphql';
import { CheckResolver } from './resolvers/checks';
import { DefinitionResolver } from './resolvers/definitions';
import { FarmResolver } from './resolvers/farm';
import { FederationResolver } from './resolvers/federation';
import { GlobalBlockResolver } from './resolvers/global-blocks';
import { GroupChangeResolver } from './resolvers/group-changes';
import { LogResolver } from './resolvers/log';
import { ModerationResolver } from './resolvers/moderation';
import { NodeResolver } from './resolvers/nodes';
import { PeopleResolver } from './resolvers/people';
import { PoliciesResolver } from './resolvers/policies';
import { RequestResolver } from './resolvers/requests';
import { ReviewResolver } from './resolvers/review';
import { SearchResolver } from './resolvers/search';
import { TablesResolver } from './resolvers/tables';
import { TokenResolver } from './resolvers/tokens';

function noTopics(): never {
  throw new Error('Subscriptions read the log; there are no topics.');
}

/** TypeGraphQL wants one wherever there is a subscription, even one that brings its own stream. */
const pubSub: PubSub = { publish: noTopics, subscribe: noTopics };

function build(): GraphQLSchema {
  const schema = lexicographicSortSchema(
    buildSchemaSync({
      resolvers: [
        FarmResolver,
        SearchResolver,
        NodeResolver,
        CheckResolver,
        TablesResolver,
        PoliciesResolver,
        ReviewResolver,
        LogResolver,
        GroupChangeResolver,
        RequestResolver,
        TokenResolver,
        ModerationResolver,
        GlobalBlockResolver,
        PeopleResolver,
        DefinitionResolver,
        FederationResolver,
      ],
      pubSub,
      validate: false,
    }),
  );
  const roots = [
    [
      schema.getQueryType(),
      'Who may do what, and why. What the caller may not see is answered as if it did not exist.',
    ],
    [schema.getMutationType(), 'Changes. A refusal is data in the payload, not an error.'],
    [schema.getSubscriptionType(), 'Live changes, over graphql-ws or graphql-sse.'],
  ] as const;
  for (const [type, description] of roots) if (type) type.description = description;

  return schema;
}

let built: GraphQLSchema | undefined;

export function farmSchema(): GraphQLSchema {
  return (built ??= build());
}
