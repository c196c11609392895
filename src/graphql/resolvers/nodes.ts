import { Arg, Ctx, Extensions, ID, Query, Resolver } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import { WORK_OF_PERSON } from '../../farm/reads/pacing';
import { accountById, blockById, numberIn, splitId, userById } from '../../queries/identity';
import { AccessRule } from '../access-rule';
import type { GraphqlContext } from '../context';
import { AccountNode } from '../types/account';
import { BlockNode } from '../types/block';
import { globalGroupNode, wikiSetNode } from '../types/global-group';
import { NodeInterface } from '../types/interfaces';
import { logEntryNode } from '../types/log';
import { groupRequestNode } from '../types/request';
import { requestCommentNode } from '../types/request-discussion';
import { RightNode } from '../types/right';
import { tokenInfoNodes } from '../types/token';
import { UserNode } from '../types/user';
import { wikiNode, type WikiNode } from '../types/wiki';
import { ReviewNode } from './review';

type Find = (context: RequestContext, key: string) => object | null | Promise<object | null>;

function onWiki(find: (wiki: WikiNode, name: string) => object | null): Find {
  return (context, key) => {
    const [id, name] = splitId(key);
    const wiki = wikiNode(context, id);
    return wiki && find(wiki, name);
  };
}

/** By the type that an id begins with. */
const FINDERS = new Map<string, Find>([
  [
    'Account',
    (context, key) => accountById(context, key).then((account) => account && new AccountNode(context, account)),
  ],
  ['User', (context, key) => userById(context, key).then((user) => user && new UserNode(context, user))],
  ['Block', (context, key) => blockById(context, key).then((block) => block && new BlockNode(context, block))],
  ['LogEntry', (context, key) => logEntryNode(context, numberIn(key))],
  ['Group', onWiki((wiki, name) => wiki.group(name))],
  ['Right', onWiki((wiki, name) => new RightNode(wiki, name))],
  ['GroupRequest', (context, key) => groupRequestNode(context, numberIn(key))],
  ['RequestComment', (context, key) => requestCommentNode(context, numberIn(key))],
  [
    'TokenInfo',
    async (context, key) => (await tokenInfoNodes(context)).find(({ id }) => id === `TokenInfo:${key}`) ?? null,
  ],
  ['GlobalGroup', globalGroupNode],
  ['WikiSet', wikiSetNode],
  ['Review', (context, key) => (key === '' ? new ReviewNode(context) : null)],
]);

/** A wiki's id has no colon, and every other has. */
export async function findNode(context: RequestContext, id: string): Promise<object | null> {
  if (!id.includes(':')) return wikiNode(context, id);
  const [type, key] = splitId(id);
  return (await FINDERS.get(type)?.(context, key)) ?? null;
}

@Resolver()
export class NodeResolver {
  @AccessRule('filtered')
  @Query(() => NodeInterface, {
    nullable: true,
    description: 'Anything by its id; null if there is nothing that the caller may see.',
  })
  node(
    @Ctx() { context }: GraphqlContext,
    @Arg('id', () => ID, { description: 'Its id.' }) id: string,
  ): Promise<object | null> {
    return findNode(context, id);
  }

  @AccessRule('filtered')
  @Extensions({ itemWork: WORK_OF_PERSON })
  @Query(() => [NodeInterface], { nullable: 'items', description: 'The same for many, in the order asked.' })
  nodes(
    @Ctx() { context }: GraphqlContext,
    @Arg('ids', () => [ID], { description: 'Their ids.' }) ids: string[],
  ): Promise<object | null>[] {
    return ids.map((id) => findNode(context, id));
  }
}
