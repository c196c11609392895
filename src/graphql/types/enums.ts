import { registerEnumType } from 'type-graphql';
import type { ActivityEvent } from '../../changes/people/report-activity';
import type { Authority } from '../../policy/model';
import type { Action } from '../../policy/page';
import type { CellState } from '../../policy/tables';
import type { LogKind } from '../../store/log/kinds';

export const ActionEnum = enumOf<Action>('Action', 'Something that a user might do.', {
  READ: 'Read a page.',
  EDIT: 'Edit a page, or create it.',
  MOVE: 'Rename a page.',
  DELETE: 'Delete a page.',
  PROTECT: "Change a page's protection.",
  UPLOAD: 'Upload a new file.',
  REUPLOAD: 'Upload a new version of a file.',
  UNDELETE: 'Restore a deleted page or revision.',
  ROLLBACK: "Revert the last editor's edits to a page.",
  CREATE_ACCOUNT: 'Create an account.',
  SEND_EMAIL: 'E-mail another user through the wiki.',
  PURGE: "Clear a page's cache.",
});

export const AuthorityEnum = enumOf<Authority>('Authority', 'On what ground a change is made.', {
  LOCAL: "The performer's groups and rights on that wiki.",
  INTERWIKI: '`userrights-interwiki` on the central wiki: how stewards act.',
  GLOBAL: 'A right over the whole farm, such as `globalgroupmembership`, on the central wiki.',
  OPERATOR: "The operator's token or command line. Only in the log.",
  AUTOMATIC: 'A rule, with no performer. Only in the log.',
});

export const VisibilityEnum = enumOf(
  'Visibility',
  'Who can read a wiki and log in to it.',
  {
    PUBLIC: 'Anyone reads it, and it is within central login.',
    FISHBOWL: 'Anyone reads it, but it has its own accounts.',
    PRIVATE: 'Only its own accounts read it.',
  },
  (name) => name.toLowerCase(),
);

export const WikiSetTypeEnum = enumOf(
  'WikiSetType',
  'How a wiki set reads its list.',
  { OPT_IN: 'Only the listed wikis.', OPT_OUT: 'Every public wiki but the listed ones.' },
  (name) => name.toLowerCase().replace('_', '-'),
);

export const DirectionEnum = enumOf(
  'GroupChange',
  'A change of one group.',
  { ADD: 'Giving it.', REMOVE: 'Taking it.' },
  (name) => name.toLowerCase(),
);

export const CellStateEnum = enumOf<CellState>('CellState', 'How a column of the permission table stands to a right.', {
  GRANTED: 'The group itself grants it.',
  INHERITED: 'It comes from a group that the members also have.',
  DENIED: 'Not held.',
  REVOKED: 'Taken away, by a group or a block.',
  DEPENDS: 'Usable only under a condition.',
  LIMITED: 'Usable in part, or at a limited rate.',
});

export const EscalationActionEnum = enumOf('EscalationAction', 'What a person does to their own groups.', {
  JOIN: 'Adds themselves to the group.',
  LEAVE: 'Leaves a group that revokes rights.',
  REDEFINE: 'Gives the right to a global group that they are in.',
});

export const ActivityKindEnum = enumOf<ActivityEvent['kind']>('ActivityKind', 'What a wiki reports of an account.', {
  REGISTRATION: 'The account was created.',
  EDIT: 'It saved an edit.',
  ACTION: 'It did something that the wiki logs.',
  EMAIL_CONFIRMED: 'It confirmed an e-mail address.',
  EMAIL_REMOVED: 'It no longer has a confirmed e-mail address.',
});

export const LogKindEnum = enumOf<LogKind>('LogKind', 'What a log entry records.', {
  GROUPS: 'A change of local groups.',
  GLOBAL_GROUPS: 'A change of global groups.',
  AUTOPROMOTION: 'A once-only promotion.',
  EXPIRY: 'A membership reached its expiry.',
  RECONCILIATION: "Sync found a change of groups that a connected wiki's log does not show.",
  BLOCK: 'A block was placed or changed.',
  UNBLOCK: 'A block was lifted.',
  AUTOBLOCK: "A blocked account's address was blocked. Only for the operator.",
  LOCK: 'A user was locked.',
  UNLOCK: 'A user was unlocked.',
  HIDE: 'A name was hidden. Only for those who see hidden names.',
  UNHIDE: 'A name was shown again. Only for those who see hidden names.',
  NEW_USER: 'A global user was created.',
  NEW_ACCOUNT: 'An account was created.',
  RENAME: 'A user was renamed.',
  ATTESTATION: 'Attestations changed. Only for their subject and those who manage them.',
  GLOBAL_GROUP_DEFINITION: 'A global group was defined, changed or deleted.',
  WIKI_SET: 'A wiki set was defined, changed or deleted.',
  WIKI: 'A wiki was added or changed.',
  POLICY: 'A policy was added or replaced. Only for the operator.',
  IMPORT: 'Files were imported. Only for the operator.',
  GLOBAL_BLOCK: 'A global block was placed or changed.',
  GLOBAL_UNBLOCK: 'A global block was lifted.',
  GLOBAL_BLOCK_EXEMPTION: 'A wiki turned a global block off, or on again.',
  REQUEST: 'A request for permissions was made, accepted or closed. It changes no group by itself.',
  REQUEST_COMMENT: 'A comment on a request was posted, hidden or shown again.',
});

export const HiddenPartEnum = enumOf(
  'LogEntryPart',
  'A part of a log entry that a connected wiki can hide.',
  { ACTION: 'The target, and what was changed.', PERFORMER: 'Who did it.', REASON: 'Why.' },
  (name) => name.toLowerCase(),
);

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
