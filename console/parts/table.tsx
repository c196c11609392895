import { useState, type ReactElement, type ReactNode } from 'react';
import { toCsv } from '../csv';
import { Empty } from './basics';

export interface Column<Row> {
  title: string;
  /** What the CSV holds, and what is shown unless `cell` is given. */
  text: (row: Row) => string | number;
  cell?: (row: Row) => ReactNode;
  className?: string | ((row: Row) => string);
}

interface Props<Row> {
  name: string;
  columns: Column<Row>[];
  rows: Row[];
  empty: string;
  className?: string;
}

/** Drawing more rows than this at once makes typing in a filter lag. The CSV always has them all. */
const ROWS_AT_ONCE = 200;

function download(name: string, text: string): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([text], { type: 'text/csv' }));
  link.download = `${name.toLowerCase().replace(/[^\p{L}\d]+/gu, '-')}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10_000);
}

export function Table<Row>({ name, columns, rows, empty, className }: Props<Row>): ReactElement {
  const [shown, setShown] = useState(ROWS_AT_ONCE);
  if (rows.length === 0) return <Empty>{empty}</Empty>;
  const csv = (): string =>
    toCsv([columns.map(({ title }) => title), ...rows.map((row) => columns.map(({ text }) => text(row)))]);
  return (
    <>
      <div className="scroller" role="region" aria-label={name} tabIndex={0}>
        <table className={className}>
          <thead>
            <tr>
              {columns.map(({ title, className: kind }) => (
                <th key={title} scope="col" className={typeof kind === 'string' ? kind : undefined}>
                  <span>{title}</span>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.slice(0, shown).map((row, index) => (
              <tr key={index}>
                {columns.map(({ title, text, cell = text, className: kind }, position) => {
                  const Cell = position === 0 ? 'th' : 'td';
                  return (
                    <Cell
                      key={title}
                      scope={position === 0 ? 'row' : undefined}
                      className={typeof kind === 'function' ? kind(row) : kind}
                    >
                      {cell(row)}
                    </Cell>
                  );
                })}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <p className="row under">
        <span>
          {rows.length > shown
            ? `${shown} of ${rows.length} rows`
            : `${rows.length} ${rows.length === 1 ? 'row' : 'rows'}`}
        </span>
        {rows.length > shown && <button onClick={() => setShown(shown + ROWS_AT_ONCE)}>Show more</button>}
        <button onClick={() => download(name, csv())} aria-label={`Download CSV: ${name}`}>
          Download CSV
        </button>
      </p>
    </>
  );
}
