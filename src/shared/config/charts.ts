import type { Chart, ViewDefinition } from '../definitions.js';
import { type FieldFinder, NUMERIC } from './fields.js';
import { chartSchema, placeSchema } from './schema.js';
import type { Setting } from './setting.js';

const MEASURE_KEYS = new Set(['measure', 'open', 'high', 'low', 'close', 'volume']);

export function readChart(setting: Setting, view: ViewDefinition, find: FieldFinder): Chart {
  const chart = setting.read(chartSchema);
  if (!view.window && (chart.type === 'line' || chart.type === 'candles')) {
    setting.at('type').refuse(`${chart.type} needs a time axis. Give the view a window, or choose bar.`);
  }
  const dimensions = new Map(view.groupBy.map((name) => [name, name]));
  const measures = new Map(view.measures.map((measure) => [measure.name, measure]));
  for (const [key, name] of setting.entries()) {
    if (key === 'by') name.pick("in this view's groupBy", dimensions);
    if (!MEASURE_KEYS.has(key)) continue;
    const measure = name.pick('a measure of this view', measures);
    if (
      'field' in measure &&
      measure.kind !== 'distinct' &&
      !NUMERIC.includes(find(name.holding(measure.field)).type)
    ) {
      name.refuse(`${JSON.stringify(measure.name)} is not a number, so it cannot be drawn. Name another measure.`);
    }
  }
  if (chart.type !== 'places') return chart;
  const places = setting.at('places').entries();
  return { ...chart, places: Object.fromEntries(places.map(([name, place]) => [name, place.read(placeSchema)])) };
}
