import {
  Kind,
  parse,
  print,
  printSchema,
  visit,
  type ConstDirectiveNode,
  type GraphQLSchema,
  type ObjectTypeDefinitionNode,
} from 'graphql';

const LINK = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])';

/** `@shareable` counts only for the fields of the definition that it stands on, so these go on the types themselves. */
const DIRECTIVES: Record<string, string> = {
  User: '@key(fields: "name") @key(fields: "id")',
  Wiki: '@key(fields: "id")',
  Account: '@key(fields: "name wiki { id }") @key(fields: "id")',
  PageInfo: '@shareable',
};

function directivesOf(type: string): readonly ConstDirectiveNode[] {
  return (parse(`type T ${DIRECTIVES[type] ?? ''}`).definitions[0] as ObjectTypeDefinitionNode).directives ?? [];
}

/** The schema as an Apollo Federation 2 subgraph states it: with its keys, and without federation's own fields and types. */
export function subgraphSdl(schema: GraphQLSchema): string {
  const document = visit(parse(printSchema(schema)), {
    enter(node) {
      const isDefinition = 'name' in node && node.kind.endsWith('Definition');
      if (isDefinition && /^_(?:Any|Entity|Service|entities|service)$/.test(node.name?.value ?? '')) return null;
      return undefined;
    },
    leave: (node) =>
      node.kind === Kind.OBJECT_TYPE_DEFINITION ? { ...node, directives: directivesOf(node.name.value) } : undefined,
  });
  return `${LINK}\n\n${print(document)}`;
}
