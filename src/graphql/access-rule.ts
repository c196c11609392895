import 'reflect-metadata';
import { Extensions, UseMiddleware, type MiddlewareFn } from 'type-graphql';
import { requireOperator, requireSignedIn } from '../changes/guards';
import { refused, type Outcome } from '../changes/outcome';
import type { GroupChange, Requester } from '../changes/requester';
import { goesThroughWiki } from '../changes/run';
import type { RequestContext } from '../farm/request-context';
import { refuse } from '../policy/reasons';
import type { GraphqlContext } from './context';

/**
 * Who gets a field. Every field states one rule, and the schema test fails for a field without one.
 *
 * These are enforced here, before the resolver runs:
 * - `operator`: the operator's token. Anyone else gets a refusal from a mutation, and null from a query.
 * - `signedIn`: a mutation that needs a token that is not read-only.
 * - `signedInOrCredential`: the same, unless the change goes to a connected wiki, which takes a credential instead.
 * - `identified`: a mutation that needs a token of any kind, or a wiki credential. Its own code decides which will do.
 *
 * These say what the resolver does, and the privacy test checks it:
 * - `open`: returns only facts about the object that it is on, to anyone who can see that object.
 * - `filtered`: looks people or wikis up, and returns only those that `Access` lets the caller see.
 * - `confidential`: returns null unless `Access` entitles the caller.
 */
export type Rule =
  'operator' | 'signedIn' | 'signedInOrCredential' | 'identified' | 'open' | 'filtered' | 'confidential';

/** In a mutation's extensions, as `whenRefused`: makes the payload for a refusal by its rule. */
export type WhenRefused = (context: RequestContext, outcome: Outcome, input: GroupChange) => Promise<object>;

type Guard = (requester: Requester, input: { wiki?: string | null }) => void;

const GUARDS: Partial<Record<Rule, Guard>> = {
  operator: ({ context }) => requireOperator(context),
  signedIn: ({ context }) => requireSignedIn(context),
  signedInOrCredential: ({ context }, { wiki }) =>
    goesThroughWiki(context, wiki ?? context.farm.globalBlockSource(null)?.id) || requireSignedIn(context),
  identified: ({ context, credential }) =>
    credential ??
    context.access.caller.token ??
    refuse(
      'NOT_SIGNED_IN',
      'Send a token as "Authorization: Bearer TOKEN", or a wiki credential in X-MediaWiki-Authorization.',
    ),
};

/** What the payload types have beyond an Outcome. */
const EMPTY_PAYLOAD = {
  authority: null,
  memberships: [],
  items: [],
  replayed: false,
  promotions: [],
  blockChanges: [],
};

function enforcing(guard: Guard): MiddlewareFn<GraphqlContext> {
  return async ({ context: graphqlContext, args, info }, next: () => Promise<unknown>) => {
    if (info.parentType !== info.schema.getMutationType())
      return graphqlContext.context.access.runsFarm ? next() : null;
    // Mutations run in turn, and each must see what the one before it did, to the caller's token too.
    const context = (graphqlContext.context = await graphqlContext.context.refreshed());
    const input = args.input as GroupChange;
    try {
      guard(graphqlContext, input);
    } catch (error) {
      const outcome = { ...EMPTY_PAYLOAD, ...refused(error) };
      const describe = info.parentType.getFields()[info.fieldName]?.extensions.whenRefused as WhenRefused | undefined;
      return describe ? describe(context, outcome, input) : outcome;
    }
    return next();
  };
}

export function AccessRule(rule: Rule): MethodDecorator & PropertyDecorator {
  const guard = GUARDS[rule];
  return (target: object, key: string | symbol, descriptor?: PropertyDescriptor): void => {
    Extensions({ access: rule })(target, key);
    if (guard) UseMiddleware(enforcing(guard))(target, key, descriptor as PropertyDescriptor);
  };
}
