// HTTP_PROXY, HTTPS_PROXY and NO_PROXY: which proxy, if any, a request to a wiki goes through.
import ipaddr from 'ipaddr.js';
import { InputError } from '../policy/input-error';

/** An outbound proxy. Messages name it by its variable, since callers see them and its address is the operator's. */
export class OutboundProxy {
  /** Private in this way, so that printing the settings does not show the password. */
  readonly #authorization: string | undefined;

  constructor(
    readonly variable: string,
    readonly origin: string,
    authorization?: string,
  ) {
    this.#authorization = authorization;
  }

  headers(): Record<string, string> {
    return this.#authorization ? { 'proxy-authorization': this.#authorization } : {};
  }
}

/** One entry of NO_PROXY. It says whether a host and port are reached directly. */
type Exemption = (host: string, port: number) => boolean;

export interface ProxySettings {
  http: OutboundProxy | null;
  https: OutboundProxy | null;
  exemptions: readonly Exemption[];
}

export const WITHOUT_PROXY: ProxySettings = { http: null, https: null, exemptions: [] };

/** The lower-case name wins, as it does in curl. */
function readVariable(environment: NodeJS.ProcessEnv, name: string): { variable: string; value: string } | null {
  for (const variable of [name.toLowerCase(), name]) {
    const value = environment[variable]?.trim();
    if (value) return { variable, value };
  }
  return null;
}

function basicAuthorization(variable: string, { username, password }: URL): string | undefined {
  if (!username && !password) return undefined;
  try {
    return `Basic ${Buffer.from(decodeURIComponent(`${username}:${password}`)).toString('base64')}`;
  } catch {
    throw new InputError(`${variable}: its user or password has a % that starts no escape. Write % as %25.`);
  }
}

function readProxy(environment: NodeJS.ProcessEnv, name: string): OutboundProxy | null {
  const given = readVariable(environment, name);
  if (!given) return null;
  const { variable, value } = given;
  const address = value.includes('://') ? value : `http://${value}`;
  const url = URL.canParse(address) ? new URL(address) : null;
  if (url && !/^https?:$/.test(url.protocol))
    throw new InputError(`${variable}: only http:// and https:// proxies are supported. Give one, or unset it.`);
  if (!url || url.pathname !== '/' || url.search || url.hash)
    throw new InputError(
      `${variable}: it must be http://host:port or http://user:password@host:port, ` +
        'with signs such as / ? # in the password percent-encoded.',
    );
  return new OutboundProxy(variable, url.origin, basicAuthorization(variable, url));
}

/** A host name without its final dot, or an address without its brackets. */
function bareHost({ hostname }: URL): string {
  return hostname.replace(/^\[|[\].]$/g, '');
}

function parseExemption(entry: string): Exemption | null {
  if (entry === '*') return () => true;
  if (ipaddr.isValidCIDR(entry)) {
    const range = ipaddr.parseCIDR(entry);
    return (host) =>
      ipaddr.isValid(host) && ipaddr.parse(host).kind() === range[0].kind() && ipaddr.parse(host).match(range);
  }
  const hostAndPort = ipaddr.IPv6.isValid(entry) ? `[${entry}]` : entry.replace(/^\*?\./, '');
  if (/[*/@?#]/.test(hostAndPort) || !URL.canParse(`http://${hostAndPort}`)) return null;
  const name = bareHost(new URL(`http://${hostAndPort}`));
  const onlyPort = /:(\d+)$/.exec(hostAndPort)?.[1];
  return (host, port) => (host === name || host.endsWith(`.${name}`)) && (!onlyPort || Number(onlyPort) === port);
}

function readExemptions(environment: NodeJS.ProcessEnv): Exemption[] {
  const given = readVariable(environment, 'NO_PROXY');
  if (!given) return [];
  const entries = given.value.split(/[\s,]+/).filter(Boolean);
  return entries.map((entry, index) => {
    const exemption = parseExemption(entry);
    if (exemption) return exemption;
    throw new InputError(
      `${given.variable}: entry ${index + 1} must be a domain or an address with an optional port, a CIDR range, or *.`,
    );
  });
}

export function readProxySettings(environment: NodeJS.ProcessEnv): ProxySettings {
  const http = readProxy(environment, 'HTTP_PROXY');
  const https = readProxy(environment, 'HTTPS_PROXY');
  return http || https ? { http, https, exemptions: readExemptions(environment) } : WITHOUT_PROXY;
}

/** Null if the address is reached directly. */
export function proxyFor(settings: ProxySettings, url: URL): OutboundProxy | null {
  const isHttps = url.protocol === 'https:';
  const port = Number(url.port || (isHttps ? 443 : 80));
  if (settings.exemptions.some((exempts) => exempts(bareHost(url), port))) return null;
  return isHttps ? settings.https : settings.http;
}
