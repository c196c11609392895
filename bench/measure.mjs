import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const SCRIPT = fileURLToPath(new URL('load.lua', import.meta.url));
const CONNECTIONS = 16;

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
export const figure = (value) => Number(value.toPrecision(3)).toLocaleString('en');

export function table(headings, rows) {
  console.log(
    [headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n') + '\n',
  );
}

/** A process's resident memory in megabytes: `VmRSS` now, `VmHWM` at its peak. */
export function memory(pid, kind) {
  return Number(new RegExp(`${kind}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) / 1024;
}

/** One server under one kind of request. */
export class Load {
  runs = [];
  sent = 0;

  constructor(folder, server, request, variety = 200_000) {
    this.server = server;
    this.request = request;
    this.file = join(folder, `requests-${Math.random().toString(36).slice(2)}`);
    const line = (value) => (typeof value === 'string' ? value : JSON.stringify(value));
    writeFileSync(this.file, Array.from({ length: variety }, (_, n) => line(request(n))).join('\n'));
  }

  async run(seconds) {
    const { url, token = '-' } = this.server;
    const { stdout } = await promisify(execFile)('wrk', [
      '-t1',
      `-c${CONNECTIONS}`,
      `-d${seconds}s`,
      '--timeout',
      '30s',
      '-s',
      SCRIPT,
      url,
      '--',
      this.file,
      String(this.sent),
      token,
    ]);
    const result = JSON.parse(/RESULT (.*)/.exec(stdout)[1]);
    if (result.errors > 0) throw new Error(`${result.errors} requests to ${url} failed`);
    // Past those still in flight, and one that wrk draws to check the script.
    this.sent += result.requests + CONNECTIONS + 2;
    // wrk sees only the status, and GraphQL reports errors under 200.
    await ask(this.server, this.request(this.sent++));
    return { ...result, rate: result.requests / result.seconds };
  }

  of(key) {
    return median(this.runs.map((run) => run[key]));
  }
}

/** Warms each load up, then runs them in turn, so that a slow spell of the machine falls on all alike. */
export async function inTurn(loads, { runs, seconds }) {
  for (const load of loads) await load.run(Math.min(2, seconds));
  for (let run = 0; run < runs; run++) for (const load of loads) load.runs.push(await load.run(seconds));
}

export async function ask({ url, token }, request) {
  const post = {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${token}` },
    body: JSON.stringify(request),
  };
  const text = await (
    await (typeof request === 'string' ? fetch(url + request) : fetch(`${url}/graphql`, post))
  ).text();
  if (/"errors?":|"changed":false/.test(text)) throw new Error(`${url} answered ${text.slice(0, 300)}`);
  return text;
}
