// The dialogs that lock, block and remove groups, and undo that.
import type { ReactNode } from 'react';
import { graphql, send, WHY } from '../api';
import { blockLimits } from '../text';
import { Facts } from './basics';
import { CHANGE_OUTCOME, type ChangeDialog } from './change';
import { Check, EXPIRY_HINT, ReasonField, TextField } from './forms';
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
const BLOCK = graphql(
  `
    mutation Block($input: BlockInput!) {
      outcome: block(input: $input) {
        ...ChangeOutcome
      }
    }
  `,
  [CHANGE_OUTCOME],
);
const UNBLOCK = graphql(
  `
    mutation Unblock($input: UnblockInput!) {
      outcome: unblock(input: $input) {
        ...ChangeOutcome
      }
    }
  `,
  [CHANGE_OUTCOME],
);
const GLOBAL_BLOCK = graphql(
  `
    mutation GlobalBlock($input: GlobalBlockInput!) {
      outcome: globalBlock(input: $input) {
        ...ChangeOutcome
      }
    }
  `,
  [CHANGE_OUTCOME],
);
const GLOBAL_UNBLOCK = graphql(
  `
    mutation GlobalUnblock($input: GlobalUnblockInput!) {
      outcome: globalUnblock(input: $input) {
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

/** What is not given is asked for. A null wiki is the whole farm. */
export function blockDialog(
  given: string | undefined,
  wiki: string | null | undefined,
  suggested?: string,
): ChangeDialog {
  const global = wiki === null;
  return {
    title: ['Block', given, global ? 'globally' : `on ${wiki ?? 'a wiki'}`].filter(Boolean).join(' '),
    verb: 'Block',
    children: (
      <>
        <div className="row">
          {given === undefined && <TextField label="User, address or range" name="target" size={24} required />}
          {wiki === undefined && <TextField label="Wiki" name="wiki" defaultValue={suggested} required />}
          <TextField label="Expiry" name="expiry" placeholder={EXPIRY_HINT} size={28} required />
        </div>
        <ReasonField />
        <div className="checks">
          <Check label="Stop account creation" name="creation" defaultChecked />
          <Check label="Stop e-mail" name="email" />
          {!global && <Check label="Leave their own talk page open" name="talk" defaultChecked />}
          {!global && <Check label="Block the addresses that they use" name="autoblock" defaultChecked />}
          {given === undefined && <Check label="For an address: visitors only" name="anonOnly" />}
          <Check label="Replace an existing block" name="replace" />
        </div>
      </>
    ),
    async run(session, values, dryRun) {
      const { target = given ?? '', wiki: where = wiki ?? '', expiry, reason } = values;
      const terms = {
        preventAccountCreation: !!values.creation,
        preventEmail: !!values.email,
        anonOnly: !!values.anonOnly,
      };
      const input = { target, expiry, reason, dryRun, replace: !!values.replace, ...terms };
      const local = { wiki: where, allowOwnTalk: !!values.talk, autoblock: !!values.autoblock };
      const { outcome } = await (global
        ? send(session, GLOBAL_BLOCK, { input })
        : send(session, BLOCK, { input: { ...input, ...local } }));
      const limits = blockLimits({ ...terms, ...(!global && local), expiresAt: null });
      return {
        ...outcome,
        effect: `Blocks ${target} ${global ? 'on every wiki' : `on ${where}`}. Expiry: ${expiry}${limits && `; ${limits}`}.`,
      };
    },
  };
}

export function unblockDialog(target: string, wiki: string | null): ChangeDialog {
  const where = wiki ? `on ${wiki}` : 'globally';
  return {
    title: `Unblock ${target} ${where}`,
    verb: 'Unblock',
    children: <ReasonField />,
    async run(session, { reason }, dryRun) {
      const input = { target, reason, dryRun };
      const { outcome } = await (wiki
        ? send(session, UNBLOCK, { input: { ...input, wiki } })
        : send(session, GLOBAL_UNBLOCK, { input }));
      return { ...outcome, effect: `Unblocks ${target} ${where}. If they have several blocks there, all of them end.` };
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
