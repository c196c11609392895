import { Arg, Ctx, Extensions, Field, ID, InputType, Int, Query, Resolver } from 'type-graphql';
import type { Decision } from '../../policy/decisions';
import type { Action } from '../../policy/page';
import { check, checkInBatch, type CheckRequest } from '../../queries/check';
import { AccessRule } from '../access-rule';
import type { GraphqlContext } from '../context';
import { ActionEnum } from '../types/enums';
import { DecisionType } from '../types/values';

/** Reading and deciding one takes about as long as this many fields. */
const WORK_OF_CHECK = 60;

@InputType('PageInput', { description: 'The gateway stores no pages: the caller describes the one in question.' })
class PageInput {
  @Field(() => Int, { defaultValue: 0, description: 'Its namespace. An upload is always in 6.' })
  namespace!: number;

  @Field(() => String, {
    nullable: true,
    description: 'Its title. A namespace prefix counts if `namespace` is 0, or the one that it names.',
  })
  title?: string | null;

  @Field(() => Boolean, { defaultValue: true, description: 'False for a page that would be created.' })
  exists!: boolean;

  @Field(() => String, { nullable: true, description: 'The level of its edit protection, such as `sysop`.' })
  editProtection?: string | null;

  @Field(() => String, { nullable: true, description: 'The level of its move protection.' })
  moveProtection?: string | null;

  @Field(() => String, { nullable: true, description: 'The level at which a missing page is protected from creation.' })
  createProtection?: string | null;

  @Field(() => String, { nullable: true, description: 'The level at which a file is protected from uploads.' })
  uploadProtection?: string | null;

  @Field(() => Boolean, {
    defaultValue: false,
    description: 'Its own protection cascades to the pages that it includes.',
  })
  cascading!: boolean;

  @Field(() => String, {
    nullable: true,
    description: 'The level of a cascading protection that reaches it from another page.',
  })
  cascadeProtection?: string | null;

  @Field(() => Boolean, { defaultValue: false, description: 'It is under pending changes.' })
  pendingChanges!: boolean;

  @Field(() => Int, { nullable: true, description: 'How many revisions it has.' })
  revisions?: number | null;

  @Field(() => Boolean, { defaultValue: false, description: "The user uploaded the file's present version." })
  ownUpload!: boolean;
}

@InputType('CheckInput', {
  description: 'Give `right` (is it held?) or `action` (may it be done, blocks and protection counted?).',
})
class CheckInput implements CheckRequest {
  @Field(() => ID, { description: "The wiki's id." })
  wiki!: string;

  @Field(() => String, { nullable: true, description: 'Null for a visitor who is not logged in.' })
  user?: string | null;

  @Field(() => String, {
    nullable: true,
    description: 'The address that they come from. Without it, blocks on addresses are not counted.',
  })
  ip?: string | null;

  @Field(() => String, { nullable: true, description: 'A right, such as `delete`.' })
  right?: string | null;

  @Field(() => ActionEnum, { nullable: true, description: 'An action.' })
  action?: Action | null;

  @Field(() => String, {
    nullable: true,
    description:
      'The full title of the page acted on. A connected wiki is asked whether it exists and how it is protected.',
  })
  title?: string | null;

  @Field(() => PageInput, {
    nullable: true,
    description: 'A description of the page, instead of `title`. With neither, it is an unprotected article.',
  })
  page?: PageInput | null;

  @Field(() => Boolean, { defaultValue: false, description: 'They come through Tor.' })
  viaTor!: boolean;

  @Field(() => Boolean, { defaultValue: false, description: 'The edit adds links to other sites.' })
  addsExternalLinks!: boolean;

  @Field(() => String, { nullable: true, description: 'For PROTECT, the level to be set.' })
  protectionLevel?: string | null;
}

@Resolver()
export class CheckResolver {
  @AccessRule('filtered')
  @Query(() => DecisionType, { description: 'Whether someone holds a right or may do something, and why.' })
  check(
    @Ctx() { context }: GraphqlContext,
    @Arg('input', () => CheckInput, { description: 'The question.' }) input: CheckInput,
  ): Promise<Decision> {
    return check(context, input);
  }

  @AccessRule('filtered')
  @Extensions({ itemWork: WORK_OF_CHECK })
  @Query(() => [DecisionType], { description: 'In the order asked. A malformed one is denied with INVALID_INPUT.' })
  checks(
    @Ctx() { context }: GraphqlContext,
    @Arg('inputs', () => [CheckInput], { description: 'The questions.' }) inputs: CheckInput[],
  ): Promise<Decision>[] {
    return inputs.map((input) => checkInBatch(context, input));
  }
}
