// Loopback servers that stand between the gateway and a wiki, and a client to send through them.
import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect } from 'node:net';
import { Client } from '../../src/mediawiki/api/client';
import { findApi } from '../../src/mediawiki/api/discovery';
import { Transport } from '../../src/mediawiki/api/transport';
import { readSettings } from '../../src/server/settings';
import { atEnd } from './services';

export const SITE_REPLY = '{"batchcomplete":true,"query":{"tokens":{"csrftoken":"t","logintoken":"t"}}}';

/** With a certificate it speaks https. `requests` holds what it was asked. */
export async function webServer(handle = (_request, response) => response.end(SITE_REPLY), certificate = null) {
  const server = certificate ? createSecureServer({ key: certificate.key, cert: certificate.cert }) : createServer();
  const requests = [];
  const sockets = new Set();
  server.on('request', (request, response) => (requests.push(request), handle(request, response)));
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => (sockets.forEach((socket) => socket.destroy()), server.close()));
  const host = `127.0.0.1:${server.address().port}`;
  const origin = `${certificate ? 'https' : 'http'}://${host}`;
  return { server, requests, host, origin, api: `${origin}/w/api.php` };
}

export const answering =
  ({ status = 200, headers = {}, body = '' }) =>
  (_request, response) =>
    response.writeHead(status, headers).end(body);

/** Gives a token to a GET, and leaves each POST to `handle`. */
export const onPost = (handle) => (request, response) =>
  request.method === 'POST' ? handle(request, response) : response.end(SITE_REPLY);

/** The origin of a port that has just been closed. */
export async function closedOrigin() {
  const { server, origin } = await webServer();
  await once(server.close(), 'close');
  return origin;
}

/** A forward proxy. With `login` it asks for that user:password, and `tunnelStatus` is its answer to CONNECT. */
export async function proxyServer({ login = null, tunnelStatus = 200, certificate = null } = {}) {
  const admits = ({ headers }) => !login || headers['proxy-authorization'] === `Basic ${btoa(login)}`;
  const proxy = await webServer((request, response) => {
    if (!admits(request)) return response.writeHead(407, { 'proxy-authenticate': 'Basic' }).end('Who are you?');
    const headers = { ...request.headers };
    delete headers['proxy-authorization'];
    const onward = forward(request.url, { method: request.method, headers, agent: false }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    );
    request.pipe(onward).on('error', () => response.writeHead(503, { 'x-squid-error': 'ERR_CONNECT_FAIL 111' }).end());
  }, certificate);
  proxy.server.on('connect', (request, socket) => {
    proxy.requests.push(request);
    socket.on('error', () => socket.destroy());
    const status = admits(request) ? tunnelStatus : 407;
    if (status !== 200) return socket.end(`HTTP/1.1 ${status} No\r\nContent-Length: 0\r\n\r\n`);
    const onward = connect(Number(request.url.split(':')[1]), '127.0.0.1', () => {
      socket.write('HTTP/1.1 200 Connection established\r\n\r\n');
      socket.pipe(onward).pipe(socket);
    });
    onward.on('error', () => socket.destroy());
    socket.on('close', () => onward.destroy());
  });
  return proxy;
}

function transportWith(env) {
  const transport = new Transport('wikirights/tests', readSettings(env).wikiClients.proxies);
  atEnd(() => transport.close());
  return transport;
}

/** It tries a read twice, where trying again may help. */
export function clientOf(api, { env = {}, credential = null, timeout = 10_000 } = {}) {
  return new Client(transportWith(env), api, { lane: 'sync', timeout, retries: 1, waiting: 5000 }, credential);
}

export const read = (api, options = {}) => clientOf(api, options).query({ action: 'query' });

export function discover(address, env = {}) {
  const transport = transportWith(env);
  return findApi((url) => transport.exchange(url, { headers: {} }, 10_000), address);
}
