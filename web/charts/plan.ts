import type { ViewDescription } from '../../src/shared/api.js';
import type { Chart } from '../../src/shared/definitions.js';
import { dimensionsOf, isNumeric, type Selection } from '../data/selection.js';

/** A view's chart with every default filled in. `measure` is null if the view has no number to draw. */
export interface Plan {
  chart: Chart;
  measure: string | null;
  /** The dimension that the chart tells apart. */
  by: string | null;
  /** The other dimensions, which it adds together or picks one combination of. */
  others: string[];
  /** False if the view has no number, or only one row. Its totals then say it all. */
  drawable: boolean;
}

export interface ChartProps<Type extends Chart['type'] = Chart['type']> extends Omit<
  Plan,
  'chart' | 'measure' | 'drawable'
> {
  chart: Chart & { type: Type };
  measure: string;
  selection: Selection;
  /** The small form, for the overview. */
  compact: boolean;
}

export function planOf(view: ViewDescription, wantedMeasure: string | null = null): Plan {
  const chart = view.chart ?? { type: view.window ? 'line' : 'bar' };
  const dimensions = dimensionsOf(view);
  const measures = view.columns.filter((column) => column.role === 'measure' && isNumeric(column));
  const configured = chart.type === 'candles' ? (chart.volume ?? chart.close) : chart.measure;
  const measure = measures.find(({ name }) => name === wantedMeasure)?.name ?? configured ?? measures[0]?.name ?? null;
  const by = chart.type === 'candles' ? null : (chart.by ?? dimensions[0] ?? null);
  const drawable = measure !== null && (view.window !== null || by !== null);
  return { chart, measure, by, drawable, others: dimensions.filter((dimension) => dimension !== by) };
}

/** What a view computes, in a line. */
export function summaryOf(view: ViewDescription): string {
  const dimensions = dimensionsOf(view);
  const { window } = view;
  return [
    dimensions.length > 0 ? `${view.stream} by ${dimensions.join(', ')}` : view.stream,
    window && `${window.size} windows${window.slide ? ` every ${window.slide}` : ''}`,
  ]
    .filter(Boolean)
    .join(' · ');
}

export const captionOf = ({ measure, by }: ChartProps): string => (by === null ? measure : `${measure} by ${by}`);
