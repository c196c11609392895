import { ID, InputType, Int } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import { stepsBetween } from '../../policy/change-plan';
import { formatInstant } from '../../policy/dates';
import type { Authority, Instant } from '../../policy/model';
import { cursorOf, type LogRequest } from '../../queries/log';
import type { LogKind, LogRecord } from '../../store/log';
import { Filtered, Open, OR_NULL, Takes, Type } from '../decorators';
import { DateTime, Json } from '../scalars';
import { connectionType } from './connections';
import { AuthorityEnum, LogKindEnum } from './enums';
import { FEW, MembershipType } from './values';
import { wikiNode, WikiNode } from './wiki';

@InputType('LogFilter', { description: 'Which log entries. An entry must match every field that is given.' })
export class LogFilterInput implements LogRequest {
  @Takes(() => ID, 'About this wiki, or logged on it.', OR_NULL) wiki?: string | null;
  @Takes(() => [LogKindEnum], 'Of one of these kinds.', OR_NULL) kinds?: LogKind[] | null;
  @Takes(() => String, 'Made by this user, under their present name.', OR_NULL) performer?: string | null;
  @Takes(() => String, 'About this user, under their present name, or this address or range.', OR_NULL) target?:
    string | null;
  @Takes(() => String, 'Changing this group.', OR_NULL) group?: string | null;
  @Takes(() => DateTime, 'At or after this instant.', OR_NULL) since?: Instant | null;
  @Takes(() => DateTime, 'At or before this instant.', OR_NULL) until?: Instant | null;
}

@Type('LogEntry', 'One change.')
export class LogEntryNode {
  @Open(() => Int, 'Its place in the order in which changes were stored.') sequence: number;
  @Open(() => String, 'Where to resume `logEvents` after it.') cursor: string;
  @Open(() => DateTime, 'When it happened.') at: Instant;
  @Open(() => LogKindEnum, 'What happened.') kind: LogKind;
  @Filtered(() => WikiNode, 'The wiki that it is about; null for the whole farm.', OR_NULL) wiki: WikiNode | null;
  @Filtered(() => WikiNode, "The wiki whose log has it: the central one, for a steward's change.", OR_NULL)
  loggedOn: WikiNode | null;
  @Open(() => AuthorityEnum, 'By which authority; null if unknown.', OR_NULL) authority: Authority | null;
  @Filtered(() => String, "The performer's present name; null if there is none, or it is hidden.", OR_NULL) performer:
    string | null;
  @Open(() => String, "The target's present name, or the address, global group, wiki set or policy.", OR_NULL) target:
    string | null;
  @Open(() => String, "Why, in the performer's words.") reason: string;
  @Open(() => [MembershipType], 'The groups that were given, or given another expiry.', FEW) added: MembershipType[];
  @Open(() => [String], 'The groups that were taken, or that expired.') removed: string[];
  @Open(() => Json, "The facts that belong to its kind, such as a block's terms or a rename's old name.")
  details: unknown;

  constructor(context: RequestContext, entry: LogRecord) {
    const { before, after, ...facts } = entry.details;
    const steps = stepsBetween(before ?? [], after ?? []);
    this.sequence = entry.id;
    this.cursor = cursorOf(entry);
    this.at = entry.at;
    this.kind = entry.kind;
    this.wiki = wikiNode(context, entry.wiki);
    this.loggedOn = wikiNode(context, entry.loggedOn);
    this.authority = entry.authority;
    this.performer = entry.performer;
    this.target = entry.target ?? entry.subject;
    this.reason = entry.reason;
    this.added = steps.filter(({ kind }) => kind !== 'remove');
    this.removed = steps.filter(({ kind }) => kind === 'remove').map(({ group }) => group);
    this.details =
      typeof facts.expiresAt === 'number' ? { ...facts, expiresAt: formatInstant(facts.expiresAt) } : facts;
  }
}

export const LogConnection = connectionType(
  'LogEntry',
  () => LogEntryNode,
  'A page of the log, the newest first.',
  false,
);
