import type { JSX } from 'preact';
import type { Row } from '../../src/shared/api.js';
import { compareRows } from '../../src/shared/row-order.js';
import { parseDuration } from '../../src/shared/time/span.js';
import { wallTime } from '../data/format.js';
import { valueIn } from '../data/selection.js';
import { Frame } from './frame.js';
import { captionOf, type ChartProps } from './plan.js';
import { useWindows } from './queries.js';
import { RankedList } from './ranked-list.js';
import type { Window } from './time-axis.js';

/** The leaders of the current window, and how far each has moved since the window before. */
export function Trending(props: ChartProps & { by: string; window: Window }): JSX.Element {
  const { selection, by, measure, window, compact } = props;
  const overlapping = Math.ceil((parseDuration(window.size) ?? 1) / (parseDuration(window.slide ?? window.size) ?? 1));
  return (
    <Frame
      live={useWindows(selection, by, overlapping + 1)}
      selection={selection}
      draw={({ rows, columns }) => {
        // Of the sliding windows that are still open, the oldest has seen the most.
        const newestStart = rows[0]!.windowStart as string;
        const index = rows.findLastIndex((row) => (row.windowEnd as string) > newestStart);
        const rankingAt = (at: number): Row[] =>
          rows.filter((row) => row.windowStart === rows[at]?.windowStart).sort(compareRows(columns, `-${measure}`));
        const before = new Map(rankingAt(index + 1).map((row, rank) => [valueIn(row, by), rank]));
        const since = wallTime(rows[index]!.windowStart as string, window.timeZone);
        return {
          caption: `${captionOf(props)}, since ${compact ? since.slice(-8) : since} ${window.timeZone}`,
          figure: (
            <RankedList
              rows={rankingAt(index).slice(0, compact ? 8 : 12)}
              by={by}
              measure={measure}
              note={(row, rank) => <Movement from={before.size > 0 ? before.get(valueIn(row, by)) : rank} to={rank} />}
            />
          ),
        };
      }}
    />
  );
}

function Movement({ from, to }: { from: number | undefined; to: number }): JSX.Element {
  if (from === undefined) return <span class="movement up">new</span>;
  if (from === to) return <span class="movement" />;
  const [direction, arrow, places] = from > to ? ['up', '↑', from - to] : ['down', '↓', to - from];
  return (
    <span class={`movement ${direction}`} title={`${direction} ${places} since the window before`}>
      {arrow}
      {places}
    </span>
  );
}
