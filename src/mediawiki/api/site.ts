import { z } from 'zod';
import { BUILT_IN_GROUPS } from '../../policy/documents';
import { sortedUnique, type Condition, type GroupDocument, type PolicyDocument } from '../../policy/model';
import { NAMESPACE } from '../../policy/page';
import { WikiError } from '../errors';
import { LOG_TYPES, type LogName } from '../log-types';
import type { Site } from '../model';
import { describeOldVersion, isAtLeast } from '../version';
import {
  flag,
  instant,
  isAboutRequest,
  list,
  map,
  names,
  NAMES_WITH_HIGH_LIMITS,
  parseReply,
  text,
  type Api,
} from './replies';

const changeList = names.default([]);
const siteReply = z.object({
  curtimestamp: instant,
  query: z.object({
    general: z.object({
      wikiid: z.string(),
      generator: z.string(),
      server: z.string().optional(),
      script: z.string().optional(),
      uploadsenabled: z.boolean().optional(),
      readonly: flag,
      centralidlookupprovider: z.string().optional(),
    }),
    usergroups: list(
      z.object({
        name: text,
        rights: names,
        add: changeList,
        remove: changeList,
        'add-self': changeList,
        'remove-self': changeList,
      }),
    ),
    restrictions: z.object({ levels: names, types: names.optional() }),
    autocreatetempuser: z.object({ enabled: flag }).optional(),
    namespaces: list(
      z.object({
        id: z.number(),
        name: text,
        canonical: text.optional(),
        case: z.string().optional(),
        subpages: flag,
        namespaceprotection: text.default(''),
      }),
    ).default([]),
    namespacealiases: list(z.object({ id: z.number(), alias: text })).default([]),
    autopromote: map(z.unknown()).default({}),
    autopromoteonce: map(map(z.unknown())).default({}),
  }),
});

const versionReply = z.object({ query: z.object({ general: z.object({ generator: z.string() }) }) });
/** Older wikis lack parts of the API that every answer needs. Between this and the oldest supported, it may work. */
const OLDEST_READABLE = '1.35';
/** Since 1.41 everyone has these, and no group lists them. */
const IMPLICIT_RIGHTS = [
  'changeemail',
  'confirmemail',
  'linkpurge',
  'mailpassword',
  'purge',
  'renderfile',
  'renderfile-nonstandard',
  'stashbasehtml',
  'stashedit',
];

const paraminfoReply = z.object({
  paraminfo: z.object({
    modules: list(
      z.object({
        path: z.string(),
        parameters: list(z.object({ name: z.string(), type: z.unknown(), limit: z.number().optional() })),
      }),
    ).default([]),
  }),
});

const leaf = z.object({ condname: z.string(), params: list(z.unknown()) });

/** A condition of `siprop=autopromote`; null if any part of it is one that we cannot judge. */
export function translateCondition(node: unknown): Condition | null {
  if (typeof node !== 'object' || node === null) return null;
  const { condname, params } = leaf.safeParse(node).data ?? {};
  if (params) {
    const amount = params[0] === undefined || params[0] === null ? NaN : Number(params[0]);
    if (condname === 'APCOND_EMAILCONFIRMED') return { emailConfirmed: true };
    if (condname === 'APCOND_INGROUPS') return { inGroups: params.map(String) };
    if (Number.isNaN(amount)) return null;
    if (condname === 'APCOND_EDITCOUNT') return { editCount: amount };
    if (condname === 'APCOND_AGE') return { ageSeconds: amount };
    return condname === 'APCOND_AGE_FROM_EDIT' ? { firstEditAgeSeconds: amount } : null;
  }
  const { operand = '&', ...children } = node as Record<string, unknown>;
  const parts = Object.values(children).map(translateCondition);
  if (parts.length === 0 || !parts.every((part) => part !== null)) return null;
  if (operand === '^') return { all: [{ any: parts.slice(0, 2) }, { none: [{ all: parts.slice(0, 2) }] }] };
  return operand === '&' ? { all: parts } : operand === '|' ? { any: parts } : operand === '!' ? { none: parts } : null;
}

