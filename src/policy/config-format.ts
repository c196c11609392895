import { z } from 'zod';
import { parseInstant } from './dates';
import type { Instant } from './model';
import { amount, description, label, policyName, rights } from './policy-format';

export const wikiId = z
  .string()
  .regex(/^[A-Za-z0-9][\w.-]{0,63}$/, 'a wiki id is up to 64 letters, digits, dots, hyphens and underscores');

const setName = z
  .string()
  .trim()
  .min(1)
  .max(255)
  .regex(/^\P{Cs}*$/u, 'the name of a wiki set is not valid Unicode');

const webAddress = z
  .url({ protocol: /^https?$/, error: 'expected an http or https address' })
  .max(1000)
  .refine((text) => !/^[^/]*\/\/[^/]*@/.test(text), 'an address holds no user name or password');

export const apiAddress = webAddress.refine((text) => !/[?#]/.test(text), 'give the address of api.php, with no query');

/** YAML reads 20300131 as a number. */
export const written = z.union([z.string(), z.number()], { error: 'expected a date' }).nullable();

export type Written = z.output<typeof written>;

export function toInstant(value: Written, context: z.RefinementCtx, path: string[] = []): Instant | null {
  if (value === null || value === '') return null;
  const { at, problem } = parseInstant(String(value));
  if (problem !== undefined) context.addIssue({ code: 'custom', message: problem, path });
  return at ?? null;
}

export const instant = written.transform((value, context) => toInstant(value, context));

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
  automatic: z.boolean().optional(),
  discussionSeconds: amount.optional(),
});
