// Compiles the gateway, and bundles the console and GraphiQL into dist/public.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { readCookbook } from './cookbook.cjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });
chmodSync('dist/src/cli/main.js', 0o755);

await build({
  entryPoints: { console: 'console/main.tsx', graphiql: 'console/graphiql/main.tsx' },
  outdir: 'dist/public',
  bundle: true,
  minify: true,
  target: 'es2022',
  legalComments: 'eof',
  logLevel: 'error',
  define: { 'process.env.NODE_ENV': '"production"', RECIPES: JSON.stringify(readCookbook()) },
});
cpSync('console/static', 'dist/public', { recursive: true });
writeFileSync('dist/built', '');
