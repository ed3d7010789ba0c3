import type { JSX } from 'preact';
import type { Selection } from '../data/selection.js';
import { Boundary } from '../parts/notice.js';
import { Totals } from '../parts/totals.js';
import { Candles } from './candles.js';
import { OverTime } from './over-time.js';
import { PlacesMap } from './places-map.js';
import type { Plan } from './plan.js';
import { Ranking } from './ranking.js';
import { RegionMap } from './region-map.js';
import { Trending } from './trending.js';

interface ViewChartProps {
  plan: Plan;
  selection: Selection;
  compact: boolean;
}

export function ViewChart(props: ViewChartProps): JSX.Element {
  // A chart keeps its last answer while the next one loads, which is only right while the columns stay the same.
  return <Boundary key={JSON.stringify(props.selection.view)}>{chosenChart(props)}</Boundary>;
}

function chosenChart({ plan, selection, compact }: ViewChartProps): JSX.Element {
  const { chart, measure, by, drawable } = plan;
  if (!drawable || measure === null)
    return <Totals view={selection.view} selection={selection} charted={null} badged />;
  const props = { ...plan, measure, selection, compact };
  const { window } = selection.view;
  if (chart.type === 'map') return <RegionMap {...props} chart={chart} />;
  if (chart.type === 'places') return <PlacesMap {...props} chart={chart} />;
  if (window === null) return <Ranking {...props} />;
  if (chart.type === 'candles') return <Candles {...props} chart={chart} window={window} />;
  if (chart.type === 'trending' && by !== null) return <Trending {...props} by={by} window={window} />;
  return <OverTime {...props} window={window} />;
}
