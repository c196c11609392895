import { z } from 'zod';
import { parseRange } from '../../policy/address';
import { parseInstant } from '../../policy/dates';
import { meansForever } from '../../policy/expiry';
import { quote } from '../../policy/input-error';
import { parseName } from '../../policy/names';
import { attestationName, description, groupName, label, policyDocument, policyName, rights } from './policy-format';

export const FARM_FORMAT = 1;

export const wikiId = z
  .string()
  .regex(/^[A-Za-z0-9][\w.-]{0,63}$/, 'a wiki id is up to 64 letters, digits, dots, hyphens and underscores');
const setName = z.string().trim().min(1).max(255);

const webAddress = z
  .url({ protocol: /^https?$/, error: 'expected an http or https address' })
  .max(1000)
  .refine((text) => !/^[^/]*\/\/[^/]*@/.test(text), 'an address holds no user name or password');
export const apiAddress = webAddress.refine((text) => !/[?#]/.test(text), 'give the address of api.php, with no query');

/** YAML reads 20300131 as a number. */
const written = z.union([z.string(), z.number()], { error: 'expected a date' }).nullable();

function toInstant(value: string | number | null, context: z.RefinementCtx): number | null {
  if (value === null || value === '') return null;
  const { at, problem } = parseInstant(String(value));
  if (problem !== undefined) context.addIssue(problem);
  return at ?? null;
}

const instant = written.transform(toInstant);
const expiry = written.transform((value, context) =>
  typeof value === 'string' && meansForever(value) ? null : toInstant(value, context),
);

const userName = z.string().transform((typed, context) => {
  const { name, problem } = parseName(typed);
  if (problem !== undefined) context.addIssue(`${quote(typed)} is not a user name: ${problem}`);
  return name ?? '';
});

export const wikiEntry = z.strictObject({
  id: wikiId,
  url: webAddress.optional(),
  policy: policyName.optional(),
  visibility: z.enum(['public', 'fishbowl', 'private']).optional(),
  closed: z.boolean().optional(),
  api: apiAddress.optional(),
  historySince: instant.optional(),
});

export const wikiSetEntry = z.strictObject({
  name: setName,
  type: z.enum(['opt-in', 'opt-out']),
  wikis: z.array(wikiId).default([]),
});

export const globalGroupEntry = z.strictObject({
  label: label.optional(),
  description: description.optional(),
  rights: rights.default([]),
  wikiSet: setName.nullable().optional(),
});

export const membershipEntry = z.strictObject({
  group: groupName,
  expiresAt: expiry.optional(),
  startedAt: instant.optional(),
  endedAt: instant.optional(),
});

const attestations = z.array(attestationName).max(100).optional();

const accountEntry = z.strictObject({
  wiki: wikiId,
  attached: z.boolean().optional(),
  hidden: z.boolean().optional(),
  registeredAt: instant.optional(),
  firstEditAt: instant.optional(),
  lastEditAt: instant.optional(),
  lastActionAt: instant.optional(),
  editCount: z
    .number()
    .int()
    .nonnegative()
    .max(2 ** 31 - 1)
    .optional(),
  emailConfirmed: z.boolean().optional(),
  attestations,
  groups: z.array(membershipEntry).optional(),
});

export const userEntry = z.strictObject({
  name: userName,
  locked: z.boolean().optional(),
  hidden: z.boolean().optional(),
  emailConfirmed: z.boolean().optional(),
  attestations,
  globalGroups: z.array(membershipEntry).optional(),
  accounts: z.array(accountEntry).optional(),
});

const namespace = z.number().int().nonnegative();

const blockEntry = z
  .strictObject({
    wiki: wikiId,
    user: userName.optional(),
    ip: z
      .string()
      .transform((typed, context) => {
        const { range, problem } = parseRange(typed);
        if (problem !== undefined) context.addIssue(`${quote(typed)} cannot be blocked: ${problem}`);
        return range;
      })
      .optional(),
    reason: z.string().max(500).default(''),
    startedAt: instant.default(null),
    expiresAt: expiry.default(null),
    partial: z
      .strictObject({
        namespaces: z.array(namespace).default([]),
        pages: z
          .array(z.strictObject({ namespace: namespace.default(0), title: z.string().min(1).max(255) }))
          .default([]),
      })
      .nullable()
      .optional(),
    anonOnly: z.boolean().default(false),
    allowOwnTalk: z.boolean().default(false),
    autoblock: z.boolean().default(false),
    preventAccountCreation: z.boolean().optional(),
    preventEmail: z.boolean().optional(),
  })
  .refine((block) => (block.user === undefined) !== (block.ip === undefined), 'a block has either `user` or `ip`');

export const farmFile = z.strictObject({
  format: z.literal(FARM_FORMAT, {
    error: `a farm file begins with "format: ${FARM_FORMAT}", the only format that this version reads`,
  }),
  centralWiki: wikiId.optional(),
  sharedNames: z.boolean().optional(),
  policies: z.record(policyName, policyDocument).default({}),
  wikis: z.array(wikiEntry).default([]),
  wikiSets: z.array(wikiSetEntry).default([]),
  globalGroups: z.record(groupName, globalGroupEntry).default({}),
  users: z.array(userEntry).default([]),
  blocks: z.array(blockEntry).default([]),
});

export type FarmFile = z.output<typeof farmFile>;
export type UserEntry = z.output<typeof userEntry>;
export type AccountEntry = z.output<typeof accountEntry>;
export type MembershipEntry = z.output<typeof membershipEntry>;
export type BlockEntry = z.output<typeof blockEntry>;

/** A user, and a way to name the place in the file of any part of them. */
export interface PlacedUser {
  user: UserEntry;
  place(path: (string | number)[]): string;
}
