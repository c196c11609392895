import { z } from 'zod';
import type { Reported } from '../../policy/farm';
import { sortedUnique } from '../../policy/model';
import { PROBE_PAGE } from '../../policy/uncertainty';
import type { HiddenSettings } from '../model';
import { isAboutRequest, list, map, names, type Api, type Parameters } from './replies';

/** The hooks through which an extension can change an answer. */
const HOOKS: Record<NonNullable<Reported['extensionsDecide']>[number], string[]> = {
  groups: ['UserEffectiveGroups'],
  rights: ['UserGetRights'],
  actions: [
    'userCan',
    'getUserPermissionsErrors',
    'getUserPermissionsErrorsExpensive',
    'TitleQuickPermissions',
    'GetUserBlock',
  ],
};
/** We model the first two. OATHAuth only takes groups away, which an account's own report shows. */
const UNDERSTOOD = /CentralAuth|GlobalBlocking|OATHAuth/;

const hooksReply = z.object({
  query: z.object({ showhooks: list(z.object({ name: z.string(), subscribers: names })) }),
});
const visitorReply = z.object({
  query: z.object({
    userinfo: z.object({ id: z.literal(0), rights: names }),
    pages: list(z.object({ actions: map(list(z.object({ code: z.string() }))) })),
  }),
});

async function askIfOffered(api: Api, parameters: Parameters): Promise<unknown> {
  return api.query({ action: 'query', ...parameters }).catch((error: unknown) => {
    if (!isAboutRequest(error)) throw error;
  });
}

/** Asks which extensions take part in decisions, and what a visitor may do. */
export async function readHiddenSettings(api: Api, asVisitor: Api): Promise<HiddenSettings> {
  const hooks =
    hooksReply.safeParse(await askIfOffered(api, { meta: 'siteinfo', siprop: 'showhooks' })).data?.query.showhooks ??
    [];
  const foreign = hooks
    .filter(({ subscribers }) => !subscribers.every((each) => UNDERSTOOD.test(each)))
    .map(({ name }) => name);
  const extensionsDecide = (['groups', 'rights', 'actions'] as const).filter((what) =>
    HOOKS[what].some((name) => foreign.includes(name)),
  );

  const twoFactorGroups =
    hooks.some(
      ({ name, subscribers }) => HOOKS.groups.includes(name) && subscribers.some((each) => /OATHAuth/.test(each)),
    ) || undefined;
  const probe = {
    ...{ meta: 'userinfo', uiprop: 'rights', prop: 'info', titles: PROBE_PAGE.title },
    ...{ intestactions: 'read|edit', intestactionsdetail: 'full', errorformat: 'none' },
  };
  const query = asVisitor.authenticated
    ? undefined
    : visitorReply.safeParse(await askIfOffered(asVisitor, probe)).data?.query;
  const actions = query?.pages[0]?.actions;
  if (!query || !actions) return { extensionsDecide, twoFactorGroups, visitor: null, emailConfirmToEdit: false };
  // A block on the gateway's own address says nothing about other visitors.
  const refusals = (action: string): string[] =>
    (actions[action] ?? []).map(({ code }) => code).filter((code) => !/block/.test(code));
  return {
    extensionsDecide,
    twoFactorGroups,
    visitor: {
      rights: sortedUnique(query.userinfo.rights),
      mayRead: refusals('read').length === 0,
      mayCreate: refusals('edit').length === 0,
    },
    emailConfirmToEdit: refusals('edit').some((code) => /^confirm(?:email|edittext)$/.test(code)),
  };
}
