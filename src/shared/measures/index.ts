import type { Column, Value } from '../api.js';
import type { Cell, Combine } from '../cells.js';
import type { Decoding, FieldType, MeasureDefinition, ViewDefinition } from '../definitions.js';
import { SeamlineError } from '../errors.js';
import { count } from './count.js';
import { distinct } from './distinct.js';
import { firstOrLast } from './first-last.js';
import { mean } from './mean.js';
import type { Measure } from './measure.js';
import { minOrMax } from './min-max.js';
import { quantile } from './quantile.js';
import { samples } from './samples.js';
import { sum } from './sum.js';
import { weightedMean } from './weighted-mean.js';

export interface CompiledMeasures {
  combine: Combine;
  /** A value for each of `columns`. A null cell stands for no records: counts are then 0 and the rest null. */
  present(cell: Cell | null): Value[];
  /** The measures alone, without the window and the dimensions. */
  columns: Column[];
}

export function compileMeasures(view: ViewDefinition): CompiledMeasures {
  const measures = measuresOf(view);
  return {
    combine: (left, right) =>
      measures.map((measure, index) => {
        const held = left[index] ?? null;
        const added = right[index] ?? null;
        return held === null || added === null ? (held ?? added) : measure.combine(held, added);
      }),
    present: (cell) =>
      measures.map((measure, index) => {
        const state = cell?.[index] ?? null;
        if (state !== null) return measure.present(state);
        return measure.type === 'count' ? 0 : null;
      }),
    columns: view.measures.map(({ name }, index) => ({ name, type: measures[index]!.type, role: 'measure' })),
  };
}

export function measuresOf(view: ViewDefinition): Measure[] {
  return view.measures.map((definition) => measureOf(definition, view.decoding));
}

function measureOf(definition: MeasureDefinition, decoding: Decoding): Measure {
  if (definition.kind === 'count') return count;
  if (definition.kind === 'samples') return samples;
  const { field } = definition;
  const type = typeOf(field, decoding);
  switch (definition.kind) {
    case 'sum':
      return sum(field, type);
    case 'mean':
      return definition.weight === null ? mean(field) : weightedMean(field, definition.weight);
    case 'min':
    case 'max':
      return minOrMax(definition.kind, field, type);
    case 'first':
    case 'last':
      return firstOrLast(definition.kind, field, type);
    case 'distinct':
      return distinct(field);
    case 'quantile':
      return quantile(field, type, definition.at);
  }
}

function typeOf(name: string, decoding: Decoding): FieldType {
  const field = decoding.fields.find((candidate) => candidate.name === name);
  if (field === undefined) throw new SeamlineError('invalid_config', `A measure reads ${name}, which is not a field.`);
  return field.type;
}
