import type { EChartsOption } from 'echarts';
import type { JSX } from 'preact';
import type { Row } from '../../src/shared/api.js';
import { figure, label } from '../data/format.js';
import { amountIn, valueIn } from '../data/selection.js';
import { Frame } from './frame.js';
import type { ChartProps } from './plan.js';
import { baseOption, timeAxis, valueAxis, type Palette } from './plot-style.js';
import { Plot } from './plot.js';
import { useOneSeries, useWindows } from './queries.js';
import { slotsOf, type Window } from './time-axis.js';

type CandlesProps = ChartProps<'candles'> & { window: Window };

/** Prices of different things make no sense together, so this always draws one combination of the dimensions. */
export function Candles(props: CandlesProps): JSX.Element {
  const { selection, others, chart, window, compact } = props;
  const windows = compact ? 60 : 90;
  const series = useOneSeries(selection, others);
  const name = others.map((dimension) => label(series?.filters.get(dimension)?.[0] ?? '…')).join(' · ') || chart.close;
  return (
    <Frame
      live={useWindows(series, null, windows)}
      selection={selection}
      draw={({ rows }) => ({
        caption: name,
        legend: (
          <b class={`last-price ${rose(rows[0]!, props) ? 'up' : 'down'}`}>{figure(valueIn(rows[0]!, chart.close))}</b>
        ),
        figure: (
          <Plot
            description={`Candles of ${name}`}
            inputs={[rows]}
            option={(palette) =>
              optionOf(palette, slotsOf(rows, window, selection.range.length > 0 ? Infinity : windows), rows, props)
            }
          />
        ),
      })}
    />
  );
}

const rose = (row: Row, { chart }: CandlesProps): boolean => amountIn(row, chart.close) >= amountIn(row, chart.open);

function optionOf(palette: Palette, slots: string[], rows: Row[], props: CandlesProps): EChartsOption {
  const { open, high, low, close, volume } = props.chart;
  const byStart = new Map(rows.map((row) => [row.windowStart, row]));
  const candles = slots.map((slot) => byStart.get(slot));
  const [up, down] = [palette.colour('--up'), palette.colour('--down')];
  const largestVolume = volume ? Math.max(...candles.map((row) => (row ? amountIn(row, volume) : 0))) : 0;
  const named = [open, high, low, close, ...(volume ? [volume] : [])];
  return {
    ...baseOption(palette, slots, props.window, (at) =>
      named.map((name) => ({ name, value: figure(valueIn(candles[at] ?? {}, name)) })),
    ),
    grid: { left: 0, right: 0, top: 10, bottom: 0 },
    xAxis: timeAxis(palette, slots, props.window),
    // The volumes take the lowest fifth of the plot, which the prices leave free.
    yAxis: [
      { ...valueAxis(palette, figure), position: 'right', scale: true, boundaryGap: [volume ? '25%' : 0, 0] },
      { type: 'value', show: false, min: 0, max: largestVolume * 5.5 || 1 },
    ],
    series: [
      {
        id: 'volume',
        type: 'bar',
        yAxisIndex: 1,
        barMaxWidth: 14,
        silent: true,
        data: candles.map((row) =>
          row && volume
            ? { value: amountIn(row, volume), itemStyle: { color: rose(row, props) ? up : down, opacity: 0.3 } }
            : null,
        ),
      },
      {
        id: 'prices',
        type: 'candlestick',
        barMaxWidth: 14,
        silent: true,
        itemStyle: { color: up, borderColor: up, color0: down, borderColor0: down },
        data: candles.map((row) => [open, close, low, high].map((name) => Number((row && valueIn(row, name)) ?? NaN))),
      },
    ],
  };
}
