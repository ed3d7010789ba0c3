import { addDecimals, divideDecimals } from '../decimal.js';
import { Total } from '../decimal/total.js';
import type { Slot } from '../decode/slot.js';
import type { Accumulator, Measure } from './measure.js';

type State = readonly [sum: string, count: number];

class Mean implements Accumulator<State> {
  private readonly total = new Total();
  private count = 0;

  constructor(private readonly slot: Slot) {}

  add(): void {
    this.total.add(this.slot.number);
    this.count++;
  }

  state(): State {
    return [this.total.text(), this.count];
  }
}

export function mean(field: string): Measure<State> {
  return {
    type: 'decimal',
    fields: [field],
    prepare: (slot) => new Mean(slot),
    combine: (left, right) => [addDecimals(left[0], right[0]), left[1] + right[1]],
    present: ([sum, count]) => divideDecimals(sum, `${count}`),
  };
}
