// A table of signs. On a phone it has too many columns, so each row lists its columns under what their signs mean.
import { useSyncExternalStore, type ReactElement, type ReactNode } from 'react';
import { listed } from './basics';
import { Table, type Column } from './table';

/** By meaning. Each has a sign as well as a colour. */
export type Signs<Meaning extends string> = Record<Meaning, readonly [sign: string, tone: string]>;

export interface GroupColumn<Row, Meaning> {
  title: string;
  heading: ReactNode;
  read: (row: Row) => { meaning: Meaning; note?: string | null };
}

/** The same width as in style.css. */
const PHONE = matchMedia('(width < 48rem)');

function watchWidth(listener: () => void): () => void {
  PHONE.addEventListener('change', listener);
  return () => PHONE.removeEventListener('change', listener);
}

/** A longer list is folded. */
const GROUPS_AT_ONCE = 10;

export function Legend({ signs }: { signs: Signs<string> }): ReactElement {
  return (
    <ul className="legend roomy" aria-label="Legend">
      {Object.entries(signs).map(([meaning, [sign, tone]]) => (
        <li key={meaning}>
          <span className={`state ${tone}`}>{sign}</span> {meaning}
        </li>
      ))}
    </ul>
  );
}

function signColumn<Row, Meaning extends string>(
  { title, heading, read }: GroupColumn<Row, Meaning>,
  signs: Signs<Meaning>,
): Column<Row> {
  return {
    title,
    heading,
    text: (row) => read(row).meaning,
    className: (row) => `state ${signs[read(row).meaning][1]}`,
    cell(row) {
      const { meaning, note } = read(row);
      const label = note ? `${meaning}: ${note}` : meaning;
      return (
        <span role="img" aria-label={label} title={label}>
          {signs[meaning][0]}
        </span>
      );
    },
  };
}

function meaningColumn<Row>(meaning: string, groups: GroupColumn<Row, string>[]): Column<Row> {
  const matching = (row: Row): typeof groups => groups.filter(({ read }) => read(row).meaning === meaning);
  return {
    title: meaning.charAt(0).toUpperCase() + meaning.slice(1),
    text: (row) => matching(row).length,
    cell(row) {
      const found = matching(row);
      const links = listed(found, ({ heading, read }) => (
        <>
          {heading}
          {read(row).note && <span className="quiet"> ({read(row).note})</span>}
        </>
      ));
      return found.length > GROUPS_AT_ONCE ? (
        <details>
          <summary>{found.length} in all</summary>
          {links}
        </details>
      ) : (
        links
      );
    },
  };
}

export function Matrix<Row, Meaning extends string>({
  first,
  groups,
  signs,
  blank,
  ...table
}: {
  name: string;
  rows: Row[];
  empty: string;
  first: Column<Row>;
  groups: GroupColumn<Row, Meaning>[];
  signs: Signs<Meaning>;
  /** The meaning that a phone leaves out. */
  blank: NoInfer<Meaning>;
}): ReactElement {
  const onPhone = useSyncExternalStore(watchWidth, () => PHONE.matches);
  const columns = [first, ...groups.map((group) => signColumn(group, signs))];
  if (!onPhone) return <Table {...table} matrix columns={columns} />;
  const meanings = Object.keys(signs).filter((meaning) => meaning !== blank);
  return <Table {...table} columns={[first, ...meanings.map((each) => meaningColumn(each, groups))]} csv={columns} />;
}
