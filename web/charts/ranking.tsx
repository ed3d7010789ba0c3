import type { JSX } from 'preact';
import { SeamKey } from '../parts/seam.js';
import { Frame } from './frame.js';
import { captionOf, type ChartProps } from './plan.js';
import { useRanking } from './queries.js';
import { RankedList } from './ranked-list.js';

export function Ranking(props: ChartProps): JSX.Element {
  const { selection, by, measure, compact } = props;
  return (
    <Frame
      live={useRanking(props, compact ? 8 : 12)}
      selection={selection}
      draw={({ rows, next }) => ({
        caption: captionOf(props) + (next ? `, top ${rows.length}` : ''),
        legend: <SeamKey />,
        figure: <RankedList rows={rows} by={by} measure={measure} />,
      })}
    />
  );
}
