import type { MeasureDefinition } from '../definitions.js';
import { type FieldFinder, NUMERIC, typed } from './fields.js';
import { onlyOneOf, refuseStray } from './rules.js';
import { measureSchema } from './schema.js';
import type { Setting } from './setting.js';

export function readMeasure(name: string, setting: Setting, find: FieldFinder): MeasureDefinition {
  const measure = setting.read(measureSchema);
  if (measure === 'count') return { kind: 'count', name };
  const kind = onlyOneOf(setting, ['sum', 'mean', 'min', 'max', 'first', 'last', 'distinct', 'quantile']);
  refuseStray(setting, kind, { weight: 'mean', at: 'quantile' });
  const numeric = (key: string): string => typed(setting.at(key), find(setting.at(key)), NUMERIC).name;

  switch (kind) {
    case 'sum':
      return { kind, name, field: numeric(kind) };
    case 'mean':
      return { kind, name, field: numeric(kind), weight: measure.weight === undefined ? null : numeric('weight') };
    case 'quantile': {
      const at = measure.at ?? setting.refuse('does not say which quantile. Add "at", as in at: 0.99.');
      return { kind, name, field: numeric(kind), at };
    }
    default:
      return { kind, name, field: find(setting.at(kind)).name };
  }
}
