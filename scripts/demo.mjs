// `npm start`: serves the sample farm from a database of its own, which is thrown away at the end.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { PRESETS, sampleFarm } from './sample-farm.cjs';

const ROLES = ['Sample Editor', 'Sample Sysop', 'Sample Bureaucrat', 'Sample Steward'];
const main = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url));

async function isFree(port) {
  const probe = createServer().listen(port, '127.0.0.1');
  const free = await once(probe, 'listening').then(
    () => true,
    () => false,
  );
  probe.close();
  return free;
}

const { values } = parseArgs({ options: { port: { type: 'string', default: process.env.PORT } } });
const port = values.port ?? ((await isFree(4000)) ? '4000' : '0');
const folder = mkdtempSync(join(tmpdir(), 'wikirights-demo-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
const env = { WIKIRIGHTS_LOG_LEVEL: 'warn', ...process.env, DATABASE_URL: `sqlite:${join(folder, 'demo.db')}` };
const run = (...words) => execFileSync(process.execPath, [main, ...words], { env, encoding: 'utf8' }).trim();

writeFileSync(join(folder, 'sample.json'), JSON.stringify(sampleFarm()));
run('import', ...PRESETS.flatMap((name) => ['--preset', name]), join(folder, 'sample.json'));
const tokens = run('token', 'create', ...ROLES).split('\n');

const server = spawn(process.execPath, [main, 'serve', '--port', port], { env, stdio: ['ignore', 'pipe', 'inherit'] });
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => server.kill('SIGTERM'));
server.on('exit', (code) => (process.exitCode = code ?? 1));
createInterface(server.stdout).once('line', (line) => {
  const url = line.split(' ').at(-1);
  console.log(`
GraphiQL  ${url}/graphiql
Console   ${url}/

To act as someone, paste their line into GraphiQL's Headers, or their token into the console:
${ROLES.map((name, index) => `  ${name.padEnd(17)}  {"Authorization": "Bearer ${tokens[index]}"}`).join('\n')}

The sample farm is made anew on each start. Ctrl-C stops it.`);
});
