// Writes the SDL under schema/ from the source. A test fails while it is stale.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
execFileSync(process.execPath, [require.resolve('typescript/bin/tsc')], { stdio: 'inherit' });
const { printSchema } = require('graphql');
const { farmSchema } = require('../dist/src/graphql/schema.js');
writeFileSync(new URL('../schema/schema.graphql', import.meta.url), `${printSchema(farmSchema())}\n`);

const { subgraphSdl } = require('../dist/src/graphql/subgraph.js');
writeFileSync(new URL('../schema/subgraph.graphql', import.meta.url), `${subgraphSdl(farmSchema())}\n`);
