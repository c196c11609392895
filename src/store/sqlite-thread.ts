import { Worker } from 'node:worker_threads';
import type { StatementCounter } from './connection';
import { storeError } from './errors';
import type { Query, RawDb } from './sql';

interface Reply {
  rows?: unknown[];
  code?: string;
}

/** Given as text, so that it runs the same from the sources and from a build. */
const PROGRAM = `
  const { parentPort, workerData } = require('node:worker_threads');
  const Database = require(workerData.driver);
  let database;
  parentPort.on('message', ({ text, values }) => {
    try {
      database ??= new Database(workerData.path, { readonly: true });
      parentPort.postMessage({ rows: database.prepare(text).all(values) });
    } catch (error) {
      parentPort.postMessage({ code: error.code });
    }
  });`;

/** Reads a SQLite file on a thread of its own, one statement at a time. The thread starts on first use. */
export class SqliteThread implements RawDb {
  readonly dialect = 'sqlite';
  private worker: Worker | null = null;
  private readonly waiting: ((reply: Reply) => void)[] = [];

  constructor(
    private readonly path: string,
    private readonly counter: StatementCounter,
  ) {}

  private start(): Worker {
    const workerData = { driver: require.resolve('better-sqlite3'), path: this.path };
    const worker = new Worker(PROGRAM, { eval: true, workerData });
    let code = 'ECLOSED';
    worker.on('message', (reply: Reply) => {
      this.waiting.shift()?.(reply);
      if (this.waiting.length === 0) worker.unref();
    });
    worker.on('error', (error: { code?: string }) => (code = error.code ?? code));
    worker.on('exit', () => {
      this.worker = null;
      for (const answer of this.waiting.splice(0)) answer({ code });
    });
    return worker;
  }

  async all<Row>({ text, values }: Query<Row>): Promise<Row[]> {
    this.counter.logQuery(text);
    const worker = (this.worker ??= this.start());
    worker.ref();
    worker.postMessage({ text, values });
    const { rows, code } = await new Promise<Reply>((answer) => this.waiting.push(answer));
    if (!rows) throw storeError({ code });
    return rows as Row[];
  }

  async close(): Promise<void> {
    await this.worker?.terminate();
  }
}
