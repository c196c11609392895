import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import { BOT_PASSWORD_PREFIX, HTTP_AUTH_PREFIX, type WikiClientSettings } from '../mediawiki/clients';
import { Credential } from '../mediawiki/credential';
import { readProxySettings } from '../mediawiki/proxy-settings';
import {
  parseReplicaUrl,
  REPLICA_URL_PREFIX,
  sharedAddress,
  type ReplicaSettings,
} from '../mediawiki/replica-settings';
import { wikiId } from '../policy/config-format';
import { InputError } from '../policy/input-error';
import { DEFAULT_DATABASE_URL, parseDatabaseUrl, STATEMENT_SECONDS } from '../store/engine/database-url';
import type { FollowSettings } from '../sync/follow/follower';
import { LIMITS } from './load/limits';

export interface Settings {
  databaseUrl: string;
  /** How long one read of the database may take. */
  statementSeconds: number;
  /** Requests a minute for one caller; 0 for no limit. */
  rateLimit: number;
  /** The highest cost of one request, for a caller without `apihighlimits`. */
  costLimit: number;
  corsOrigins: string[];
  trustedProxies: string[];
  logLevel: string;
  wikiClients: WikiClientSettings;
  /** With an interval of 0, this gateway leaves syncing to others. */
  syncing: FollowSettings;
}

/** Below this, nobody could sign in or make a bulk change. */
const MIN_COST_LIMIT = 60_000;

const whole = (fallback: number, least = 0): z.ZodType<number> =>
  z
    .string()
    .regex(/^\d{1,8}$/, 'it must be a whole number')
    .transform(Number)
    .refine((value) => value >= least, `it must be at least ${least}`)
    .default(fallback);

const listOf = (valid: (item: string) => boolean, expected: string): z.ZodType<string[]> =>
  z
    .string()
    .transform((text) => text.split(',').map((item) => item.trim()))
    .refine((items) => items.every(valid), `it must be ${expected}, separated by commas`)
    .default([]);

const credential = (parse: (text: string) => Credential | null, expected: string): z.ZodType<Credential | null> =>
  z.string().transform(parse).refine(Boolean, `it must be ${expected}`).default(null);

const variables = z.strictObject({
  WIKIRIGHTS_RATE_LIMIT: whole(1200),
  WIKIRIGHTS_COST_LIMIT: whole(LIMITS.cost, MIN_COST_LIMIT),
  WIKIRIGHTS_STATEMENT_SECONDS: whole(STATEMENT_SECONDS, 1),
  WIKIRIGHTS_CORS_ORIGINS: listOf(
    (item) => URL.canParse(item) && new URL(item).origin === item,
    'origins such as https://tools.example.org, with no path',
  ),
  WIKIRIGHTS_TRUSTED_PROXIES: listOf(
    (item) => /[.:]/.test(item) && (ipaddr.isValid(item) || ipaddr.isValidCIDR(item)),
    'addresses or CIDR ranges',
  ),
  WIKIRIGHTS_LOG_LEVEL: z
    .enum(['debug', 'info', 'warn', 'error', 'silent'], 'it must be debug, info, warn, error or silent')
    .default('info'),
  WIKIRIGHTS_CONTACT: z
    .string()
    .regex(/^[ -~]{3,200}$/, 'it must be an e-mail address or a web page, in ASCII')
    .optional(),
  WIKIRIGHTS_SYNC_SECONDS: whole(60),
  WIKIRIGHTS_RECONCILE_SECONDS: whole(6 * 3600, 1),
  WIKIRIGHTS_CONFIRM_SECONDS: whole(15 * 60, 1),
  WIKIRIGHTS_CACHE_SECONDS: whole(60, 1),
  WIKIRIGHTS_WIKI_TIMEOUT_MS: whole(3000, 50),
  WIKIRIGHTS_REQUESTS_PER_MINUTE: whole(0, 10),
  WIKIRIGHTS_REPLICA_URL: z.string().optional(),
  WIKIRIGHTS_REPLICA_CENTRALAUTH: z.string().default('centralauth'),
  WIKIRIGHTS_REPLICA_GLOBALBLOCKING: z.string().optional(),
  WIKIRIGHTS_REPLICA_CONNECTIONS: whole(4, 1),
  WIKIRIGHTS_REPLICA_MAX_LAG_SECONDS: whole(10, 1),
  WIKIRIGHTS_REPLICA_SYNC_SECONDS: whole(5, 1),
  WIKIRIGHTS_READER_BOT_PASSWORD: credential(Credential.botPassword, 'a bot password, as Name@bot:password'),
  WIKIRIGHTS_READER_OAUTH_TOKEN: credential(Credential.oauthToken, 'an OAuth 2 access token'),
  WIKIRIGHTS_SIGN_IN_WIKI: wikiId.optional(),
  WIKIRIGHTS_SIGN_IN_SECONDS: whole(4 * 3600, 1),
  WIKIRIGHTS_OAUTH_CLIENT_ID: z
    .string()
    .regex(/^[\w-]{1,100}$/, "it must be the client's key, as the wiki showed it")
    .optional(),
  WIKIRIGHTS_OAUTH_CLIENT_SECRET: credential(Credential.oauthToken, "the client's secret, as the wiki showed it"),
});

