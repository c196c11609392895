import {
  Args,
  ArgsType,
  Ctx,
  Extensions,
  Resolver,
  Root,
  Subscription,
  type SubscribeResolverData,
} from 'type-graphql';
import { logHead, logPage, streamLog, type LogEvent } from '../../queries/log';
import type { GraphqlContext } from '../context';
import { FilteredQuery, OpenQuery, OR_NULL, Takes } from '../decorators';
import { connection, PageArgs, type Connection } from '../types/connections';
import { LogConnection, LogEntryNode, LogFilterInput } from '../types/log';

@ArgsType()
class LogArgs extends PageArgs {
  @Takes(() => LogFilterInput, 'Which entries.', OR_NULL) filter?: LogFilterInput | null;
}

@ArgsType()
class StreamArgs {
  @Takes(() => LogFilterInput, 'Which entries.', OR_NULL) filter?: LogFilterInput | null;
  @Takes(() => String, 'The `cursor` of the last entry received, or `logCursor`. Without it, from now.', OR_NULL)
  after?: string | null;
}

@Resolver()
export class LogResolver {
  @FilteredQuery(() => LogConnection, 'The log of changes, the newest first.', { cost: 5000 })
  log(@Ctx() { context }: GraphqlContext, @Args(() => LogArgs) args: LogArgs): Promise<Connection<LogEntryNode>> {
    return connection(logPage(context, args.filter, args), (entry) => new LogEntryNode(context, entry));
  }

  @OpenQuery(() => String, 'The cursor from which `logEvents` gives all that is logged from now on.')
  logCursor(@Ctx() { context }: GraphqlContext): Promise<string> {
    return logHead(context);
  }

  @Extensions({ access: 'filtered' })
  @Subscription(() => LogEntryNode, {
    description: 'Log entries as they are stored, on any gateway, with no gap and no repeat. Expiries are among them.',
    subscribe: ({ args, context: { context, poller } }: SubscribeResolverData<unknown, StreamArgs, GraphqlContext>) =>
      streamLog(context, poller, args.filter, args.after),
  })
  logEvents(@Root() { context, entry }: LogEvent, @Args(() => StreamArgs) _args: StreamArgs): LogEntryNode {
    return new LogEntryNode(context.withNewLoaders(), entry);
  }
}
