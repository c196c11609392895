const { readFileSync } = require('node:fs');
const { join } = require('node:path');

/** The recipes of docs/cookbook.md, which are also GraphiQL's tabs and the cookbook test's cases. */
function readCookbook() {
  const text = readFileSync(join(__dirname, '../docs/cookbook.md'), 'utf8').replaceAll('\r\n', '\n');
  return text
    .split(/^### /m)
    .slice(1)
    .map((section) => {
      const block = (language) => new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``).exec(section)?.[1];
      const query = block('graphql');
      return {
        title: section.split('\n')[0],
        query,
        variables: block('json'),
        as: /^# As (Sample \w+)/m.exec(query)?.[1],
      };
    });
}

module.exports = { readCookbook };
