import { maxHeaderSize, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { ConnectionError } from 'fastify';
import { formatted, type Failure } from './errors';

/** Closing a socket that has unread bytes resets it, and the client then loses the reply. So it gets this long to finish sending. */
const LINGER_MS = 1000;

const FAILURES: Record<string, Failure> = {
  HPE_HEADER_OVERFLOW: {
    status: 431,
    code: 'LIMIT_EXCEEDED',
    message: `The address and headers have more than ${maxHeaderSize} bytes. Send the operation by POST.`,
  },
  ERR_HTTP_REQUEST_TIMEOUT: { status: 408, code: 'BAD_REQUEST', message: 'The request took too long to arrive.' },
};
const MALFORMED: Failure = { status: 400, code: 'BAD_REQUEST', message: 'The request is not valid HTTP.' };

/** Answers a request that Node could not read, in the form of every other error. */
export function refuseUnreadableRequest({ code }: ConnectionError, socket: Socket): void {
  if (!socket.writable) return;
  const failure = FAILURES[code] ?? MALFORMED;
  const body = JSON.stringify({ errors: [formatted(failure)] });
  const head = [
    `HTTP/1.1 ${failure.status} ${STATUS_CODES[failure.status]}`,
    'Connection: close',
    'Content-Type: application/json',
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`);
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
}