interface ParameterInfo {
  /** The values that a parameter takes, where the module lists them. Undefined if there is no such parameter. */
  (module: string, parameter: string): string[] | undefined;
  /** How many values this reader may give it. */
  limit(module: string, parameter: string): number;
}

/** A wiki that has turned `action=paraminfo` off seems to have no parameters, so nothing that needs one is attempted. */
export async function readParameters(api: Api, modules: string): Promise<ParameterInfo> {
  const reply = await api.query({ action: 'paraminfo', modules }).catch((error: unknown) => {
    if (!isAboutRequest(error)) throw error;
    const cause = `it refuses action=paraminfo (${error.apiCode}), so a group that grants nothing is not listed; turn that on again in $wgAPIModules`;
    api.setAside?.({ kind: 'module', name: 'paraminfo', cause });
    return { paraminfo: {} };
  });
  const { paraminfo } = parseReply(paraminfoReply, reply);
  const find = (module: string, parameter: string): { type: unknown; limit?: number } | undefined =>
    paraminfo.modules.find(({ path }) => path === module)?.parameters.find(({ name }) => name === parameter);
  const values = (module: string, parameter: string): string[] | undefined => {
    const found = find(module, parameter);
    return found && (names.safeParse(found.type).data ?? []);
  };
  return Object.assign(values, { limit: (module: string, parameter: string) => find(module, parameter)?.limit ?? 0 });
}

interface Offers {
  logTypes: string[];
  globalBlocking: boolean;
  blocksAccountsGlobally: boolean;
}

const extensionsReply = z.object({ query: z.object({ extensions: list(z.object({ name: text })) }) });

/** By the API's own parameters or, if those are not known, by the wiki's extensions. Missing global blocks would widen a grant. */
async function readOffers(api: Api, values: ParameterInfo, generator: string): Promise<Offers> {
  const logTypes = values('query+logevents', 'type');
  if (logTypes || values('query+allusers', 'group'))
    return {
      logTypes: logTypes ?? [],
      globalBlocking: values('query+globalblocks', 'prop') !== undefined,
      blocksAccountsGlobally: values('query+globalblocks', 'targets') !== undefined,
    };
  const reply = await api.query({ action: 'query', meta: 'siteinfo', siprop: 'extensions' });
  const has = (extension: string): boolean =>
    parseReply(extensionsReply, reply).query.extensions.some(({ name }) => name === extension);
  const logs: LogName[] = ['groups', 'blocks'];
  if (has('Renameuser') || isAtLeast(generator, '1.40')) logs.push('renames');
  if (has('CentralAuth')) logs.push('globalGroups', 'locks', 'globalRenames');
  if (has('GlobalBlocking')) logs.push('globalBlocks');
  return {
    logTypes: logs.map((name) => LOG_TYPES[name]),
    globalBlocking: has('GlobalBlocking'),
    blocksAccountsGlobally: has('GlobalBlocking') && isAtLeast(generator, '1.42'),
  };
}

