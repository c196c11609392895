import { GraphQLError, GraphQLScalarType, Kind } from 'graphql';
import { formatInstant, parseInstant } from '../policy/dates';
import { shiftBy } from '../policy/expiry';
import { InputError } from '../policy/input-error';
import type { Instant } from '../policy/model';

function parseDateTime(value: unknown): Instant {
  const { at, problem } =
    typeof value === 'string' ? parseInstant(value) : { at: undefined, problem: 'A DateTime is a string.' };
  if (at === undefined) throw new GraphQLError(problem);
  return at;
}

export const DateTime = new GraphQLScalarType<Instant, string>({
  name: 'DateTime',
  description: 'An instant in UTC, as ISO 8601.',
  serialize: (value) => formatInstant(value as Instant),
  parseValue: parseDateTime,
  parseLiteral: (node) => parseDateTime(node.kind === Kind.STRING ? node.value : null),
});

export function anyValue(name: string, description: string): GraphQLScalarType {
  return new GraphQLScalarType({ name, description });
}

export const Json = anyValue('JSON', 'Any JSON value.');

/** The instant that lies a duration before or after now. A date stands for itself. */
export function fromNow(argument: string, typed: string, now: Instant, direction: 1 | -1): Instant {
  const at = shiftBy(typed, now, direction) ?? parseInstant(typed).at;
  if (at === undefined || !Number.isFinite(at))
    throw new InputError(`\`${argument}\` takes a duration such as "6 months", or a date such as 2030-01-31.`);
  return at;
}

export function optionalFromNow(
  argument: string,
  typed: string | null | undefined,
  now: Instant,
  direction: 1 | -1,
): Instant | undefined {
  return typeof typed === 'string' ? fromNow(argument, typed, now, direction) : undefined;
}

export function activeSince(typed: string | null | undefined, now: Instant): Instant | undefined {
  return optionalFromNow('activeWithin', typed, now, -1);
}
