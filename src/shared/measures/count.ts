import type { Accumulator, Measure } from './measure.js';

class Count implements Accumulator<number> {
  private count = 0;

  add(): void {
    this.count++;
  }

  state(): number {
    return this.count;
  }
}

export const count: Measure<number> = {
  type: 'count',
  fields: [],
  prepare: () => new Count(),
  combine: (left, right) => left + right,
  present: (state) => state,
};
