schema: ../../schema/schema.graphql
documents: src/*.tsx
generates:
  src/gql/:
    preset: client
    config:
      scalars: { DateTime: string }