export async function readSite(api: Api): Promise<Site> {
  const siprop =
    'general|usergroups|restrictions|namespaces|namespacealiases|autopromote|autopromoteonce|autocreatetempuser';
  const reply = await api.query({ action: 'query', meta: 'siteinfo', siprop, curtimestamp: '1' });
  const version = versionReply.safeParse(reply).data?.query.general.generator ?? '';
  if (/\d\.\d/.test(version) && !isAtLeast(version, OLDEST_READABLE))
    throw new WikiError('refused', describeOldVersion(version));
  const { query, curtimestamp } = parseReply(siteReply, reply);
  // Site info omits a group that grants nothing itself. The API's own parameter lists every assignable one.
  const values = await readParameters(api, 'query+allusers|query+logevents|query+globalblocks|query+globalusers|block');
  const implicit = [...BUILT_IN_GROUPS, 'autoconfirmed'];
  const listedGroups = query.usergroups.map(({ name }) => name).filter((name) => !implicit.includes(name));
  const assignable = sortedUnique(values('query+allusers', 'group') ?? listedGroups);
  const offers = await readOffers(api, values, query.general.generator);

  const groups = new Map<string, GroupDocument>(assignable.map((name) => [name, { rights: [] }]));
  for (const { name, rights, add, remove, 'add-self': addSelf, 'remove-self': removeSelf } of query.usergroups) {
    groups.set(name, {
      rights: sortedUnique(rights),
      add,
      remove,
      addSelf,
      removeSelf,
      implicit: !assignable.includes(name),
    });
  }
  for (const [key, conditions] of [
    ['autopromote', query.autopromote],
    ['autopromoteOnce', query.autopromoteonce.onEdit ?? {}],
  ] as const) {
    for (const [name, condition] of Object.entries(conditions)) {
      groups.set(name, {
        implicit: !assignable.includes(name),
        ...groups.get(name),
        [key]: translateCondition(condition),
      });
    }
  }

  const { wikiid, generator, server, script, centralidlookupprovider, uploadsenabled, readonly } = query.general;
  const namespaceNames = query.namespaces.map(({ id, name, canonical = '' }) => {
    const aliases = query.namespacealiases.flatMap((each) => (each.id === id ? each.alias : []));
    return [id, [...new Set([name, canonical, ...aliases])].filter((each) => each !== '')] as const;
  });
  const protectedNamespaces = query.namespaces
    .filter(({ namespaceprotection }) => namespaceprotection !== '')
    .map(({ id, namespaceprotection }) => [id, namespaceprotection.split('|')] as const);
  const url = server && /^(?:https?:)?\/\//.test(server) ? server.replace(/^\/\//, 'https://') : null;
  const policy: PolicyDocument = {
    namespaces: Object.fromEntries(namespaceNames),
    caseSensitiveNamespaces: query.namespaces.flatMap((each) => (each.case === 'case-sensitive' ? each.id : [])),
    groups: Object.fromEntries(groups),
    protectionLevels: query.restrictions.levels.filter((level) => level !== ''),
    protectionTypes: query.restrictions.types,
    namespaceProtection: { '8': ['editinterface'], ...Object.fromEntries(protectedNamespaces) },
    userSubpages: query.namespaces.find(({ id }) => id === NAMESPACE.user)?.subpages,
    uploadsEnabled: uploadsenabled,
    temporaryAccounts: query.autocreatetempuser?.enabled,
    partialActionBlocks: values('block', 'partial') && values('block', 'actionrestrictions') !== undefined,
    implicitRights: isAtLeast(generator, '1.41') ? IMPLICIT_RIGHTS : undefined,
  };
  return {
    reported: {
      wikiId: wikiid,
      generator,
      centralAuth: centralidlookupprovider === 'CentralAuth',
      policy,
      logTypes: offers.logTypes,
      visibleRights: null,
      script: url && script && URL.canParse(script, url) ? new URL(script, url).href : undefined,
      readOnly: readonly,
      globalBlocking: offers.globalBlocking,
      batchesGlobalUsers: values('query+globalusers', 'users') !== undefined,
      features: [
        ...(offers.blocksAccountsGlobally ? ['bgtargets'] : []),
        ...(values.limit('query+allusers', 'group') >= NAMES_WITH_HIGH_LIMITS ? ['highlimits'] : []),
      ],
    },
    url,
    isPrivate: !groups.get('*')?.rights?.includes('read'),
    assignable,
    now: curtimestamp,
    position: curtimestamp,
  };
}

export async function readNamespaceNames(api: Api): Promise<Map<number, string>> {
  const shape = z.object({ query: z.object({ namespaces: list(z.object({ id: z.number(), name: z.string() })) }) });
  const { query } = parseReply(shape, await api.query({ action: 'query', meta: 'siteinfo', siprop: 'namespaces' }));
  return new Map(query.namespaces.map(({ id, name }) => [id, name]));
}
