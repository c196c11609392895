import { z } from 'zod';
import { parseRange } from './address';
import { size } from './conditions';
import type { Condition, PolicyDocument } from './model';
import { compilePattern } from './titles';
import { plainLine, plainText } from './plain-text';

/** Each part becomes a test in SQL. */
const MAX_CONDITION_PARTS = 100;

/** MediaWiki asks nothing of a group's or a right's name but that it fit its column. YAML reads 2024 as a number. */
const wikiName = (what: string): z.ZodType<string> =>
  z.preprocess(
    (value) => (Number.isSafeInteger(value) ? String(value) : value),
    z
      .string()
      .max(255)
      .regex(/^(?!\s)[^\p{Cc}\p{Cs}]+(?<!\s)$/u, `${what} has no control characters, and no space at either end`),
  );

export const groupName = wikiName('a group name');
export const rightName = wikiName('a right');
export const policyName = z
  .string()
  .max(128)
  .regex(/^[^\s|()\p{Cc}\p{Cs}]+$/u, 'a policy name has no spaces, and none of | ( )');
export const attestationName = z
  .string()
  .regex(/^[\w-]{1,64}$/, 'an attestation is up to 64 letters, digits and hyphens');
export const label = z.string().max(200).overwrite(plainLine);
export const description = z.string().max(2000).overwrite(plainText);

export const amount = z
  .number()
  .int()
  .nonnegative()
  .max(2 ** 31 - 1);
const groups = z.array(groupName).max(500);
export const rights = z.array(rightName).max(1000);

const condition: z.ZodType<Condition> = z.lazy(() => {
  const parts = z.array(condition).max(50);
  const kinds = {
    all: parts,
    any: parts,
    none: parts,
    editCount: amount,
    ageSeconds: amount,
    firstEditAgeSeconds: amount,
    inGroups: groups.max(50),
    emailConfirmed: z.boolean(),
    attested: attestationName,
    viaTor: z.boolean(),
  };
  return z
    .strictObject(kinds)
    .partial()
    .refine((given) => Object.keys(given).length === 1, 'a condition has exactly one key; join several with `all`')
    .transform((given) => given as Condition);
});

const wholeCondition = condition
  .refine((whole) => size(whole) <= MAX_CONDITION_PARTS, `a condition has at most ${MAX_CONDITION_PARTS} parts`)
  .nullable();

const group = z
  .strictObject({
    label,
    description,
    rights,
    addRights: rights,
    removeRights: rights,
    revokes: rights,
    inherits: groupName.nullable(),
    implicit: z.boolean(),
    autopromote: wholeCondition,
    autopromoteOnce: wholeCondition,
    requires: wholeCondition,
    performerRequires: wholeCondition,
    discussionSeconds: amount,
    add: groups,
    remove: groups,
    addSelf: groups,
    removeSelf: groups,
  })
  .partial();

const titles = z.array(z.string().min(1).max(300)).max(5000);
const pattern = z
  .string()
  .max(500)
  .refine((text) => compilePattern(text) !== null, 'expected a regular expression, such as /^Help:/i');
const ranges = z
  .array(z.string().refine((text) => parseRange(text, 'any').range, 'expected an IP address or a CIDR range'))
  .max(10_000);

const rate = z.strictObject({ count: amount, seconds: amount.positive() });

export const policyDocument: z.ZodType<PolicyDocument> = z
  .strictObject({
    extends: policyName,
    groups: z
      .record(groupName, group.nullable())
      .refine((all) => Object.keys(all).length <= 500, 'a policy has at most 500 groups'),
    rights: z.record(rightName, z.strictObject({ label, description }).partial()),
    protectionLevels: rights,
    protectionLevelNamespaces: z.record(rightName, z.array(amount)),
    namespaceProtection: z.record(z.string().regex(/^(?:0|[1-9]\d*)$/, 'a namespace is a number'), rights),
    namespaces: z.record(
      z.string().regex(/^(?:0|-[12]|[1-9]\d{0,8})$/, 'a namespace is a number'),
      z.array(z.string().regex(/^[^:]{1,255}$/, "a namespace's name has no colon")).max(100),
    ),
    caseSensitiveNamespaces: z.array(z.number().int()).max(1000),
    bigDeleteRevisions: amount,
    rateLimits: z.record(rightName, z.record(groupName, rate)),
    blockTor: z.boolean(),
    captchaForLinks: z.boolean(),
    implicitRights: rights,
    readWhitelist: titles,
    readWhitelistPatterns: z.array(pattern).max(100),
    emailConfirmToEdit: z.boolean(),
    temporaryAccounts: z.boolean(),
    protectionTypes: rights,
    immovableNamespaces: z.array(amount).max(1000),
    userSubpages: z.boolean(),
    rawHtmlMessages: titles,
    uploadsEnabled: z.boolean(),
    emailEnabled: z.boolean(),
    blockAllowsOwnTalk: z.boolean(),
    blockDisablesLogin: z.boolean(),
    partialActionBlocks: z.boolean(),
    softBlockRanges: ranges,
    hardBlockRanges: ranges,
    applyGlobalBlocks: z.boolean(),
    restrictedLogs: z.array(wikiName('the type of a log')).max(200),
  })
  .partial();
