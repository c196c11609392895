// The dialogs that place, change and lift blocks.
import type { ResultOf } from 'gql.tada';
import type { ReactElement } from 'react';
import { graphql, send } from '../api';
import { blockLimits } from '../text';
import { CHANGE_OUTCOME, type ChangeDialog } from './change';
import { Check, EXPIRY_HINT, ReasonField, TextField } from './forms';

const BLOCK_CHANGES = graphql(`
  fragment BlockChanges on ChangePayload {
    blockChanges {
      kind
      liftsAutoblocks
      settings {
        setting
        from
        to
      }
    }
  }
`);
const BLOCK = graphql(
  `
    mutation Block($input: BlockInput!) {
      outcome: block(input: $input) {
        ...ChangeOutcome
        ...BlockChanges
      }
    }
  `,
  [CHANGE_OUTCOME, BLOCK_CHANGES],
);
const UNBLOCK = graphql(
  `
    mutation Unblock($input: UnblockInput!) {
      outcome: unblock(input: $input) {
        ...ChangeOutcome
        ...BlockChanges
      }
    }
  `,
  [CHANGE_OUTCOME, BLOCK_CHANGES],
);
const GLOBAL_BLOCK = graphql(
  `
    mutation GlobalBlock($input: GlobalBlockInput!) {
      outcome: globalBlock(input: $input) {
        ...ChangeOutcome
        ...BlockChanges
      }
    }
  `,
  [CHANGE_OUTCOME, BLOCK_CHANGES],
);
const GLOBAL_UNBLOCK = graphql(
  `
    mutation GlobalUnblock($input: GlobalUnblockInput!) {
      outcome: globalUnblock(input: $input) {
        ...ChangeOutcome
        ...BlockChanges
      }
    }
  `,
  [CHANGE_OUTCOME, BLOCK_CHANGES],
);

const SETTING_NAMES: Record<string, string> = {
  expiresAt: 'Expiry',
  partial: 'Partial',
  'partial.namespaces': 'Namespaces',
  'partial.pages': 'Pages',
  'partial.actions': 'Actions',
  anonOnly: 'Visitors only',
  allowOwnTalk: 'Own talk page open',
  preventAccountCreation: 'Stops account creation',
  preventEmail: 'Stops e-mail',
  autoblock: 'Blocks the addresses used',
  reason: 'Reason',
};

function valueText(value: string | null): string {
  return value === 'true' ? 'yes' : value === 'false' ? 'no' : value || 'none';
}

/** Every setting that a change of an existing block alters. */
function ChangedSettings({ blockChanges }: ResultOf<typeof BLOCK_CHANGES>): ReactElement {
  const changed = blockChanges.filter(({ kind }) => kind === 'CHANGE');
  return (
    <>
      {changed
        .flatMap(({ settings }) => settings)
        .map(({ setting, from, to }) => (
          <div key={setting}>
            {SETTING_NAMES[setting] ?? setting}: from {valueText(from)} to {valueText(to)}
          </div>
        ))}
      {changed.some(({ liftsAutoblocks }) => liftsAutoblocks) && <div>The blocks on the addresses used end.</div>}
    </>
  );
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
          <Check label="Block the addresses that they use" name="autoblock" defaultChecked={!global} />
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
        autoblock: !!values.autoblock,
      };
      const input = { target, expiry, reason, dryRun, replace: !!values.replace, ...terms };
      const local = { wiki: where, allowOwnTalk: !!values.talk };
      const { outcome } = await (global
        ? send(session, GLOBAL_BLOCK, { input })
        : send(session, BLOCK, { input: { ...input, ...local } }));
      const limits = blockLimits({ ...terms, ...(!global && local), expiresAt: null });
      return {
        ...outcome,
        effect: (
          <>
            {`Blocks ${target} ${global ? 'on every wiki' : `on ${where}`}. Expiry: ${expiry}${limits && `; ${limits}`}.`}
            <ChangedSettings blockChanges={outcome.blockChanges} />
          </>
        ),
      };
    },
  };
}

/** With `id`, only that one of the target's blocks is lifted. */
export function unblockDialog(target: string, wiki: string | null, id?: string): ChangeDialog {
  const where = wiki ? `on ${wiki}` : 'globally';
  return {
    title: `Unblock ${target} ${where}`,
    verb: 'Unblock',
    children: <ReasonField />,
    async run(session, { reason }, dryRun) {
      const input = { target, reason, dryRun };
      const { outcome } = await (wiki
        ? send(session, UNBLOCK, { input: { ...input, wiki, id } })
        : send(session, GLOBAL_UNBLOCK, { input }));
      const count = outcome.blockChanges.length;
      return {
        ...outcome,
        effect: `Lifts ${count === 1 ? 'one block' : `all ${count} blocks`} on ${target} ${where}.`,
      };
    },
  };
}

/** Everything but the expiry, and the reason if one is given, stays as it is. */
export function changeExpiryDialog(target: string, wiki: string | null, id: string): ChangeDialog {
  return {
    title: `Change the block on ${target} ${wiki ? `on ${wiki}` : 'globally'}`,
    verb: 'Change block',
    children: (
      <>
        <TextField label="Expiry" name="expiry" placeholder={EXPIRY_HINT} size={28} required />
        <ReasonField />
      </>
    ),
    async run(session, { expiry, reason }, dryRun) {
      const input = { target, expiry, reason, dryRun };
      const { outcome } = await (wiki
        ? send(session, BLOCK, { input: { ...input, wiki, id } })
        : send(session, GLOBAL_BLOCK, { input: { ...input, replace: true } }));
      return { ...outcome, effect: <ChangedSettings blockChanges={outcome.blockChanges} /> };
    },
  };
}
