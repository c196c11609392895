// Follows a page of docs/walkthroughs as a reader would: types its `sh` blocks into a shell, and expects the output shown.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { ROOT } from './processes';
import { atEnd, eventually, scratchFolder } from './services';

/** After `sh` on a block's fence, where readers do not see it: the block does not end, so it gets a new terminal. */
const KEEPS_RUNNING = 'keeps-running';
const END_OF_BLOCK = '-- end of block --\n';
const PATIENCE_MS = 45_000;

/** A page cuts its tokens short. */
const TOKEN = /wr_[\w-]+…?/g;
/** Besides tokens, this is all that may differ from the output shown. */
const VARYING = {
  '<instant>': /\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z/g,
  '<age>': /\d+ seconds? ago/g,
  '<version>': /(?<=MediaWiki )1\.\d+\.\d+/g,
  // New wikis of different releases start with different system accounts.
  '<count>': /\d+(?= accounts read)/g,
  // How often the bar is drawn depends on the time taken.
  '': /^syncing \[.*\n/gm,
};

/** A suite that is skipped, by name, on a machine without a POSIX shell or curl. */
export function needingShell(title, body) {
  if (spawnSync('sh', ['-c', 'command -v curl']).status === 0) describe(title, body);
  else describe.skip(`${title} [set PATH to include sh and curl]`, body);
}

class Terminal {
  /** Standard output and standard error, since the last block that was compared. */
  unread = '';
  shell;

  constructor(cwd, env) {
    // With a process group of its own, the shell can be stopped together with all that it started.
    this.shell = spawn('sh', [], { cwd, env, detached: true, stdio: ['pipe', 'pipe', 'ignore'] });
    this.shell.stdout.setEncoding('utf8').on('data', (text) => (this.unread += text));
    const closed = once(this.shell, 'close');
    atEnd(() => {
      if (!this.shell.stdout.closed) process.kill(-this.shell.pid, 'SIGTERM');
      return closed;
    });
    this.type('exec 2>&1');
  }

  type(commands) {
    this.shell.stdin.write(`${commands}\n`);
  }

  /** Returns what the commands printed. */
  async run(commands) {
    this.type(`${commands}\nprintf %s '${END_OF_BLOCK}'`);
    await eventually(() => expect(this.unread).toContain(END_OF_BLOCK), PATIENCE_MS);
    const [printed] = this.unread.split(END_OF_BLOCK);
    this.unread = '';
    return printed;
  }
}

function readBlocks(page) {
  const text = readFileSync(join(ROOT, 'docs/walkthroughs', page), 'utf8').replaceAll('\r\n', '\n');
  return [...text.matchAll(/^```(\w*) ?(.*)\n([^]*?)^```$/gm)].map(({ 1: language, 2: mark, 3: body, index }) => ({
    language,
    keepsRunning: mark === KEEPS_RUNNING,
    body,
    place: `${page}:${text.slice(0, index).split('\n').length}`,
  }));
}

/** Opens terminals in an empty folder, where `wikirights` and `npm start` run what has been built. */
function terminalOpener() {
  const folder = scratchFolder();
  const bin = scratchFolder();
  const wikirights = `#!/bin/sh\nexec node '${join(ROOT, 'dist/src/cli/main.js')}' "$@"\n`;
  writeFileSync(join(bin, 'wikirights'), wikirights, { mode: 0o755 });
  for (const name of ['package.json', 'scripts']) symlinkSync(join(ROOT, name), join(folder, name));
  const env = {
    PATH: [bin, dirname(process.execPath), process.env.PATH].join(delimiter),
    HOME: folder,
    PORT: '0',
    // `prestart` would install and build, under the feet of the other suites.
    npm_config_ignore_scripts: 'true',
    npm_config_loglevel: 'silent',
    npm_config_update_notifier: 'false',
  };
  return () => new Terminal(folder, env);
}

function comparable(text, language) {
  let masked = text.replace(TOKEN, '<token>');
  for (const [mask, pattern] of Object.entries(VARYING)) masked = masked.replace(pattern, mask);
  return language === 'json' ? JSON.parse(masked) : masked.split('\n').filter((line) => line.trim() !== '');
}

/**
 * A `text` or `json` block after an `sh` block is all that those commands print; with none, they must print nothing.
 * A further output block is what the latest block that keeps running has printed since.
 * `actual` maps the page's ports, names and passwords to those of this run.
 */
export async function followWalkthrough(page, actual = {}) {
  const replacements = new Map(Object.entries({ ...actual, '--port 4000': '--port 0' }));
  const ownHosts = () => [...replacements.values()].filter((to) => /^:\d+$/.test(to)).map((to) => `127.0.0.1${to}`);
  const inThisRun = (text) => [...replacements].reduce((result, [from, to]) => result.replaceAll(from, to), text);

  function expectShown(printed, { language, body, place }) {
    // The gateway takes any free port, and says which where the page first shows its address.
    const port = /(?<=127\.0\.0\.1):\d+/.exec(printed)?.[0];
    if (port && body.includes(':4000') && !replacements.has(':4000')) replacements.set(':4000', port);
    expect({ [place]: comparable(printed, language) }).toEqual({ [place]: comparable(inThisRun(body), language) });
    // The reader pastes these tokens into later commands.
    const tokens = printed.match(TOKEN);
    body.match(TOKEN)?.forEach((shown, index) => replacements.set(shown, tokens[index]));
  }

  async function expectShownSoon(terminal, block) {
    await eventually(() => expectShown(terminal.unread, block), PATIENCE_MS);
    terminal.unread = '';
  }

  const openTerminal = terminalOpener();
  const main = openTerminal();
  let latest;
  const blocks = readBlocks(page);
  expect(blocks).not.toEqual([]);
  while (blocks.length > 0) {
    const block = blocks.shift();
    if (block.language !== 'sh') {
      await expectShownSoon(latest, block);
      continue;
    }
    const commands = inThisRun(block.body);
    // An address that the page only gives as an example must never be called.
    for (const [, host] of commands.matchAll(/https?:\/\/([\w.:-]+)/g)) expect(ownHosts()).toContain(host);
    if (block.keepsRunning) {
      latest = openTerminal();
      latest.type(commands);
      continue;
    }
    const printed = await main.run(commands);
    const showsOutput = blocks.length > 0 && blocks[0].language !== 'sh';
    expectShown(printed, showsOutput ? blocks.shift() : { ...block, body: '' });
  }
}
