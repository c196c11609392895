import { useEffect, useState, type ReactElement } from 'react';
import { ask, graphql } from '../api';
import { Link, pathOf } from '../router';
import { currentSession, useSession } from '../session';
import { Tag } from './basics';

const STATES = graphql(`
  query ModerationStates($keys: [PersonKey!]!) {
    moderationStates(keys: $keys) {
      locked
      globallyBlocked
      blocked
      partiallyBlocked
    }
  }
`);

const MARKS = {
  locked: 'locked',
  globallyBlocked: 'globally blocked',
  blocked: 'blocked',
  partiallyBlocked: 'partially blocked',
};

interface Key {
  name: string;
  wiki?: string | null;
}

let waiting: { keys: Map<string, Key>; marks: Promise<Map<string, string[] | null>> } | null = null;

/** All the names that are drawn together are asked about in one request. Null where that fails. */
function marksOf(id: string, key: Key): Promise<string[] | null> {
  if (!waiting || waiting.keys.size === 500) {
    const keys = new Map<string, Key>();
    const marks = new Promise((resolve) => setTimeout(resolve, 10)).then(async () => {
      if (waiting?.keys === keys) waiting = null;
      const { data, gaps } = await ask(currentSession(), STATES, { keys: [...keys.values()] });
      const marked = data.moderationStates.map((state) =>
        state
          ? Object.entries(MARKS).flatMap(([field, mark]) => (state[field as keyof typeof MARKS] ? mark : []))
          : gaps.length > 0
            ? null
            : [],
      );
      return new Map([...keys.keys()].map((each, index) => [each, marked[index] ?? null]));
    });
    waiting = { keys, marks };
  }
  waiting.keys.set(id, key);
  return waiting.marks.then(
    (marks) => marks.get(id) ?? null,
    () => null,
  );
}

/** A lock or a block, to go beside a name. */
export function Marks({ name, wiki }: Key): ReactElement {
  const { version } = useSession();
  const id = JSON.stringify([name, wiki]);
  const [state, setState] = useState<{ id: string; marks: string[] | null }>();
  useEffect(() => {
    let wanted = true;
    void marksOf(id, { name, wiki }).then((marks) => wanted && setState({ id, marks }));
    return () => void (wanted = false);
  }, [id, version]);
  if (state?.id !== id) return <></>;
  return state.marks ? (
    <>
      {state.marks.map((mark) => (
        <Tag key={mark} tone="bad">
          {mark}
        </Tag>
      ))}
    </>
  ) : (
    <Tag tone="warn">blocks unknown</Tag>
  );
}

export function personPath({ name, wiki }: Key): string {
  return pathOf('user', wiki ? `${name}@${wiki}` : name);
}

/** `bdi` keeps a right-to-left name from reordering the text around it. */
export function PersonLink({ name, wiki }: Key): ReactElement {
  return (
    <>
      <Link to={personPath({ name, wiki })}>
        <bdi>{name}</bdi>
      </Link>{' '}
      <Marks name={name} wiki={wiki} />
    </>
  );
}
