import 'reflect-metadata';
import { Arg, Extensions, Field, FieldResolver, Mutation, ObjectType, Query, registerEnumType } from 'type-graphql';

type TypeOf = NonNullable<Parameters<typeof Field>[0]>;
export type Decorator = PropertyDecorator & MethodDecorator;

/**
 * Who gets a field. Every field states one, and the schema tests hold it to it.
 * - `open`: whoever has reached the object that it is on. It names no person and no wiki of its own finding.
 * - `filtered`: only what `Access` lets the caller see.
 * - `confidential`: null, unless `Access` entitles the caller.
 * - `authority`: a change that the performer's rights must allow.
 * - `operator`: a change that only the operator's token can make.
 */
export type AccessRule = 'open' | 'filtered' | 'confidential' | 'authority' | 'operator';

export interface FieldOptions {
  nullable?: boolean | 'items';
  /** What one call costs, where it is more than reading a value. */
  cost?: number;
  /** How long a list of objects without `first` is taken to be. */
  size?: number;
}

export const OR_NULL = { nullable: true } as const;

type Declare = (type: TypeOf, options: { description: string; nullable?: boolean | 'items' }) => MethodDecorator;

function declaring(declare: Declare, access: AccessRule) {
  return (type: TypeOf, description: string, { nullable, ...weights }: FieldOptions = {}): Decorator =>
    (target: object, key: string | symbol, descriptor?: PropertyDescriptor): void => {
      declare(type, { description, nullable })(target, key, descriptor as PropertyDescriptor);
      Extensions({ access, ...weights })(target, key);
    };
}

export const Open = declaring(Field, 'open');
export const Filtered = declaring(Field, 'filtered');
export const Confidential = declaring(Field, 'confidential');
/** For a field that a resolver class adds to a type. */
export const AddsOpen = declaring(FieldResolver, 'open');
export const AddsFiltered = declaring(FieldResolver, 'filtered');
export const OpenQuery = declaring(Query, 'open');
export const FilteredQuery = declaring(Query, 'filtered');
export const ConfidentialQuery = declaring(Query, 'confidential');
export const AuthorityMutation = declaring(Mutation, 'authority');
export const OperatorMutation = declaring(Mutation, 'operator');

/** Properties and getters are read directly: TypeGraphQL's wrapper around each costs more than they do. */
export function Type(name: string, description: string): ClassDecorator {
  return ObjectType(name, { description, simpleResolvers: true });
}

/** A field of an input or of an arguments class. With a default it is never null. */
export function Takes(
  type: TypeOf,
  description: string,
  options: { nullable?: boolean; defaultValue?: unknown } = {},
): PropertyDecorator {
  return Field(type, { description, ...options });
}

export function Given(
  name: string,
  type: TypeOf,
  description: string,
  options: { nullable?: boolean; defaultValue?: unknown } = {},
): ReturnType<typeof Arg> {
  return Arg(name, type, { description, ...options });
}

/** An enum whose values are their own names, unless `value` says otherwise. */
export function enumOf<Name extends string>(
  name: string,
  description: string,
  meanings: Record<Name, string>,
  value: (name: string) => string = String,
): Record<string, string> {
  const values = Object.fromEntries(Object.keys(meanings).map((key) => [key, value(key)]));
  const valuesConfig = Object.fromEntries(
    Object.entries<string>(meanings).map(([key, meaning]) => [key, { description: meaning }]),
  );
  registerEnumType(values, { name, description, valuesConfig });
  return values;
}
