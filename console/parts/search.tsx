import type { ResultOf } from 'gql.tada';
import { useEffect, useState, type KeyboardEvent, type ReactElement } from 'react';
import { graphql } from '../api';
import { useQuery, useSettled } from '../queries';
import { address, navigate, pathOf } from '../router';
import { groupPath } from './links';
import { Marks, personPath } from './person-link';

const SEARCH = graphql(`
  query Search($text: String!, $wiki: String!, $on: ID) {
    people(prefix: $text, first: 5) {
      nodes {
        name
      }
    }
    wikis(search: $wiki, first: 200) {
      nodes {
        id
      }
    }
    groupNames(search: $text, wiki: $on, first: 4)
    rightNames(search: $text, wiki: $on, first: 4)
    globalGroups {
      name
    }
    centralWiki {
      id
    }
    anyWiki: wikis(first: 1) {
      nodes {
        id
      }
    }
  }
`);

interface Suggestion {
  kind: 'person' | 'wiki' | 'group' | 'global group' | 'right';
  name: string;
  wiki?: string;
  to: string;
}

/** `Name@wiki` as its two parts. */
export function splitName(typed: string): [name: string, wiki?: string] {
  const at = typed.lastIndexOf('@');
  return at > 0 ? [typed.slice(0, at), typed.slice(at + 1)] : [typed];
}

function suggestions(data: ResultOf<typeof SEARCH>, typed: string, here: string | undefined): Suggestion[] {
  const [text, wikiPart] = splitName(typed);
  // The API matches a wiki's address too, and a letter or two are in every address.
  const part = (wikiPart ?? text).toLowerCase();
  const wikis = data.wikis.nodes
    .flatMap(({ id }) => (part.length > 2 || id.includes(part) ? id : []))
    .sort((a, b) => Number(b.startsWith(part)) - Number(a.startsWith(part)) || a.length - b.length)
    .slice(0, 5);
  const people = data.people.nodes.map(({ name }) => name);
  const isExact = (name: string): boolean =>
    name.toLowerCase() === text.replaceAll('_', ' ').toLowerCase() || name === text;
  const person = (name: string, wiki?: string): Suggestion => ({
    kind: 'person',
    name,
    wiki,
    to: personPath({ name, wiki }),
  });
  const rights = (wiki: string): Suggestion[] =>
    data.rightNames.map((name) => ({ kind: 'right', name, wiki, to: pathOf('wiki', wiki, 'right', name) }));
  let found: Suggestion[];
  if (wikiPart === undefined) {
    const home = here ?? (data.centralWiki ?? data.anyWiki.nodes[0])?.id;
    const global = data.globalGroups.filter(({ name }) => name.includes(text.toLowerCase())).slice(0, 4);
    found = [
      ...people.map((name) => person(name)),
      ...wikis.map((name): Suggestion => ({ kind: 'wiki', name, to: pathOf('wiki', name) })),
      ...global.map(({ name }): Suggestion => ({ kind: 'global group', name, to: groupPath(name, null) })),
      ...data.groupNames.map((name): Suggestion => ({
        kind: 'group',
        name,
        to: address('/', { group: name, sort: '-HOLDER_COUNT' }),
      })),
      ...(home ? rights(home) : []),
    ];
  } else {
    const wiki = wikiPart;
    const name = people.find(isExact) ?? text;
    const named = data.groupNames.map((group): Suggestion => ({
      kind: 'group',
      name: group,
      wiki,
      to: groupPath(group, wiki),
    }));
    const completions = [...new Set([...(named.length + data.rightNames.length > 0 ? [wiki] : []), ...wikis])].sort(
      (a, b) => Number(b.startsWith(wiki)) - Number(a.startsWith(wiki)) || a.length - b.length,
    );
    found = [...named, ...rights(wiki), ...completions.map((id) => person(name, id))];
  }
  return found.sort((a, b) => Number(isExact(b.name)) - Number(isExact(a.name)));
}

/** One box for people, wikis, groups and rights. `here` is the wiki of the present view. */
export function Search({ here }: { here?: string }): ReactElement {
  const [typed, setTyped] = useState('');
  const [open, setOpen] = useState(false);
  const [chosen, setChosen] = useState(0);
  const [entered, setEntered] = useState(false);
  const settled = useSettled(typed.trim());
  const [text, on] = splitName(settled);
  const { data, error } = useQuery(SEARCH, settled ? { text, wiki: on ?? text, on } : null);
  const isCurrent = settled === typed.trim() && (!!data || !!error);
  const found = data && isCurrent ? suggestions(data, settled, here) : [];
  const go = (to: string): void => (setTyped(''), setOpen(false), setEntered(false), navigate(to));
  // Enter can come before the suggestions do.
  useEffect(
    () => void (entered && isCurrent && go(found[chosen]?.to ?? pathOf('user', settled))),
    [entered, isCurrent],
  );
  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === 'Escape') setOpen(false);
    if (!step || found.length === 0) return;
    event.preventDefault();
    setOpen(true);
    setChosen((chosen + step + found.length) % found.length);
  }
  const shown = open && found.length > 0;
  return (
    <form
      role="search"
      className="search"
      onSubmit={(event) => (event.preventDefault(), setEntered(typed.trim() !== ''))}
    >
      <input
        role="combobox"
        aria-label="Search people, wikis, groups and rights"
        aria-autocomplete="list"
        aria-expanded={shown}
        aria-controls="suggestions"
        aria-activedescendant={shown ? `suggestion-${chosen}` : undefined}
        placeholder="Person, wiki, group, right or Name@wiki"
        autoComplete="off"
        dir="auto"
        value={typed}
        onChange={({ target }) => (setTyped(target.value), setOpen(true), setChosen(0), setEntered(false))}
        onKeyDown={onKeyDown}
        onBlur={() => setOpen(false)}
      />
      <ul
        id="suggestions"
        role="listbox"
        aria-label="Suggestions"
        hidden={!shown}
        onMouseDown={(event) => event.preventDefault()}
      >
        {found.map(({ kind, name, wiki, to }, index) => (
          <li key={to} id={`suggestion-${index}`} role="option" aria-selected={index === chosen} onClick={() => go(to)}>
            <span>
              <bdi>{name}</bdi>
              {wiki && `@${wiki}`} {kind === 'person' && <Marks name={name} wiki={wiki} />}
            </span>
            <span className="quiet">{kind}</span>
          </li>
        ))}
      </ul>
      {open && isCurrent && found.length === 0 && (
        <p role="status" className="quiet">
          {error ?? 'Nothing matches.'}
        </p>
      )}
    </form>
  );
}
