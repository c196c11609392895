// The data source for TypeORM's command line: npx typeorm migration:show -d dist/ormconfig.js
import { DataSource } from 'typeorm';
import { dataSourceOptions, DEFAULT_DATABASE_URL, parseDatabaseUrl } from './src/store/engine/database-url';

const address = parseDatabaseUrl(process.env.DATABASE_URL ?? DEFAULT_DATABASE_URL);

export default new DataSource({ ...dataSourceOptions(address), logger: 'advanced-console' });
