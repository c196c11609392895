// Every wiki, group and right on a page is a link to its own view.
import type { ReactElement, ReactNode } from 'react';
import { address, Link, pathOf } from '../router';
import { minute, type Membership } from '../text';
import { listed } from './basics';

export function WikiLink({ id }: { id: string | null | undefined }): ReactElement {
  return id ? <Link to={pathOf('wiki', id)}>{id}</Link> : <Link to="/global">global</Link>;
}

/** With no wiki, it is a global group. */
export function groupPath(name: string, wiki: string | null | undefined): string {
  return wiki ? address(pathOf('wiki', wiki, 'members'), { group: name }) : pathOf('global', name);
}

export function GroupLink({
  name,
  wiki,
  children,
}: {
  name: string;
  wiki: string | null | undefined;
  children?: ReactNode;
}): ReactElement {
  return <Link to={groupPath(name, wiki)}>{children ?? name}</Link>;
}

export function RightLink({ name, wiki }: { name: string; wiki: string | null | undefined }): ReactElement {
  return wiki ? <Link to={pathOf('wiki', wiki, 'right', name)}>{name}</Link> : <>{name}</>;
}

/** A group that may be of this wiki, of another, or global. */
export function HomedGroupLink({ group, wiki, on }: { group: string; wiki: string | null; on?: string }): ReactElement {
  return (
    <GroupLink name={group} wiki={wiki}>
      {homedGroup(group, wiki, on)}
    </GroupLink>
  );
}

export function homedGroup(group: string, wiki: string | null, on?: string): string {
  return wiki === on ? group : wiki ? `${group} on ${wiki}` : `${group} (global)`;
}

export function membershipLinks(memberships: readonly Membership[], wiki: string | null | undefined): ReactNode {
  return listed(memberships, ({ group, expiresAt }) => (
    <>
      <GroupLink name={group} wiki={wiki} />
      {expiresAt && ` (until ${minute(expiresAt)})`}
    </>
  ));
}

export function ChangeLink({ user, wiki }: { user: string; wiki: string | null | undefined }): ReactElement {
  return <Link to={address('/change', { wiki, user })}>Change groups</Link>;
}
