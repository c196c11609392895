// Sends one HTTP request, directly or through a proxy. It uses undici's `request` and not `fetch`,
// because `fetch` sends a POST again after HTTP 421, and hides a proxy's HTTP 407.
import { promisify } from 'node:util';
import { brotliDecompress, unzip } from 'node:zlib';
import { Agent, buildConnector, Pool, ProxyAgent, type Dispatcher } from 'undici';
import { WikiError } from '../errors';
import type { OutboundProxy } from '../proxy-settings';
import { errorCode, UnreachableProxy } from './connection-errors';
import type { Exchange } from './exchange';

const MAX_REPLY_BYTES = 8 * 1024 * 1024;
/** How long a proxy may take to answer CONNECT. A request's own time-out does not end that wait. */
const TUNNEL_TIMEOUT_MS = 30_000;

export interface Outgoing {
  headers: Record<string, string>;
  /** With a body, the request is a POST. */
  body?: URLSearchParams;
}

function tooLarge(): WikiError {
  return new WikiError('refused', `its reply is larger than ${MAX_REPLY_BYTES} bytes`);
}

async function readText(body: AsyncIterable<Buffer>, encoding: string): Promise<string> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const part of body) {
    if ((size += part.length) > MAX_REPLY_BYTES) throw tooLarge();
    parts.push(part);
  }
  const bytes = Buffer.concat(parts);
  if (size === 0 || !/^(?:(?:x-)?gzip|deflate|br)$/.test(encoding)) return bytes.toString();
  const decompress = encoding === 'br' ? promisify(brotliDecompress) : promisify(unzip);
  try {
    return (await decompress(bytes, { maxOutputLength: MAX_REPLY_BYTES })).toString();
  } catch (error) {
    throw errorCode(error) === 'ERR_BUFFER_TOO_LARGE' ? tooLarge() : error;
  }
}

function toHeaders(received: Dispatcher.ResponseData['headers']): Headers {
  const headers = new Headers();
  for (const [name, values = []] of Object.entries(received))
    for (const value of [values].flat()) headers.append(name, value);
  return headers;
}

/** Opens connections to a proxy, and marks a failure as the proxy's. */
function proxyConnector(): buildConnector.connector {
  const connect = buildConnector({});
  return (options, callback) =>
    // undici takes `servername` from the Host header, which names the wiki and not the proxy.
    connect({ ...options, servername: undefined }, (...result) =>
      result[0] ? callback(new UnreachableProxy(result[0]), null) : callback(...result),
    );
}

function tunnelsThrough(proxy: OutboundProxy): Dispatcher {
  return new ProxyAgent({
    uri: proxy.origin,
    headers: proxy.headers(),
    clientFactory: (origin) => new Pool(origin, { connect: proxyConnector(), headersTimeout: TUNNEL_TIMEOUT_MS }),
  });
}

/** The open connections to wikis and to proxies. */
export class Connections {
  private readonly direct = new Agent();
  private readonly toProxies = new Agent({ connect: proxyConnector() });
  private readonly tunnels = new Map<OutboundProxy, Dispatcher>();

  private dispatcher(proxy: OutboundProxy | null): Dispatcher {
    if (!proxy) return this.direct;
    let tunnels = this.tunnels.get(proxy);
    if (!tunnels) this.tunnels.set(proxy, (tunnels = tunnelsThrough(proxy)));
    return tunnels;
  }

  /** Sends the request once, and follows no redirect. */
  async send(url: URL, outgoing: Outgoing, proxy: OutboundProxy | null, signal: AbortSignal): Promise<Exchange> {
    const headers: Record<string, string> = { accept: '*/*', 'accept-encoding': 'gzip', ...outgoing.headers };
    if (outgoing.body) headers['content-type'] = 'application/x-www-form-urlencoded;charset=UTF-8';
    const request = { method: outgoing.body ? 'POST' : 'GET', body: outgoing.body?.toString(), signal };
    const path = url.pathname + url.search;
    // Proxies refuse CONNECT to port 80, so a request to an http wiki is handed over with its whole address.
    const relay = url.protocol === 'http:' ? proxy : null;
    const response = await (relay
      ? this.toProxies.request({
          ...request,
          origin: relay.origin,
          path: url.origin + path,
          headers: { ...headers, ...relay.headers(), host: url.host },
        })
      : this.dispatcher(proxy).request({ ...request, origin: url.origin, path, headers }));
    const encoding = String(response.headers['content-encoding'] ?? '').toLowerCase();
    const text = await readText(response.body, encoding);
    return {
      status: response.statusCode,
      headers: toHeaders(response.headers),
      text,
      relayedBy: relay?.variable ?? null,
    };
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.direct, this.toProxies, ...this.tunnels.values()].map((each) => each.destroy()));
  }
}
