// The dialogs that lock a user, unlock them, and remove all their groups.
import type { ReactNode } from 'react';
import { graphql, send, WHY } from '../api';
import { Facts } from './basics';
import { CHANGE_OUTCOME, type ChangeDialog } from './change';
import { ReasonField } from './forms';
import { homedGroup } from './links';

const LOCK = graphql(
  `
    mutation Lock($input: LockInput!) {
      outcome: lockUser(input: $input) {
        ...ChangeOutcome
      }
    }
  `,
  [CHANGE_OUTCOME],
);
const UNLOCK = graphql(
  `
    mutation Unlock($input: LockInput!) {
      outcome: unlockUser(input: $input) {
        ...ChangeOutcome
      }
    }
  `,
  [CHANGE_OUTCOME],
);
const REMOVE_ALL = graphql(
  `
    mutation RemoveAllGroups($input: RemoveAllGroupsInput!) {
      outcome: removeAllGroups(input: $input) {
        changed
        wouldChange
        refusals {
          ...Why
        }
        warnings {
          ...Why
        }
        items {
          wiki
          groups
          wouldChange
        }
      }
    }
  `,
  [WHY],
);

export function lockDialog(user: string, lock: boolean): ChangeDialog {
  const verb = lock ? 'Lock' : 'Unlock';
  return {
    title: `${verb} ${user}`,
    verb,
    children: <ReasonField />,
    async run(session, { reason }, dryRun) {
      const { outcome } = await send(session, lock ? LOCK : UNLOCK, { input: { user, reason, dryRun } });
      return {
        ...outcome,
        effect: lock ? `Locks ${user}, who can then do nothing on any wiki.` : `Lets ${user} act again.`,
      };
    },
  };
}

/** A line for each group, with its wikis. Global groups come first. */
function byGroup(items: { wiki: string | null; groups: string[] }[]): ReactNode {
  const global = items.flatMap(({ wiki, groups }) => (wiki ? [] : groups.map((group) => homedGroup(group, null))));
  const wikisOf = new Map<string, string[]>();
  for (const { wiki, groups } of items)
    if (wiki) for (const group of groups) wikisOf.set(group, [...(wikisOf.get(group) ?? []), wiki]);
  const lines = [...global, ...[...wikisOf].map(([group, wikis]) => `${group} on ${wikis.join(', ')}`)];
  return lines.length > 0 && lines.map((line) => <div key={line}>{line}</div>);
}

export function removeAllDialog(user: string): ChangeDialog {
  return {
    title: `Remove every group of ${user}`,
    verb: 'Remove groups',
    children: (
      <>
        <p className="quiet">Lock a compromised account first. A group that you may not remove is left, and listed.</p>
        <ReasonField />
      </>
    ),
    async run(session, { reason }, dryRun) {
      const { outcome } = await send(session, REMOVE_ALL, { input: { user, reason, dryRun, skipRefused: true } });
      const names = (removed: boolean): ReactNode =>
        byGroup(outcome.items.filter(({ wouldChange }) => wouldChange === removed));
      return { ...outcome, effect: <Facts facts={{ Removes: names(true), Leaves: names(false) }} /> };
    },
  };
}
