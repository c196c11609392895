// Callers who keep a gateway busy in each of the ways that an operation can run. Each is `(server, count) => stop`.
import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import WebSocket from 'ws';
import { BIG, nameOf } from './farm.mjs';

const CHANGES_PER_REQUEST = 10;
const SOCKETS = 5;
/** For the events that were under way when their sockets closed. */
const SETTLE_MS = 1000;
const SUBSCRIPTIONS_PER_SOCKET = 10;

export const aliased = (count, field) =>
  Array.from({ length: count }, (_, index) => `a${index}: ${field(index)}`).join(' ');
const pages = (count) =>
  `wiki { ${aliased(count, (index) => `accounts(first: ${500 - index}) { nodes { name rights } }`)} }`;

/** Without a token. `expected` are the ways in which it may be turned away. */
export async function timed({ url }, request, expected = ['LIMIT_EXCEEDED']) {
  const began = performance.now();
  const sent = httpRequest(`${url}/graphql`, { method: 'POST', headers: { 'content-type': 'application/json' } });
  const [response] = await once(sent.end(JSON.stringify(request)), 'response');
  // Errors come first in a reply. Any other is thrown away unread, since decoding megabytes would take a core from the gateway.
  const kept = [];
  let hasErrors;
  for await (const chunk of response) if ((hasErrors ??= chunk.subarray(0, 20).includes('"errors":'))) kept.push(chunk);
  const ms = performance.now() - began;
  const [error] = hasErrors ? JSON.parse(Buffer.concat(kept)).errors : [];
  if (error && !expected.includes(error.extensions.code)) throw new Error(error.message);
  return { ms, refused: !!error };
}

/** One caller for each request, who sends it over and over. */
export function repeating(requests) {
  return async (server, count) => {
    let running = true;
    const callers = requests.map(async (request) => {
      while (running) count(await timed(server, request, ['DATABASE_BUSY', 'DATABASE_TIMEOUT']));
    });
    return () => ((running = false), Promise.all(callers));
  };
}

/** Changes that are refused for want of a token, and whose payloads select pages of accounts. */
export function heavyPayloads(callers) {
  const change = `changeGroups(input: { wiki: "${BIG}", user: "${nameOf(0)}", add: [{ group: "sysop" }] }) { ${pages(4)} }`;
  return repeating(Array(callers).fill({ query: `mutation { ${aliased(CHANGES_PER_REQUEST, () => change)} }` }));
}

/** Subscriptions from the start of the log, whose every event selects pages of accounts. */
export async function replayingSubscriptions({ url }, count) {
  const after = Buffer.from(JSON.stringify([0, 0])).toString('base64url');
  const query = `subscription { logEvents(after: "${after}", filter: { wiki: "${BIG}" }) { ${pages(4)} } }`;
  const sockets = [];
  while (sockets.length < SOCKETS) {
    const socket = new WebSocket(`${url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws');
    sockets.push(socket);
    await once(socket, 'open');
    socket.send(JSON.stringify({ type: 'connection_init' }));
    await once(socket, 'message');
    socket.on('message', (message) => {
      if (!message.includes('"nodes":')) throw new Error(`A subscription got ${String(message).slice(0, 300)}`);
      count({ refused: false });
    });
    for (let id = 0; id < SUBSCRIPTIONS_PER_SOCKET; id++)
      socket.send(JSON.stringify({ type: 'subscribe', id: String(id), payload: { query } }));
  }
  return () => (sockets.forEach((socket) => socket.terminate()), setTimeout(SETTLE_MS));
}
