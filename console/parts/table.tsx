import { useState, type ReactElement, type ReactNode } from 'react';
import { toCsv } from '../csv';
import type { Pages } from '../queries';
import { adjust, useFilters } from '../router';
import { counted, figure } from '../text';
import { Alert, Await, Caveats, Empty } from './basics';

export interface Column<Row> {
  title: string;
  /** What the CSV holds, and what is shown unless `cell` is given. A column of buttons has none. */
  text?: (row: Row) => string | number;
  cell?: (row: Row) => ReactNode;
  heading?: ReactNode;
  className?: string | ((row: Row) => string);
  /** Its value for `sort` in the page's address, if the server can sort by it. */
  sort?: string;
}

export const REASON_COLUMN: Column<{ reason: string }> = {
  title: 'Reason',
  className: 'typed',
  text: ({ reason }) => reason,
  cell: ({ reason }) => reason && <bdi>{reason}</bdi>,
};

interface Props<Row> {
  name: string;
  columns: Column<Row>[];
  empty: string;
  /** A matrix has narrow columns under upright headings. Any other table becomes a list of cards on a phone. */
  matrix?: boolean;
}

/** How many more pages a download reads. If the list is longer still, the file's name says so. */
const PAGES_IN_DOWNLOAD = 100;

function download<Row>(name: string, columns: Column<Row>[], rows: Row[]): void {
  const exported = columns.filter(({ text }) => text);
  const csv = toCsv([
    exported.map(({ title }) => title),
    ...rows.map((row) => exported.map(({ text }) => text?.(row) ?? '')),
  ]);
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([csv], { type: 'text/csv' }));
  link.download = `${name.toLowerCase().replace(/[^\p{L}\d]+/gu, '-')}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10_000);
}

/** The order that the page's address asks for: `sort=NAME`, or `sort=-NAME` for the reverse. */
export function useOrder<Name extends string>(
  fields: readonly Name[],
): { field: Name; direction: 'ASC' | 'DESC' } | null {
  const { sort = '' } = useFilters();
  const field = fields.find((each) => each === sort.replace(/^-/, ''));
  return field ? { field, direction: sort.startsWith('-') ? 'DESC' : 'ASC' } : null;
}

function Head<Row>({ column: { title, heading = title, className, sort } }: { column: Column<Row> }): ReactElement {
  const order = useOrder(sort ? [sort] : []);
  const direction = order ? (order.direction === 'ASC' ? 'ascending' : 'descending') : undefined;
  return (
    <th
      scope="col"
      aria-sort={direction}
      className={[typeof className === 'string' && className, sort && 'sortable'].filter(Boolean).join(' ')}
    >
      {sort ? (
        <button type="button" onClick={() => adjust({ sort: direction === 'ascending' ? `-${sort}` : sort })}>
          {title} <span aria-hidden>{direction === 'ascending' ? '▲' : direction ? '▼' : '↕'}</span>
        </button>
      ) : (
        <span>{heading}</span>
      )}
    </th>
  );
}

function shown(value: string | number | undefined): string | undefined {
  return typeof value === 'number' ? figure(value) : value;
}

function Grid<Row>({ name, columns, rows, matrix }: Omit<Props<Row>, 'empty'> & { rows: Row[] }): ReactElement {
  return (
    <div className={matrix ? 'scroller' : 'scroller list'} role="region" aria-label={name} tabIndex={0}>
      <table className={matrix ? 'matrix' : undefined}>
        <thead>
          <tr>
            {columns.map((column) => (
              <Head key={column.title} column={column} />
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={(row as { id?: string }).id ?? index}>
              {columns.map(({ title, text, cell, className }, position) => {
                const Cell = position === 0 ? 'th' : 'td';
                return (
                  <Cell
                    key={title}
                    scope={position === 0 ? 'row' : undefined}
                    data-label={text && title}
                    className={typeof className === 'function' ? className(row) : className}
                  >
                    {cell ? cell(row) : shown(text?.(row))}
                  </Cell>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** `csv` are the columns of the download, if they are not those shown. */
export function Table<Row>({ empty, csv, ...table }: Props<Row> & { rows: Row[]; csv?: Column<Row>[] }): ReactElement {
  const { name, columns, rows } = table;
  if (rows.length === 0) return <Empty>{empty}</Empty>;
  return (
    <>
      <Grid {...table} />
      <p className="row under">
        <span>{counted(rows.length, 'row')}</span>
        <button onClick={() => download(name, csv ?? columns, rows)} aria-label={`Download CSV: ${name}`}>
          Download CSV
        </button>
      </p>
    </>
  );
}

/** Runs one piece of work at a time, and keeps its error. */
export function useWork(): { busy: boolean; error: string; run: (work: () => Promise<unknown>) => void } {
  const [state, setState] = useState({ busy: false, error: '' });
  function run(work: () => Promise<unknown>): void {
    if (state.busy) return;
    setState({ busy: true, error: '' });
    work().then(
      () => setState({ busy: false, error: '' }),
      ({ message }: Error) => setState({ busy: false, error: message }),
    );
  }
  return { ...state, run };
}

/** A list from the API, with its caveats. `newer` are rows that have come since its first page. */
export function PagedTable<Result, Row>({
  pages,
  newer = [],
  empty,
  ...table
}: Props<Row> & { pages: Pages<Result, Row>; newer?: Row[] }): ReactElement {
  const { busy, error, run } = useWork();
  const { name, columns } = table;
  const rows = [...newer, ...pages.nodes];
  const downloadAll = async (): Promise<void> => {
    const { nodes, hasMore } = await pages.more(PAGES_IN_DOWNLOAD);
    download(hasMore ? `${name}, first ${nodes.length}` : name, columns, [...newer, ...nodes]);
  };
  return (
    <Await state={pages}>
      {() => (
        <>
          <Caveats of={pages.caveats} />
          {rows.length > 0 ? <Grid {...table} rows={rows} /> : <Empty>{pages.hasMore ? 'None so far.' : empty}</Empty>}
          <Alert>{error}</Alert>
          {(rows.length > 0 || pages.hasMore) && (
            <p className="row under">
              <span>
                {pages.hasMore && pages.total
                  ? `${figure(rows.length)} of ${counted(pages.total, 'row')}`
                  : `${pages.hasMore ? 'First ' : ''}${counted(rows.length, 'row')}`}
              </span>
              {pages.hasMore && (
                <button aria-busy={busy} onClick={() => run(() => pages.more(1))}>
                  Show more
                </button>
              )}
              <button aria-busy={busy} onClick={() => run(downloadAll)} aria-label={`Download CSV: ${name}`}>
                Download CSV
              </button>
            </p>
          )}
        </>
      )}
    </Await>
  );
}
