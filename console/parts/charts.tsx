import type { ReactElement } from 'react';
import { day } from '../text';
import { Empty } from './basics';
import { HomedGroupLink } from './links';

export function CountChart({
  label,
  points,
}: {
  label: string;
  points: { at: string; count: number }[];
}): ReactElement {
  const most = Math.max(1, ...points.map(({ count }) => count));
  const y = (count: number): number => 98 - (count / most) * 94;
  const steps = points
    .map(({ count }, index) => `H${(index / Math.max(1, points.length - 1)) * 100}V${y(count)}`)
    .join('');
  const [first, last] = [points[0], points.at(-1)];
  const summary = `${label}: ${first?.count} on ${day(first?.at)}, at most ${most}, ${last?.count} on ${day(last?.at)}`;
  return (
    <figure className="chart">
      <figcaption>{label}</figcaption>
      <div className="scale">
        <span>{most}</span>
        <span>0</span>
      </div>
      <svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label={summary}>
        <path className="area" d={`M0 98V${y(first?.count ?? 0)}${steps}V98Z`} />
        <path className="line" d={`M0 ${y(first?.count ?? 0)}${steps}`} />
      </svg>
      <div className="ends">
        <span>{day(first?.at)}</span>
        <span>{day(last?.at)}</span>
      </div>
    </figure>
  );
}

export interface Stretch {
  group: string;
  wiki: { id: string } | null;
  startedAt: string | null;
  endedAt: string | null;
}

export function Timeline({ stretches }: { stretches: Stretch[] }): ReactElement {
  if (stretches.length === 0) return <Empty>They have never held a group.</Empty>;
  const now = Date.now();
  const start = Math.min(
    now - 86_400_000,
    ...stretches.flatMap(({ startedAt, endedAt }) => [startedAt, endedAt].flatMap((at) => (at ? Date.parse(at) : []))),
  );
  const percent = (at: string | null, otherwise: number): number =>
    at ? Math.min(99, ((Date.parse(at) - start) / (now - start)) * 100) : otherwise;
  return (
    <ol className="timeline">
      {stretches.map(({ group, wiki, startedAt, endedAt }, index) => (
        <li key={index}>
          <span>
            <HomedGroupLink group={group} wiki={wiki?.id ?? null} />
          </span>
          <span className="track">
            <span
              className={endedAt ? 'bar over' : 'bar'}
              style={{ left: `${percent(startedAt, 0)}%`, right: `${100 - percent(endedAt, 100)}%` }}
            />
          </span>
          <span className="quiet">
            {day(startedAt) || 'unknown'} to {day(endedAt) || 'now'}
          </span>
        </li>
      ))}
    </ol>
  );
}
