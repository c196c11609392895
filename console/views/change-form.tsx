import type { ResultOf } from 'gql.tada';
import { useState, type ReactElement } from 'react';
import { graphql, send, WHY } from '../api';
import { Empty, listed } from '../parts/basics';
import { ChangeForm, type Outcome } from '../parts/change';
import { Check, EXPIRY_HINT, ReasonField, type Values } from '../parts/forms';
import { GroupLink, homedGroup, HomedGroupLink, membershipLinks } from '../parts/links';
import { address, Link } from '../router';
import { useSession, type Session } from '../session';
import { counted, membershipText, minute, words, type Membership } from '../text';
import { SignInButton } from './sign-in';

export const GROUP_OPTION = graphql(`
  fragment Option on GroupOption {
    group
    definition {
      id
      label
    }
    membership {
      expiresAt
    }
    authority
    refusals {
      code
      message
      whoCan {
        group
        wiki
      }
    }
  }
`);

const OUTCOME = graphql(
  `
    fragment GroupsOutcome on ChangeGroupsPayload {
      changed
      wouldChange
      authority
      memberships {
        group
        expiresAt
      }
      refusals {
        ...Why
      }
      warnings {
        ...Why
      }
    }
  `,
  [WHY],
);
const CHANGE_LOCAL = graphql(
  `
    mutation ChangeGroups($input: ChangeGroupsInput!) {
      outcome: changeGroups(input: $input) {
        ...GroupsOutcome
      }
    }
  `,
  [OUTCOME],
);
const CHANGE_GLOBAL = graphql(
  `
    mutation ChangeGlobalGroups($input: ChangeGlobalGroupsInput!) {
      outcome: changeGlobalGroups(input: $input) {
        ...GroupsOutcome
      }
    }
  `,
  [OUTCOME],
);

export type Option = ResultOf<typeof GROUP_OPTION>;

export function groupsAfterwards({
  authority,
  memberships,
}: {
  authority: string | null;
  memberships: Membership[];
}): string {
  return `By ${words(authority ?? '')} authority. Groups afterwards: ${memberships.map(membershipText).join(', ') || 'none'}.`;
}

/** A box for each group that is ticked, and beside it that group's expiry. They are named `group NAME` and `expiry NAME`. */
export function GroupChoice({
  group,
  label,
  held,
  wanted = false,
}: {
  group: string;
  label?: string | null;
  held: Option['membership'];
  wanted?: boolean;
}): ReactElement {
  const [ticked, setTicked] = useState(!!held || wanted);
  const keep = held?.expiresAt ? `until ${minute(held.expiresAt)}` : 'no expiry';
  return (
    <li>
      <Check
        name={`group ${group}`}
        checked={ticked}
        onChange={({ target }) => setTicked(target.checked)}
        label={
          <>
            {label ?? group} {label && <span className="quiet">{group}</span>}
          </>
        }
      />
      {ticked && (
        <input
          name={`expiry ${group}`}
          aria-label={`Expiry of ${group}`}
          placeholder={held ? keep : EXPIRY_HINT}
          size={28}
        />
      )}
    </li>
  );
}

/** What a list of GroupChoice asks for. A held group with no expiry typed stays as it is. */
export function chosenGroups(
  values: Values,
  options: { group: string; membership?: object | null }[],
): { add: { group: string; expiry: string | null }[]; remove: string[] } {
  return {
    add: options.flatMap(({ group, membership }) => {
      const expiry = values[`expiry ${group}`] || null;
      return values[`group ${group}`] && (!membership || expiry) ? { group, expiry } : [];
    }),
    remove: options.flatMap(({ group, membership }) => (membership && !values[`group ${group}`] ? group : [])),
  };
}

/** A refusal's message without what differs from group to group. */
function causeOf({ group, refusals }: Option): string {
  const cause = (message: string): string =>
    message
      .replace(/^You may not \w+ .+?\. | (?:These can: .*|No group can\.)$/g, '')
      .replace(`has no ${group}.`, 'has no such group.');
  return refusals.map(({ message }) => cause(message)).join(' ');
}

/** The groups whose members could change every one of these. */
function ableToChange(options: Option[]): { group: string; wiki: string | null }[] {
  const [first = [], ...others] = options.map(({ refusals }) => refusals[0]?.whoCan ?? []);
  const names = (able: typeof first): string[] => able.map(({ group, wiki }) => homedGroup(group, wiki));
  const shared = names(first).filter((name) => others.every((able) => names(able).includes(name)));
  return [...new Set(shared)].flatMap((name) => first[names(first).indexOf(name)] ?? []);
}

/** The groups that cannot be changed, with those of one cause together. */
function Refusals({ wiki, options }: { wiki: string | null; options: Option[] }): ReactElement {
  const byCause = new Map<string, Option[]>();
  for (const option of options) byCause.set(causeOf(option), [...(byCause.get(causeOf(option)) ?? []), option]);
  return (
    <details className="card">
      <summary>{counted(options.length, 'group')} that you may not change</summary>
      {[...byCause].map(([cause, same]) => (
        <p key={cause}>
          {listed(same, ({ group, membership }) => (
            <>
              <GroupLink name={group} wiki={wiki} />
              {membership && ' (held)'}
            </>
          ))}
          <br />
          <span className="quiet">
            {cause}{' '}
            {ableToChange(same).length > 0 && (
              <>
                These can:{' '}
                {listed(ableToChange(same), (able) => (
                  <HomedGroupLink {...able} />
                ))}
                .
              </>
            )}
          </span>
        </p>
      ))}
    </details>
  );
}

export function GroupForm({
  wiki,
  user,
  options,
}: {
  wiki: string | null;
  user: string;
  options: Option[];
}): ReactElement {
  const { token } = useSession();
  const open = options.filter(({ authority }) => authority);
  const closed = options.filter(({ authority }) => !authority);
  const held = options.flatMap(({ group, membership }) => (membership ? { group, ...membership } : []));
  async function run(session: Session, values: Values, dryRun: boolean): Promise<Outcome> {
    const input = { user, reason: values.reason, dryRun, ...chosenGroups(values, open) };
    if (input.add.length + input.remove.length === 0)
      throw new Error('Tick or clear a group, or give one a new expiry.');
    const { outcome } = await (wiki
      ? send(session, CHANGE_LOCAL, { input: { ...input, wiki } })
      : send(session, CHANGE_GLOBAL, { input }));
    return { ...outcome, effect: groupsAfterwards(outcome) };
  }
  return (
    <>
      <p>
        Holds {membershipLinks(held, wiki) ?? 'no group'}.{' '}
        <Link to={address('/requests/new', { wiki, user })}>Make a request</Link>
      </p>
      {token ? (
        <div className="card">
          <ChangeForm verb="Apply" run={run}>
            <fieldset>
              <legend>{open.length > 0 ? 'Groups that you may change' : 'You may change none of their groups'}</legend>
              <ul className="choices">
                {open.map(({ group, definition, membership }) => (
                  <GroupChoice
                    key={JSON.stringify([group, membership])}
                    group={group}
                    label={definition?.label}
                    held={membership}
                  />
                ))}
              </ul>
            </fieldset>
            <ReasonField />
          </ChangeForm>
        </div>
      ) : (
        <Empty>
          <SignInButton label="Sign in to change groups" />
        </Empty>
      )}
      {token && closed.length > 0 && <Refusals wiki={wiki} options={closed} />}
    </>
  );
}
