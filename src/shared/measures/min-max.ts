import { compareDecimals } from '../decimal.js';
import type { FieldType } from '../definitions.js';
import { compareTexts, HeldValue } from './held-value.js';
import type { Accumulator, Measure } from './measure.js';

class Extreme implements Accumulator<string> {
  constructor(
    private readonly held: HeldValue,
    private readonly direction: number,
  ) {}

  add(): void {
    if (this.held.isEmpty || this.held.compareSlot() === this.direction) this.held.take();
  }

  state(): string {
    return this.held.text();
  }
}

export function minOrMax(kind: 'min' | 'max', field: string, type: FieldType): Measure<string> {
  const direction = kind === 'min' ? -1 : 1;
  const compare = type === 'text' || type === 'time' ? compareTexts : compareDecimals;
  return {
    type,
    fields: [field],
    prepare: (slot) => new Extreme(new HeldValue(slot), direction),
    combine: (left, right) => (compare(right, left) === direction ? right : left),
    present: (state) => state,
  };
}
