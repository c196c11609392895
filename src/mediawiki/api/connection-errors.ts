// Says why a request got no HTTP reply from the wiki, and how to mend that.
import { WikiError } from '../errors';
import type { OutboundProxy } from '../proxy-settings';

export class ConnectionError extends WikiError {
  constructor(
    message: string,
    /** Whether it stays until someone changes a setting, so that trying again is of no use. */
    readonly permanent: boolean,
  ) {
    super('unavailable', message);
  }
}

/** The connection to the proxy itself could not be opened. */
export class UnreachableProxy extends Error {
  constructor(cause: Error) {
    super('The proxy cannot be reached.', { cause });
  }
}

interface Explanation {
  codes: RegExp;
  cause: string;
  mend: string;
  permanent: boolean;
}

const TRUST_MEND = 'set NODE_EXTRA_CA_CERTS to a PEM file that holds';

/** Each is worded to fit both a wiki and a proxy. The first that matches is used. */
const EXPLANATIONS: readonly Explanation[] = [
  {
    codes: /^DEPTH_ZERO_SELF_SIGNED_CERT$/,
    cause: 'its certificate is self-signed',
    mend: `if you trust it, ${TRUST_MEND} that certificate`,
    permanent: true,
  },
  {
    codes: /^(?:SELF_SIGNED_CERT_IN_CHAIN|CERT_UNTRUSTED)$/,
    cause: 'its certificate comes from an authority that is not trusted',
    mend: `if you trust that authority, ${TRUST_MEND} its certificate`,
    permanent: true,
  },
  {
    codes: /^UNABLE_TO_(?:VERIFY_LEAF_SIGNATURE|GET_ISSUER_CERT)/,
    cause: 'its certificate chain is incomplete, or ends at an unknown authority',
    mend: `have its server send the whole chain, or ${TRUST_MEND} the missing certificates`,
    permanent: true,
  },
  {
    codes: /^CERT_HAS_EXPIRED$/,
    cause: 'its certificate has expired',
    mend: "have it renewed, or correct the gateway's clock",
    permanent: true,
  },
  {
    codes: /^CERT_NOT_YET_VALID$/,
    cause: 'its certificate is not valid yet',
    mend: "check the gateway's clock and the certificate's dates",
    permanent: true,
  },
  {
    codes: /^ERR_TLS_CERT_ALTNAME_INVALID$/,
    cause: 'its certificate is for another host',
    mend: 'use a name that the certificate lists, or have this name added to it',
    permanent: true,
  },
  {
    codes: /^ERR_SSL_(?:WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG)$/,
    cause: 'its port does not speak https',
    mend: 'start its address with http://, or give its https port',
    permanent: true,
  },
  {
    codes: /^ERR_(?:SSL|TLS)_|^EPROTO$|CERT|^INVALID_(?:CA|PURPOSE)$/,
    cause: 'no secure connection could be agreed',
    mend: 'check that its server offers TLS 1.2 or later with a valid certificate, and asks for no client certificate',
    permanent: false,
  },
  {
    codes: /^ENOTFOUND$/,
    cause: 'its host name is not in DNS',
    mend: "check the spelling, and the gateway's DNS server",
    permanent: true,
  },
  {
    codes: /^EAI_/,
    cause: 'the DNS look-up of its host name failed',
    mend: "check the gateway's DNS server",
    permanent: false,
  },
  {
    codes: /^ECONNREFUSED$/,
    cause: 'the connection was refused',
    mend: 'check the host and port, and that its server is running',
    permanent: false,
  },
  {
    codes: /^(?:E(?:HOST|NET)UNREACH|ETIMEDOUT|UND_ERR_CONNECT_TIMEOUT)$/,
    cause: 'its host cannot be reached',
    mend: 'check the address, and any firewall on the way',
    permanent: false,
  },
  {
    codes: /^(?:ECONNRESET|EPIPE|UND_ERR_SOCKET|UND_ERR_RES_CONTENT_LENGTH_MISMATCH)$/,
    cause: 'the connection was closed before the whole reply came',
    mend: "if that goes on, check its server's log, and whether the port is for http or https",
    permanent: false,
  },
  {
    codes: /^Z_|^ERR__ERROR_/,
    cause: 'its compressed reply is damaged',
    mend: 'if that goes on, check that its PHP prints nothing before or after the reply',
    permanent: false,
  },
];

const OTHER_FAILURE = {
  cause: 'the connection failed',
  mend: 'check that its address is that of a web server',
  permanent: false,
};

/** The codes that mean that this machine has no way out by itself. */
const MAY_NEED_PROXY = /^(?:ENOTFOUND|EAI_|E(?:HOST|NET)UNREACH|ETIMEDOUT|UND_ERR_CONNECT_TIMEOUT)/;

export function errorCode(error: unknown): string {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === 'string' ? code : 'no reply';
}

function explain(error: unknown): { message: string; permanent: boolean } {
  const code = errorCode(error);
  const { cause, mend, permanent } = EXPLANATIONS.find(({ codes }) => codes.test(code)) ?? OTHER_FAILURE;
  return { message: `${cause} (${code}); ${mend}`, permanent };
}

/** What to say of an HTTP status that is known to be the proxy's own. */
export function proxyAnswer(variable: string, status: number): string {
  const proxy = `the proxy in ${variable}`;
  if (status === 407)
    return `${proxy} wants a user and password, or rejects those given (HTTP 407); set ${variable} to http://user:password@host:port`;
  if (status >= 500)
    return `${proxy} could not reach the wiki (HTTP ${status}); check the wiki's address, or list its host in NO_PROXY`;
  return `${proxy} refuses to connect to the wiki (HTTP ${status}); allow the wiki's host and port there, or list its host in NO_PROXY`;
}

/** Null if the failure came after the tunnel was open, and so is the wiki's. */
function proxyError(error: unknown, { variable }: OutboundProxy): ConnectionError | null {
  if (error instanceof UnreachableProxy) {
    const { message, permanent } = explain(error.cause);
    return new ConnectionError(`the proxy in ${variable} cannot be used: ${message}`, permanent);
  }
  // undici gives the status of a refused CONNECT only in its message.
  const status = Number(/^Proxy response \((\d+)\)/.exec((error as Error).message)?.[1]);
  if (status) return new ConnectionError(proxyAnswer(variable, status), status < 500 && status !== 429);
  if (errorCode(error) !== 'UND_ERR_PRX_CONN') return null;
  return new ConnectionError(
    `the proxy in ${variable} closed the connection without opening a tunnel; check that it is an HTTP proxy that allows CONNECT`,
    false,
  );
}

/** For the end of a message, where the failure may be either the wiki's or the proxy's. */
export function proxyNote(variable: string | null | undefined): string {
  return variable ? `. The request went through the proxy in ${variable}, which may be the cause` : '';
}

export function connectionError(error: unknown, url: URL, proxy: OutboundProxy | null): ConnectionError {
  const ofProxy = proxy && proxyError(error, proxy);
  if (ofProxy) return ofProxy;
  const { message, permanent } = explain(error);
  if (proxy || !MAY_NEED_PROXY.test(errorCode(error)))
    return new ConnectionError(message + proxyNote(proxy?.variable), permanent);
  const variable = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  return new ConnectionError(`${message}. If the gateway needs a proxy to reach it, set ${variable}`, permanent);
}
