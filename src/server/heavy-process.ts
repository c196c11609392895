import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request as send, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { buffer } from 'node:stream/consumers';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from './errors';
import { clientLeft } from './lanes';
import { LIMITS } from './limits';
import type { Sent } from './metrics';
import type { Operation } from './query-limits';
import { searchOf } from './search-parameters';
import { LARGE_YOUNG_GENERATION } from './workers';

export const LOOPBACK = '127.0.0.1';
export const SECRET_HEADER = 'x-wikirights-parent';

interface Address {
  port: number;
  secret: string;
}

export type Report = Address | { sent: Sent };

/** The text of a persisted query goes into the URL of a GET, percent-encoded. */
const NODE_OPTIONS = [LARGE_YOUNG_GENERATION, `--max-http-header-size=${4 * LIMITS.bodyBytes}`];
const OF_ONE_HOP = /^(?:connection|keep-alive|transfer-encoding|content-length|expect|upgrade|x-forwarded-.*)$/;
const IDLE_SOCKET_MS = 5000;
const PAUSE_AFTER_FAILED_START_MS = 5000;

function passedOn(headers: IncomingHttpHeaders): IncomingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !OF_ONE_HOP.test(name)));
}

/** The request as it came, but with the text of its persisted queries, which only this process may know. */
function withTexts({ method, url, body }: FastifyRequest, operations: Operation[]): { path: string; body?: string } {
  if (method === 'POST')
    return { path: '/graphql', body: JSON.stringify(Array.isArray(body) ? operations : operations[0]) };
  const search = searchOf(url);
  if (!search.has('query')) search.set('query', String(operations[0]?.query));
  return { path: `/graphql?${search.toString()}` };
}

/**
 * A second gateway, in a child process, for queries that are not small. graphql-js cannot be interrupted, so in one
 * process a look-up waits for them. If the child ends, its queries fail, and the next one starts another.
 */
export class HeavyProcess {
  /** By all the children so far. */
  readonly sent: Sent = { statements: 0, wikiRequests: 0 };
  /** The global one can be set to use a proxy, which must not see callers' tokens. */
  private readonly agent = new Agent({ keepAlive: true, timeout: IDLE_SOCKET_MS });
  private child: ChildProcess | null = null;
  private address: Promise<Address> | null = null;

  private constructor(
    private readonly program: string,
    private readonly log: Logger,
  ) {}

  static async start(program: string, log: Logger): Promise<HeavyProcess> {
    const heavy = new HeavyProcess(program, log);
    process.once('exit', () => heavy.child?.kill('SIGKILL'));
    await (heavy.address = heavy.startChild());
    return heavy;
  }

  private startChild(): Promise<Address> {
    const execArgv = [...process.execArgv, ...NODE_OPTIONS];
    const child = (this.child = fork(this.program, { execArgv, stdio: ['ignore', 'ignore', 'inherit', 'ipc'] }));
    const before = { ...this.sent };
    let started = false;
    return new Promise((resolve, reject) => {
      child.on('message', (report: Report) => {
        started = true;
        if (!('sent' in report)) return resolve(report);
        for (const what of ['statements', 'wikiRequests'] as const) this.sent[what] = before[what] + report.sent[what];
      });
      const ended = (cause: string | number | null): void => {
        if (this.child !== child) return;
        this.child = null;
        if (cause !== 0) this.log.error({ cause }, 'the process for large queries ended');
        if (started) this.address = null;
        else setTimeout(() => (this.address = null), PAUSE_AFTER_FAILED_START_MS).unref();
        reject(new Error('The process for large queries did not start.'));
      };
      child.on('exit', (code, signal) => ended(code ?? signal)).on('error', ({ message }) => ended(message));
    });
  }

  /** The child reads the caller's token and applies the limits again. */
  async answer(
    request: FastifyRequest,
    reply: FastifyReply,
    operations: Operation[],
  ): Promise<{ status: number; headers: IncomingHttpHeaders; body: Buffer }> {
    const { port, secret } = await (this.address ??= this.startChild());
    const { path, body } = withTexts(request, operations);
    const { method, ip, id, socket } = request;
    const headers = {
      ...passedOn(request.headers),
      'x-forwarded-for': ip,
      'x-request-id': id,
      [SECRET_HEADER]: secret,
    };
    try {
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        const asked = send({ agent: this.agent, host: LOOPBACK, port, method, path, headers }, resolve);
        asked.on('error', reject).end(body);
        // The child then drops a query that is still waiting for its turn.
        if (socket.destroyed) asked.destroy();
        else reply.raw.once('close', () => asked.destroy());
      });
      return { status: response.statusCode ?? 500, headers: passedOn(response.headers), body: await buffer(response) };
    } catch (error) {
      throw socket.destroyed ? clientLeft() : error;
    }
  }

  async stop(): Promise<void> {
    const { child } = this;
    this.agent.destroy();
    if (!child) return;
    if (child.connected) child.disconnect();
    await once(child, 'exit');
  }
}