function replicaSettings(
  data: z.output<typeof variables>,
  exceptions: readonly (readonly [string, string])[],
): ReplicaSettings {
  const { WIKIRIGHTS_REPLICA_URL: url, WIKIRIGHTS_REPLICA_CENTRALAUTH: central } = data;
  const template = url ? parseReplicaUrl('WIKIRIGHTS_REPLICA_URL', url) : null;
  return {
    template,
    exceptions: new Map(
      exceptions.map(([name, value]) => [name, value === 'none' ? null : parseReplicaUrl(name, value)]),
    ),
    centralAuth: sharedAddress('WIKIRIGHTS_REPLICA_CENTRALAUTH', central, template),
    globalBlocking: sharedAddress(
      'WIKIRIGHTS_REPLICA_GLOBALBLOCKING',
      data.WIKIRIGHTS_REPLICA_GLOBALBLOCKING ?? central,
      template,
    ),
    connections: data.WIKIRIGHTS_REPLICA_CONNECTIONS,
    maxLagMs: data.WIKIRIGHTS_REPLICA_MAX_LAG_SECONDS * 1000,
  };
}

/** Reads the environment. A setting that is wrong or misspelt stops the start; no message repeats a value. */
export function readSettings(environment: NodeJS.ProcessEnv): Settings {
  const given = Object.entries(environment).flatMap(([name, value]) =>
    name.startsWith('WIKIRIGHTS_') && value ? [[name, value] as const] : [],
  );
  const botPasswords = new Map(given.filter(([name]) => name.startsWith(BOT_PASSWORD_PREFIX)));
  for (const [name, value] of botPasswords)
    if (!Credential.botPassword(value))
      throw new InputError(`${name}: it must be a bot password, as Name@bot:password.`);

  const httpAuth = new Map(given.filter(([name]) => name.startsWith(HTTP_AUTH_PREFIX)));
  for (const [name, value] of httpAuth)
    if (!value.includes(':')) throw new InputError(`${name}: it must be user:password.`);

  const replicaUrls = given.filter(([name]) => name.startsWith(REPLICA_URL_PREFIX));
  // Container platforms add variables named after a service, such as WIKIRIGHTS_PORT and WIKIRIGHTS_SERVICE_HOST.
  const ours = given.filter(
    ([name]) =>
      !botPasswords.has(name) &&
      !httpAuth.has(name) &&
      !name.startsWith(REPLICA_URL_PREFIX) &&
      !/_(?:PORT|SERVICE)(?:_|$)/.test(name),
  );
  const { data, error } = variables.safeParse(Object.fromEntries(ours));
  if (!data) {
    const faults = error.issues.map((issue) =>
      issue.code === 'unrecognized_keys'
        ? `${issue.keys.join(', ')}: there is no such setting. See docs/operations.md.`
        : `${String(issue.path[0])}: ${issue.message}.`,
    );
    throw new InputError(faults.join('\n'));
  }
  if (data.WIKIRIGHTS_READER_BOT_PASSWORD && data.WIKIRIGHTS_READER_OAUTH_TOKEN)
    throw new InputError('Set WIKIRIGHTS_READER_BOT_PASSWORD or WIKIRIGHTS_READER_OAUTH_TOKEN, and not both.');
  if (data.WIKIRIGHTS_OAUTH_CLIENT_SECRET && !data.WIKIRIGHTS_OAUTH_CLIENT_ID)
    throw new InputError('WIKIRIGHTS_OAUTH_CLIENT_SECRET needs WIKIRIGHTS_OAUTH_CLIENT_ID.');
  const databaseUrl = environment.DATABASE_URL || DEFAULT_DATABASE_URL;
  parseDatabaseUrl(databaseUrl);
  const { WIKIRIGHTS_SYNC_SECONDS: interval, WIKIRIGHTS_RECONCILE_SECONDS: reconcile } = data;
  return {
    databaseUrl,
    rateLimit: data.WIKIRIGHTS_RATE_LIMIT,
    costLimit: data.WIKIRIGHTS_COST_LIMIT,
    statementSeconds: data.WIKIRIGHTS_STATEMENT_SECONDS,
    corsOrigins: data.WIKIRIGHTS_CORS_ORIGINS,
    trustedProxies: data.WIKIRIGHTS_TRUSTED_PROXIES,
    logLevel: data.WIKIRIGHTS_LOG_LEVEL,
    wikiClients: {
      contact: data.WIKIRIGHTS_CONTACT ?? null,
      botPasswords,
      httpAuth,
      confirmSeconds: data.WIKIRIGHTS_CONFIRM_SECONDS,
      timeoutMs: data.WIKIRIGHTS_WIKI_TIMEOUT_MS,
      cacheSeconds: data.WIKIRIGHTS_CACHE_SECONDS,
      proxies: readProxySettings(environment),
      replicas: replicaSettings(data, replicaUrls),
      budget: data.WIKIRIGHTS_REQUESTS_PER_MINUTE || null,
      reader: data.WIKIRIGHTS_READER_OAUTH_TOKEN ?? data.WIKIRIGHTS_READER_BOT_PASSWORD,
      signIn: {
        wiki: data.WIKIRIGHTS_SIGN_IN_WIKI ?? null,
        seconds: data.WIKIRIGHTS_SIGN_IN_SECONDS,
        clientId: data.WIKIRIGHTS_OAUTH_CLIENT_ID ?? null,
        clientSecret: data.WIKIRIGHTS_OAUTH_CLIENT_SECRET,
      },
    },
    syncing: {
      intervalMs: interval * 1000,
      replicaIntervalMs: Math.min(interval, data.WIKIRIGHTS_REPLICA_SYNC_SECONDS) * 1000,
      reconcileAfterMs: reconcile * 1000,
    },
  };
}
