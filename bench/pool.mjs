// Measures on MariaDB with a buffer pool that holds the tables.

async function readIntoPool(admin, database) {
  const [indexes] = await admin.query(
    'SELECT DISTINCT table_name AS name, index_name AS `index` FROM information_schema.statistics WHERE table_schema = ?',
    [database],
  );
  for (const { name, index } of indexes)
    await admin.query('SELECT COUNT(*) FROM ??.?? FORCE INDEX (??)', [database, name, index]);
}

/** Gives `work` the farms with MariaDB as their only store. The server gets its own pool back afterwards. */
export async function withPool(admin, gigabytes, farms, work) {
  const [[{ before }]] = await admin.query('SELECT @@innodb_buffer_pool_size AS `before`');
  await admin.query('SET GLOBAL innodb_buffer_pool_size = ?', [Math.round(gigabytes * 2 ** 30)]);
  try {
    for (const { urls } of farms) await readIntoPool(admin, new URL(urls.MariaDB).pathname.slice(1));
    await work(farms.map((farm) => ({ ...farm, urls: { [`MariaDB, ${gigabytes} GB pool`]: farm.urls.MariaDB } })));
  } finally {
    await admin.query('SET GLOBAL innodb_buffer_pool_size = ?', [Number(before)]);
  }
}
