import type { EChartsOption, SeriesOption } from 'echarts';
import type { JSX } from 'preact';
import type { Row, Value } from '../../src/shared/api.js';
import { figure, label, shortFigure } from '../data/format.js';
import { filterValue, valueIn } from '../data/selection.js';
import { Frame } from './frame.js';
import { captionOf, type ChartProps } from './plan.js';
import { SERIES_COLOURS, baseOption, timeAxis, valueAxis, type Palette } from './plot-style.js';
import { Plot } from './plot.js';
import { useLargest, useWindows } from './queries.js';
import { slotsOf, type Window } from './time-axis.js';

type OverTimeProps = ChartProps & { window: Window };

interface Series {
  name: string;
  /** A CSS variable. */
  colour: string;
  /** By slot. */
  values: Value[];
}

/** Lines or bars by window, a series for each value of `by`. Two series of bars stand one against the other. */
export function OverTime(props: OverTimeProps): JSX.Element {
  const { selection, by, measure, window, compact } = props;
  const windows = compact ? 30 : 60;
  const largest = useLargest(props, compact ? 5 : SERIES_COLOURS);
  return (
    <Frame
      live={useWindows(largest, by, windows)}
      selection={selection}
      draw={({ rows, next }) => {
        const slots = slotsOf(rows, window, selection.range.length > 0 ? Infinity : windows);
        const series = seriesOf(rows, slots, props);
        const narrowed = largest !== null && largest !== selection;
        const cropped = !compact && (next !== undefined || (selection.range.length === 0 && slots.length >= windows));
        const caption =
          captionOf(props) + (narrowed ? `, top ${series.length}` : '') + (cropped ? ', latest windows' : '');
        return {
          caption,
          legend: by !== null && (
            <span class="keys">
              {series.map(({ name, colour }) => (
                <bdi class="key" style={{ '--key': `var(${colour})` }}>
                  {name}
                </bdi>
              ))}
            </span>
          ),
          figure: (
            <Plot
              description={`${caption}, over time`}
              inputs={[rows, measure]}
              option={(palette) => optionOf(palette, slots, series, props)}
            />
          ),
        };
      }}
    />
  );
}

function seriesOf(rows: Row[], slots: string[], { by, measure, chart }: OverTimeProps): Series[] {
  const byName = new Map<string, Map<Value, Value>>();
  for (const row of rows) {
    const name = by === null ? measure : filterValue(row, by);
    const bySlot = byName.get(name) ?? new Map<Value, Value>();
    byName.set(name, bySlot.set(valueIn(row, 'windowStart'), valueIn(row, measure)));
  }
  const opposed = chart.type === 'bar' && byName.size === 2;
  return [...byName.keys()].sort().map((name, index) => ({
    name: label(name),
    colour: opposed ? ['--up', '--down'][index]! : `--series-${index % SERIES_COLOURS}`,
    values: slots.map((slot) => byName.get(name)!.get(slot) ?? null),
  }));
}

function optionOf(
  palette: Palette,
  slots: string[],
  series: Series[],
  { chart, window }: OverTimeProps,
): EChartsOption {
  const bars = chart.type === 'bar';
  const mirrored =
    bars && series.length === 2 && series.every(({ values }) => values.every((value) => Number(value) >= 0));
  const drawn = series.map(({ name, colour, values }, index): SeriesOption => {
    const sign = mirrored && index === 1 ? -1 : 1;
    const data = values.map((value) => (value === null ? null : sign * Number(value)));
    const common = { id: `${index} ${name}`, data, color: palette.colour(colour), emphasis: { disabled: true } };
    if (bars) return { ...common, type: 'bar', barMaxWidth: 28, ...(mirrored && { stack: 'both' }) };
    // A point with no neighbour has no line to show it.
    const alone = (at: number): boolean => (data[at - 1] ?? data[at + 1] ?? null) === null;
    return {
      ...common,
      type: 'line',
      symbol: 'circle',
      showAllSymbol: true,
      symbolSize: (_, { dataIndex }) => (alone(dataIndex) ? 6 : 0),
      lineStyle: { width: 2 },
      ...(series.length === 1 && { areaStyle: { opacity: 0.12 } }),
    };
  });
  return {
    ...baseOption(palette, slots, window, (at) =>
      series.map(({ name, colour, values }) => ({ name, colour, value: figure(values[at] ?? null) })),
    ),
    grid: { left: 0, right: 12, top: 10, bottom: 0 },
    xAxis: timeAxis(palette, slots, window),
    yAxis: valueAxis(palette, (amount) => shortFigure(mirrored ? Math.abs(amount) : amount)),
    series: drawn,
  };
}
