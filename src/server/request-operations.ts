import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { InputError } from '../policy/input-error';
import type { Operation } from './load/admission';
import { searchOf } from './search-parameters';
import { LIMITS, overLimit } from './load/limits';

const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const batchMember = z
  .looseObject({
    query: z.string().nullish(),
    operationName: z.string().nullish(),
    variables: z.custom(isObject).nullish(),
    extensions: z.custom(isObject).nullish(),
  })
  .refine((member) => Object.keys(member).length > 0);

function jsonIn(parameter: unknown): unknown {
  try {
    return typeof parameter === 'string' ? JSON.parse(parameter) : undefined;
  } catch {
    return undefined;
  }
}

/** One, unless the request is a batch. */
export function operationsOf({ method, body, url }: FastifyRequest): Operation[] {
  if (method !== 'POST') {
    const given = Object.fromEntries(searchOf(url));
    return [{ ...given, variables: jsonIn(given.variables), extensions: jsonIn(given.extensions) }];
  }
  if (!Array.isArray(body)) return [isObject(body) ? body : {}];
  if (body.length > LIMITS.operationsPerBatch)
    throw overLimit(`A batch has at most ${LIMITS.operationsPerBatch} operations, and this has ${body.length}.`);
  // Apollo Server would refuse the whole batch too, but only after it had started the others, changes included.
  const faulty = body.findIndex((member) => !batchMember.safeParse(member).success);
  if (faulty >= 0)
    throw new InputError(
      `Operation ${faulty + 1} of the batch is malformed, so none was run. Each is an object with a string \`query\` and object \`variables\`.`,
      'BAD_REQUEST',
    );
  return body as Operation[];
}
