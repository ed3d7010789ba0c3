import type { Json } from '../cells.js';
import { comparePartitions, type PartitionId } from '../position.js';
import type { Accumulator, Measure, Place } from './measure.js';

const SAMPLES_KEPT = 100;

type Sample = readonly [partition: PartitionId, offset: number];
type State = readonly Sample[];

class Samples implements Accumulator<State> {
  private readonly samples: Sample[] = [];

  add({ partition, offset }: Place): void {
    if (this.samples.length < SAMPLES_KEPT) this.samples.push([partition, offset]);
  }

  state(): State {
    return this.samples;
  }
}

function compare(left: Sample, right: Sample): number {
  return (left[0] === right[0] ? 0 : comparePartitions(left[0], right[0])) || left[1] - right[1];
}

/** The lowest positions among a group's records, by partition and then offset. */
export const samples: Measure<State> = {
  type: 'text',
  fields: [],
  prepare: () => new Samples(),
  combine: (left, right) => [...left, ...right].sort(compare).slice(0, SAMPLES_KEPT),
  present: (state) => state.map((sample) => sample.join(':')).join(' '),
};

export function samplesOf(state: Json): { partition: PartitionId; offset: number }[] {
  return ((state ?? []) as State).map(([partition, offset]) => ({ partition, offset }));
}
