import type { Column, ViewDescription } from '../../shared/api.js';
import type { ConfiguredView, ViewDefinition } from '../../shared/definitions.js';
import { compileMeasures } from '../../shared/measures/index.js';
import { spanText } from '../../shared/time/span.js';

export const WINDOW_COLUMNS: readonly Column[] = [
  { name: 'windowStart', type: 'time', role: 'window' },
  { name: 'windowEnd', type: 'time', role: 'window' },
];

export function dimensionColumns({ groupBy, decoding, over }: ViewDefinition): Column[] {
  const fields = over === 'records' ? decoding.fields : [];
  return groupBy.map((name) => ({
    name,
    type: fields.find((field) => field.name === name)?.type ?? 'text',
    role: 'dimension',
  }));
}

/** `definition` is the one that answers now, which may not yet be the configured one. */
export function describeView(
  { definition: wanted, route, chart }: ConfiguredView,
  definition: ViewDefinition,
): ViewDescription {
  const { window, fingerprint } = definition;
  return {
    name: wanted.name,
    stream: wanted.stream,
    fingerprint,
    route,
    window: window && {
      size: spanText(window.size),
      slide: window.slide && spanText(window.slide),
      timeZone: window.timeZone,
    },
    columns: [
      ...(window ? WINDOW_COLUMNS : []),
      ...dimensionColumns(definition),
      ...compileMeasures(definition).columns,
    ],
    // A chart may name columns that only the new definition has.
    chart: fingerprint === wanted.fingerprint ? chart : null,
  };
}
