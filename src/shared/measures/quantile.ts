import { canonicalDecimal, multiplyDecimals } from '../decimal.js';
import type { Slot } from '../decode/slot.js';
import type { FieldType } from '../definitions.js';
import { addHistograms, bucketAt, bucketOf, countOf, type Histogram, histogramOf, valueOfBucket } from './buckets.js';
import type { Accumulator, Measure, Place } from './measure.js';
import { minOrMax } from './min-max.js';

/** The extremes keep the estimate within the values that were seen, and make it exact at either end. */
type State = readonly [min: string, max: string, histogram: Histogram];

class Quantile implements Accumulator<State> {
  private readonly counts = new Map<number, number>();

  constructor(
    private readonly slot: Slot,
    private readonly min: Accumulator<string>,
    private readonly max: Accumulator<string>,
  ) {}

  add(place: Place): void {
    const bucket = bucketOf(this.slot.number);
    this.counts.set(bucket, (this.counts.get(bucket) ?? 0) + 1);
    this.min.add(place);
    this.max.add(place);
  }

  state(): State {
    return [this.min.state(), this.max.state(), histogramOf(this.counts)];
  }
}

/** `share * count`, rounded up. In floats, 0.07 of 100 would be the eighth. */
function nearestRank(share: string, count: number): number {
  const [whole, fraction] = multiplyDecimals(share, `${count}`).split('.');
  return Number(whole) + (fraction === undefined ? 0 : 1);
}

export function quantile(field: string, type: FieldType, at: number): Measure<State> {
  const min = minOrMax('min', field, type);
  const max = minOrMax('max', field, type);
  const share = canonicalDecimal(`${at}`) ?? '0';
  return {
    type,
    fields: [field],
    prepare: (slot) => new Quantile(slot, min.prepare(slot), max.prepare(slot)),
    combine: (left, right) => [
      min.combine(left[0], right[0]),
      max.combine(left[1], right[1]),
      addHistograms(left[2], right[2]),
    ],
    present([least, greatest, histogram]) {
      const count = countOf(histogram);
      const rank = nearestRank(share, count);
      if (rank <= 1) return least;
      if (rank >= count) return greatest;
      return min.combine(greatest, max.combine(least, valueOfBucket(bucketAt(histogram, rank))));
    },
  };
}
