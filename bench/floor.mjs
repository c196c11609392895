// The floor: a bare HTTP server that runs one prepared statement and returns the gateway's bytes.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import Database from 'better-sqlite3';
import { parse } from 'yaml';
import { BIG } from './farm.mjs';

const { groups } = parse(readFileSync(new URL('../presets/mediawiki.yaml', import.meta.url), 'utf8')).policies
  .mediawiki;
const statement = new Database(process.argv[2], { readonly: true })
  .prepare(
    `SELECT a.name, (SELECT json_group_array(json_object('group', groupName, 'expiresAt', strftime('%Y-%m-%dT%H:%M:%SZ', expiresAt / 1000, 'unixepoch')))
      FROM membership INDEXED BY membership_by_holder WHERE holderId = a.id AND wiki = a.wiki AND isOpen = 1)
    FROM json_each(?) k CROSS JOIN account a INDEXED BY account_by_name WHERE a.name = k.value AND a.wiki = '${BIG}'`,
  )
  .raw();

const rightsByMemberships = new Map();
function rightsOf(memberships) {
  if (!rightsByMemberships.has(memberships)) {
    const held = ['*', 'user', 'autoconfirmed', ...JSON.parse(memberships).map(({ group }) => group)];
    rightsByMemberships.set(
      memberships,
      JSON.stringify([...new Set(held.flatMap((name) => groups[name].rights))].sort()),
    );
  }
  return rightsByMemberships.get(memberships);
}

const server = createServer((request, response) => {
  let body = '';
  request.on('data', (part) => (body += part));
  request.on('end', () => {
    const { name, keys } = JSON.parse(body).variables;
    const rows = statement.all(JSON.stringify(keys?.map((key) => key.name) ?? [name]));
    const accounts = rows
      .map(
        ([found, memberships]) => `{"name":"${found}","memberships":${memberships},"rights":${rightsOf(memberships)}}`,
      )
      .join();
    response.setHeader('content-type', 'application/json');
    response.end(keys ? `{"data":{"accounts":[${accounts}]}}\n` : `{"data":{"account":${accounts}}}\n`);
  });
}).listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
