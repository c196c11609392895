import { Ctx, ID, InputType, Int, Resolver } from 'type-graphql';
import type { Decision } from '../../policy/decisions';
import type { Action } from '../../policy/page';
import { check, type CheckRequest } from '../../queries/check';
import type { GraphqlContext } from '../context';
import { FilteredQuery, Given, OR_NULL, Takes } from '../decorators';
import { ActionEnum } from '../types/enums';
import { DecisionType } from '../types/values';

const NO = { defaultValue: false };

@InputType('PageInput', { description: 'The gateway stores no pages: the caller describes the one in question.' })
class PageInput {
  @Takes(() => Int, 'Its namespace. An upload is always in 6.', { defaultValue: 0 }) namespace!: number;
  @Takes(() => String, 'Its title. A namespace prefix counts if `namespace` is 0, or the one that it names.', OR_NULL)
  title?: string | null;
  @Takes(() => Boolean, 'False for a page that would be created.', { defaultValue: true }) exists!: boolean;
  @Takes(() => String, 'The level of its edit protection, such as `sysop`.', OR_NULL) editProtection?: string | null;
  @Takes(() => String, 'The level of its move protection.', OR_NULL) moveProtection?: string | null;
  @Takes(() => String, 'The level at which a missing page is protected from creation.', OR_NULL) createProtection?:
    string | null;
  @Takes(() => String, 'The level at which a file is protected from uploads.', OR_NULL) uploadProtection?:
    string | null;
  @Takes(() => Boolean, 'Its own protection cascades to the pages that it includes.', NO) cascading!: boolean;
  @Takes(() => String, 'The level of a cascading protection that reaches it from another page.', OR_NULL)
  cascadeProtection?: string | null;
  @Takes(() => Boolean, 'It is under pending changes.', NO) pendingChanges!: boolean;
  @Takes(() => Int, 'How many revisions it has.', OR_NULL) revisions?: number | null;
  @Takes(() => Boolean, "The user uploaded the file's present version.", NO) ownUpload!: boolean;
}

@InputType('CheckInput', {
  description: 'Give `right` (is it held?) or `action` (may it be done, blocks and protection counted?).',
})
class CheckInput implements CheckRequest {
  @Takes(() => ID, "The wiki's id.") wiki!: string;
  @Takes(() => String, 'Null for a visitor who is not logged in.', OR_NULL) user?: string | null;
  @Takes(() => String, 'The address that they come from. Without it, blocks on addresses are not counted.', OR_NULL)
  ip?: string | null;
  @Takes(() => String, 'A right, such as `delete`.', OR_NULL) right?: string | null;
  @Takes(() => ActionEnum, 'An action.', OR_NULL) action?: Action | null;
  @Takes(() => PageInput, 'The page acted on; an unprotected article if left out.', OR_NULL) page?: PageInput | null;
  @Takes(() => Boolean, 'They come through Tor.', NO) viaTor!: boolean;
  @Takes(() => Boolean, 'The edit adds links to other sites.', NO) addsExternalLinks!: boolean;
  @Takes(() => String, 'For PROTECT, the level to be set.', OR_NULL) protectionLevel?: string | null;
}

@Resolver()
export class CheckResolver {
  @FilteredQuery(() => DecisionType, 'Whether someone holds a right or may do something, and why.')
  check(
    @Ctx() { context }: GraphqlContext,
    @Given('input', () => CheckInput, 'The question.') input: CheckInput,
  ): Promise<Decision> {
    return check(context, input);
  }

  @FilteredQuery(() => [DecisionType], 'In the order asked.')
  checks(
    @Ctx() { context }: GraphqlContext,
    @Given('inputs', () => [CheckInput], 'The questions.') inputs: CheckInput[],
  ): Promise<Decision>[] {
    return inputs.map((input) => check(context, input));
  }
}
