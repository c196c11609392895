import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { MediaWiki } from '../../scripts/mediawiki.cjs';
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
