import {
  Args,
  ArgsType,
  Ctx,
  Extensions,
  Field,
  Query,
  Resolver,
  Root,
  Subscription,
  type SubscribeResolverData,
} from 'type-graphql';
import { logHead, logPage, streamLog, type LogEvent } from '../../queries/log';
import { AccessRule } from '../access-rule';
import type { GraphqlContext } from '../context';
import { connection, PageArgs, type Connection } from '../types/connections';
import { LogConnection, LogEntryNode, LogFilterInput } from '../types/log';

@ArgsType()
class LogArgs extends PageArgs {
  @Field(() => LogFilterInput, { nullable: true, description: 'Which entries.' })
  filter?: LogFilterInput | null;
}

@ArgsType()
class StreamArgs {
  @Field(() => LogFilterInput, { nullable: true, description: 'Which entries.' })
  filter?: LogFilterInput | null;

  @Field(() => String, {
    nullable: true,
    description: 'The `cursor` of the last entry received, or `logCursor`. Without it, from now.',
  })
  after?: string | null;
}

@Resolver()
export class LogResolver {
  @AccessRule('filtered')
  @Extensions({ cost: 5000 })
  @Query(() => LogConnection, { description: 'The log of changes, the newest first.' })
  log(@Ctx() { context }: GraphqlContext, @Args(() => LogArgs) args: LogArgs): Promise<Connection<LogEntryNode>> {
    return connection(logPage(context, args.filter, args), (entry) => new LogEntryNode(context, entry));
  }

  @AccessRule('open')
  @Query(() => String, { description: 'The cursor from which `logEvents` gives all that is logged from now on.' })
  logCursor(@Ctx() { context }: GraphqlContext): Promise<string> {
    return logHead(context);
  }

  @AccessRule('filtered')
  @Subscription(() => LogEntryNode, {
    description: 'Log entries as they are stored, on any gateway, with no gap and no repeat. Expiries are among them.',
    subscribe: ({
      args,
      context: { context, poller, streamPacing },
    }: SubscribeResolverData<unknown, StreamArgs, GraphqlContext>) =>
      streamLog(context, poller, args.filter, args.after, streamPacing),
  })
  logEvents(
    @Root() { context, entry }: LogEvent,
    @Ctx() { pacing }: GraphqlContext,
    @Args(() => StreamArgs) _args: StreamArgs,
  ): LogEntryNode {
    return new LogEntryNode(context.withNewLoaders().pacedBy(pacing), entry);
  }
}
