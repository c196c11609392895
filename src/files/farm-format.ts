import { z } from 'zod';
import { parseRange } from '../policy/address';
import {
  globalGroupEntry,
  instant,
  toInstant,
  wikiEntry,
  wikiId,
  wikiSetEntry,
  written,
  type Written,
} from '../policy/config-format';
import { LAST_INSTANT } from '../policy/dates';
import { meansForever, shiftBy } from '../policy/expiry';
import { quote } from '../policy/input-error';
import { SECOND, type Instant } from '../policy/model';
import { attestationName, groupName, policyDocument, policyName } from '../policy/policy-format';
import { REQUEST_LIMITS } from '../policy/requests';
import { parseCopiedName } from './copied-names';

export const FARM_FORMAT = 1;

/** How a wiki's pages say that there is no expiry. */
const NO_EXPIRY = /^(?:does not expire|no expiry(?: set)?|indefinitely|permanent)$/i;

/** A duration counts from the start, or else from now. */
function toExpiry(value: Written, startedAt: Instant | null | undefined, context: z.RefinementCtx): Instant | null {
  if (typeof value !== 'string') return toInstant(value, context, ['expiresAt']);
  const text = value.trim().replace(/^(?:expires|until):? /i, '');
  if (meansForever(text) || NO_EXPIRY.test(text)) return null;
  const shifted = /^\d{4}-/.test(text) ? null : shiftBy(text, startedAt ?? Date.now(), 1);
  return shifted !== null && shifted <= LAST_INSTANT
    ? shifted - (shifted % SECOND)
    : toInstant(text, context, ['expiresAt']);
}

const userName = z.string().transform((typed, context) => {
  const { name, problem } = parseCopiedName(typed);
  if (problem !== undefined) context.addIssue(`${quote(typed)} is not a user name: ${problem}`);
  return name ?? '';
});

export interface MembershipEntry {
  group: string;
  /** Undefined where the file does not say, which leaves a stored expiry alone. */
  expiresAt?: Instant | null;
  startedAt?: Instant | null;
  endedAt?: Instant | null;
  /** The log's reason. */
  note?: string;
}

export const membershipEntry = z
  .strictObject({
    group: groupName,
    expiresAt: written.optional(),
    startedAt: instant.optional(),
    endedAt: instant.optional(),
    note: z.string().max(500, 'a note has at most 500 characters').optional(),
  })
  .transform((entry, context): MembershipEntry => ({
    ...entry,
    expiresAt: entry.expiresAt === undefined ? undefined : toExpiry(entry.expiresAt, entry.startedAt, context),
  }));

const attestations = z.array(attestationName).max(100).optional();

export const accountEntry = z.strictObject({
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

const blockFields = {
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
  expiresAt: written.default(null),
  anonOnly: z.boolean().default(false),
};
const ONE_TARGET = 'a block has either `user` or `ip`';
const hasOneTarget = ({ user, ip }: { user?: unknown; ip?: unknown }): boolean =>
  (user === undefined) !== (ip === undefined);

export const globalBlockEntry = z
  .strictObject({
    ...blockFields,
    preventAccountCreation: z.boolean().default(true),
    preventEmail: z.boolean().default(false),
    autoblock: z.boolean().default(false),
    exemptWikis: z.array(wikiId).optional(),
  })
  .refine(hasOneTarget, ONE_TARGET)
  .transform((block, context) => ({ ...block, expiresAt: toExpiry(block.expiresAt, block.startedAt, context) }));

export const blockEntry = z
  .strictObject({
    ...blockFields,
    wiki: wikiId,
    partial: z
      .strictObject({
        namespaces: z.array(namespace).default([]),
        actions: z.array(z.string()).default([]),
        pages: z
          .array(z.strictObject({ namespace: namespace.default(0), title: z.string().min(1).max(255) }))
          .default([]),
      })
      .nullable()
      .optional(),
    allowOwnTalk: z.boolean().default(false),
    autoblock: z.boolean().default(false),
    preventAccountCreation: z.boolean().optional(),
    preventEmail: z.boolean().optional(),
  })
  .refine(hasOneTarget, ONE_TARGET)
  .transform((block, context) => ({ ...block, expiresAt: toExpiry(block.expiresAt, block.startedAt, context) }));

const requestText = z
  .string()
  .regex(/^\P{Cs}*$/u, 'it is not valid Unicode')
  .refine(
    (text) => [...text].length <= REQUEST_LIMITS.characters,
    `a text has at most ${REQUEST_LIMITS.characters} characters`,
  )
  .default('');
const requiredInstant = instant.pipe(z.number({ error: 'expected a date' }));

/** A request that is still undecided. */
export const requestEntry = z.strictObject({
  wiki: wikiId.optional(),
  user: userName,
  by: userName.optional(),
  add: z
    .array(z.strictObject({ group: groupName, expiry: z.string().max(100).optional() }))
    .max(REQUEST_LIMITS.groups)
    .default([]),
  remove: z.array(groupName).max(REQUEST_LIMITS.groups).default([]),
  reason: requestText,
  createdAt: requiredInstant,
  acceptedAt: instant.default(null),
  comments: z
    .array(
      z.strictObject({
        user: userName,
        at: requiredInstant,
        text: requestText,
        stance: z.enum(['support', 'oppose']).optional(),
      }),
    )
    .default([]),
});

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
  // Each of these is checked by itself, so that a fault in one does not hide what is wrong with the others.
  users: z.array(z.unknown()).default([]),
  blocks: z.array(z.unknown()).default([]),
  globalBlocks: z.array(z.unknown()).default([]),
  requests: z.array(z.unknown()).default([]),
});

export type FarmFile = z.output<typeof farmFile>;
export type UserEntry = z.output<typeof userEntry>;
export type AccountEntry = z.output<typeof accountEntry>;

export type RequestEntry = z.output<typeof requestEntry>;
export type BlockEntry = z.output<typeof blockEntry> | z.output<typeof globalBlockEntry>;

/** A user, and a way to name the place in the file of any part of them. */
export interface PlacedUser {
  user: UserEntry;
  place(path: (string | number)[]): string;
}
