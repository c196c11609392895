// Installs and runs real MediaWiki on loopback, for the tests and the benchmark.
const { execFile, spawn } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const { writeFileSync } = require('node:fs');
const { createServer } = require('node:net');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { promisify } = require('node:util');
const { createConnection } = require('mysql2/promise');

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

async function untilAnswering(url) {
  for (
    let tries = 0;
    !(await fetch(url).then(
      () => true,
      () => false,
    ));
    tries++
  ) {
    if (tries > 300) throw new Error(`Nothing answers at ${url}`);
    await sleep(100);
  }
}

const phpText = (text) => `'${text.replace(/['\\]/g, '\\$&')}'`;

class MediaWiki {
  /** `home` is MediaWiki's folder, `mariadb` the server's URL, and `settings` more PHP for this wiki. */
  static async install({ home, mariadb, folder, database, settings = '' }) {
    const wiki = Object.assign(new MediaWiki(), {
      home,
      database,
      port: await freePort(),
      config: join(folder, `${database}.php`),
    });
    const { host, username, password } = new URL(mariadb);
    const [user, secret] = [username, password].map(decodeURIComponent);
    await wiki.script(
      'install',
      '--dbserver',
      host,
      '--dbname',
      database,
      '--dbuser',
      user,
      `--dbpass=${secret}`,
      '--confpath',
      folder,
      '--pass',
      randomBytes(12).toString('hex'),
      'Test',
      'Installer',
    );
    writeFileSync(
      wiki.config,
      `<?php
      $wgServer = 'http://127.0.0.1:${wiki.port}';
      $wgScriptPath = '';
      $wgDBserver = ${phpText(host)};
      $wgDBname = '${database}';
      $wgDBuser = ${phpText(user)};
      $wgDBpassword = ${phpText(secret)};
      $wgSecretKey = '${randomBytes(32).toString('hex')}';
      $wgCacheDirectory = ${phpText(join(folder, database))};
      $wgJobRunRate = 0;
      $wgPingback = false;
      ${settings}`,
    );
    wiki.sql = await createConnection(`${mariadb.replace(/\/$/, '')}/${database}`);
    return wiki;
  }

  get api() {
    return `http://127.0.0.1:${this.port}/api.php`;
  }

  get env() {
    return { PATH: process.env.PATH, MW_CONFIG_FILE: this.config };
  }

  /** Runs a maintenance script, and returns what it printed. */
  async run(path, ...words) {
    return (await promisify(execFile)('php', [path, ...words], { env: this.env, cwd: this.home })).stdout;
  }

  script(name, ...words) {
    return this.run(join(this.home, 'maintenance', `${name}.php`), ...words);
  }

  /** Writes accounts, as a farm file has them, straight into the wiki's tables. */
  async addAccounts(accounts) {
    const stamp = (instant) => (instant ? new Date(instant).toISOString().replace(/\D/g, '').slice(0, 14) : null);
    const [[{ last }]] = await this.sql.query('SELECT MAX(user_id) AS last FROM user');
    const numbered = accounts.map((account, index) => ({ ...account, id: last + 1 + index }));
    const insert = (table, rows) => rows.length > 0 && this.sql.query(`INSERT INTO ${table} VALUES ?`, [rows]);
    await insert(
      'user (user_id, user_name, user_password, user_newpassword, user_email, user_touched, user_token, user_registration, user_editcount)',
      numbered.map(({ id, name, registeredAt, editCount = 0 }) => [
        id,
        name,
        '',
        '',
        '',
        stamp(1),
        '0'.repeat(32),
        stamp(registeredAt),
        editCount,
      ]),
    );
    await insert(
      'actor (actor_user, actor_name)',
      numbered.map(({ id, name }) => [id, name]),
    );
    await insert(
      'user_groups (ug_user, ug_group, ug_expiry)',
      numbered.flatMap(({ id, groups = [] }) => groups.map(({ group, expiresAt }) => [id, group, stamp(expiresAt)])),
    );
  }

  /** Returns the login and the password. */
  async botPassword(name, grants, label = 'bot') {
    const password = randomBytes(16).toString('hex');
    await this.script('createBotPassword', '--appid', label, '--grants', grants.join(), name, password);
    return [`${name}@${label}`, password];
  }

  /** With PHP's built-in server. */
  async serve() {
    // A change to the settings file counts from the next request.
    const words = ['-d', 'opcache.revalidate_freq=0', '-S', `127.0.0.1:${this.port}`, '-t', this.home];
    this.server = spawn('php', words, { env: this.env, stdio: 'ignore' });
    await untilAnswering(this.api);
  }

  async remove() {
    this.server?.kill();
    await this.sql.query(`DROP DATABASE ${this.database}`);
    await this.sql.end();
  }
}

module.exports = { MediaWiki, freePort, untilAnswering };
