import { addDecimals, divideDecimals } from '../decimal.js';
import { Scaled } from '../decimal/scaled.js';
import { Total } from '../decimal/total.js';
import type { Slot } from '../decode/slot.js';
import type { Accumulator, Measure } from './measure.js';

type State = readonly [weighted: string, weights: string];

const product = new Scaled();

class WeightedMean implements Accumulator<State> {
  private readonly weighted = new Total();
  private readonly weights = new Total();

  constructor(
    private readonly value: Slot,
    private readonly weight: Slot,
  ) {}

  add(): void {
    this.weighted.add(product.setProduct(this.value.number, this.weight.number));
    this.weights.add(this.weight.number);
  }

  state(): State {
    return [this.weighted.text(), this.weights.text()];
  }
}

/** Null where the weights add up to zero. */
export function weightedMean(field: string, weight: string): Measure<State> {
  return {
    type: 'decimal',
    fields: [field, weight],
    prepare: (valueSlot, weightSlot) => new WeightedMean(valueSlot, weightSlot),
    combine: (left, right) => [addDecimals(left[0], right[0]), addDecimals(left[1], right[1])],
    present: ([weighted, weights]) => divideDecimals(weighted, weights),
  };
}
