// Where a wiki's database replica is. No message here repeats a URL, which holds a password.
import { InputError } from '../policy/input-error';
import { Credential } from './credential';

export const REPLICA_URL_PREFIX = 'WIKIRIGHTS_REPLICA_URL_';

/** Its host and database may hold `{wiki}`. */
export interface ReplicaAddress {
  host: string;
  port: number;
  credential: Credential;
  database: string;
  prefix: string;
  ssl: boolean;
}

export interface ReplicaSettings {
  /** For every wiki that has no exception. */
  template: ReplicaAddress | null;
  /** By the name of their environment variable. Null leaves a wiki to its API. */
  exceptions: ReadonlyMap<string, ReplicaAddress | null>;
  centralAuth: ReplicaAddress | null;
  globalBlocking: ReplicaAddress | null;
  /** To each host. */
  connections: number;
  /** A replica that is further behind is not used. */
  maxLagMs: number;
}

const PLACEHOLDER = '{wiki}';
const DATABASE_NAME = /^[\w$-]{1,64}$/;

export function parseReplicaUrl(variable: string, text: string): ReplicaAddress {
  const [, login = '', host = '', port = '3306', database = '', query = ''] =
    /^(?:mysql|mariadb):\/\/([^/@]+)@(\[[\da-f:]+\]|(?:[\w.-]|\{wiki\})+)(?::(\d{1,5}))?\/([^?]+)(?:\?(.*))?$/i.exec(
      text,
    ) ?? [];
  const [user = '', ...password] = login.split(':');
  const decoded = (part: string): string | null => {
    try {
      return decodeURIComponent(part);
    } catch {
      return null;
    }
  };
  const [name, secret] = [decoded(user), decoded(password.join(':'))];
  if (!name || secret === null || !DATABASE_NAME.test(database.replaceAll(PLACEHOLDER, 'x')) || Number(port) > 65_535)
    throw new InputError(
      `${variable}: it must be mysql://USER:PASSWORD@HOST/DATABASE, with the user and password percent-encoded.`,
    );
  const options = new URLSearchParams(query);
  const prefix = options.get('prefix') ?? '';
  if (
    [...options].some(([key, value]) => (key === 'ssl' ? value !== 'true' : key !== 'prefix' || !/^\w+$/.test(value)))
  )
    throw new InputError(`${variable}: it takes the options ssl=true and prefix=TABLE_PREFIX.`);
  return {
    ...{ host: host.replace(/^\[|\]$/g, ''), port: Number(port), database, prefix, ssl: options.has('ssl') },
    credential: Credential.databaseLogin(name, secret),
  };
}

/** Null if the name could not stand in a host's or a database's. */
export function addressFor(template: ReplicaAddress, name: string): ReplicaAddress | null {
  const fill = (text: string): string => text.replaceAll(PLACEHOLDER, name);
  const usesName = (template.host + template.database).includes(PLACEHOLDER);
  if (usesName && !/^\w[\w-]*$/.test(name)) return null;
  return { ...template, host: fill(template.host), database: fill(template.database) };
}

/** A setting that is a whole URL, or a name to put in the template. */
export function sharedAddress(variable: string, text: string, template: ReplicaAddress | null): ReplicaAddress | null {
  if (text.includes('://')) return parseReplicaUrl(variable, text);
  if (!DATABASE_NAME.test(text)) throw new InputError(`${variable}: it must be a database's name, or a mysql:// URL.`);
  if (!template) return null;
  const address = addressFor(template, text);
  return address && (template.database.includes(PLACEHOLDER) ? address : { ...address, database: text });
}
