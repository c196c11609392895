import { spawn, type ChildProcess } from 'node:child_process';
import { constants, setPriority } from 'node:os';
import type { StatementCounter } from './connection';
import { storeError, TIMED_OUT } from '../errors';
import type { Query, RawDb } from './sql';

interface Reply {
  rows?: unknown[];
  code?: string;
}

/** Given as text, so that it runs the same from the sources and from a build. It ends when its parent does. */
const PROGRAM = `
const [driver, path] = process.argv.slice(1);
const Database = require(driver);
let database;
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
process.on('message', ({ text, values }) => {
  try {
    database ??= new Database(path, { readonly: true });
    process.send({ rows: database.prepare(text).all(values) });
  } catch (error) {
    process.send({ code: error.code });
  }
});`;

const IDLE_MS = 60_000;

/**
 * Reads a SQLite file in a process of low priority, which starts on first use. The driver blocks while a statement runs
 * and cannot interrupt one, so this is how a statement is kept apart and stopped. It takes one at a time.
 */
export class SqliteProcess implements RawDb {
  readonly dialect = 'sqlite';
  private child: ChildProcess | null = null;
  private answer: ((reply: Reply) => void) | null = null;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly path: string,
    private readonly counter: StatementCounter,
    private readonly limitMs: number,
  ) {}

  private start(): ChildProcess {
    const words = ['--eval', PROGRAM, require.resolve('better-sqlite3'), this.path];
    const child = spawn(process.execPath, words, { stdio: ['ignore', 'ignore', 'ignore', 'ipc'], windowsHide: true });
    child.on('message', (reply: Reply) => child === this.child && this.answer?.(reply));
    for (const event of ['error', 'exit']) child.on(event, () => child === this.child && this.close());
    child.once('spawn', () => {
      try {
        if (child.pid) setPriority(child.pid, constants.priority.PRIORITY_BELOW_NORMAL);
      } catch {
        // It has ended already, or the gateway's own priority is lower still.
      }
    });
    child.unref();
    child.channel?.unref();
    return child;
  }

  async all<Row>({ text, values }: Query<Row>): Promise<Row[]> {
    this.counter.logQuery(text);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.close(TIMED_OUT), this.limitMs);
    const { rows, code } = await new Promise<Reply>((answer) => {
      this.answer = answer;
      (this.child ??= this.start()).send({ text, values });
    });
    this.answer = null;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.close(), IDLE_MS).unref();
    if (!rows) throw storeError({ code });
    return rows as Row[];
  }

  /** A statement that is under way fails with `code`. */
  close(code = 'ECLOSED'): void {
    clearTimeout(this.timer);
    this.child?.kill('SIGKILL');
    this.child = null;
    this.answer?.({ code });
  }
}
