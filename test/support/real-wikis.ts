import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { MediaWiki } from '../../scripts/mediawiki.cjs';
import { Client } from '../../src/mediawiki/api/client';
import { Transport } from '../../src/mediawiki/api/transport';
import { Credential } from '../../src/mediawiki/credential';
import { atEnd, MARIADB, MEDIAWIKI, needing, scratchFolder } from './services';

const releaseIn = (home) =>
  /'MW_VERSION', '(\d+\.\d+)/.exec(readFileSync(join(home, 'includes/Defines.php'), 'utf8'))[1];

/** A suite for each MediaWiki folder that TEST_MEDIAWIKI lists. `install` serves a new wiki; `database` names its database. */
export function onEachMediaWiki(title, body) {
  for (const home of MEDIAWIKI?.split(delimiter) ?? ['']) {
    const release = home && releaseIn(home);
    const database = (name) => `wikirightstest${process.pid}v${release.replace('.', '')}${name}`;
    const install = async (name, settings) => {
      const wiki = await MediaWiki.install({
        home,
        mariadb: MARIADB,
        folder: scratchFolder(),
        database: database(name),
        settings,
      });
      atEnd(() => wiki.remove());
      await wiki.serve();
      return wiki;
    };
    needing(['TEST_MEDIAWIKI', 'TEST_MARIADB_URL'], `${title} ${release}`.trim(), () =>
      body({ install, database, release }),
    );
  }
}

/** A session on the wiki itself, with no gateway between. */
export function directClient(wiki, login, timeout = 60_000) {
  return new Client(
    new Transport('tests'),
    wiki.api,
    { timeout, retries: 0, waiting: 0 },
    Credential.botPassword(login.join(':')),
  );
}
