// Behind a proxy that hides addresses, all callers without a token are one. Signing in must work when they have used up their share.
import { Kind } from 'graphql';
import { sha256 } from '../../farm/caller';
import type { Measured, Operation } from './admission';

const SIGN_IN_FIELDS = ['signIn', 'oauthClient', '__typename'];
const MAX_SIGN_IN_WORK = 1000;
const MAX_SIGN_IN_CHARACTERS = 1000;

/** Keeps a caller who is over the rate from having long documents parsed. */
export function isShortEnoughForSignIn({ query }: Operation = {}): boolean {
  return typeof query !== 'string' || query.length <= MAX_SIGN_IN_CHARACTERS;
}

/** Whether the request does nothing but find out how to sign in, or sign in. */
export function onlySignsIn({ definitions, work }: Measured): boolean {
  const [definition] = definitions;
  if (!definition || definitions.length > 1 || work > MAX_SIGN_IN_WORK) return false;
  const names = definition.selectionSet.selections.map((node) => (node.kind === Kind.FIELD ? node.name.value : ''));
  return names.every((name) => SIGN_IN_FIELDS.includes(name)) && names.some((name) => name !== '__typename');
}

/**
 * What a sign-in counts under once its address is over the rate. Someone who repeats one credential uses up only one key, and
 * someone who invents credentials finds only 256.
 */
export function signInRateKey(caller: string, credentialHeader: string): string {
  return `${caller} ${sha256(credentialHeader).slice(0, 2)}`;
}
