import type { FieldType } from '../definitions.js';
import { comparePartitions, type PartitionId } from '../position.js';
import { HeldValue } from './held-value.js';
import type { Accumulator, Measure, Place } from './measure.js';

type State = readonly [time: number, partition: PartitionId, offset: number, value: string];

class Endmost implements Accumulator<State> {
  private time = 0;
  private partition: PartitionId = '';
  private offset = 0;

  constructor(
    private readonly held: HeldValue,
    private readonly isLast: boolean,
  ) {}

  add(place: Place): void {
    // Offsets rise within a fold, so of two records at one time this is the later.
    const isLater = place.time >= this.time;
    if (isLater !== this.isLast && !this.held.isEmpty) return;
    this.held.take();
    this.time = place.time;
    this.partition = place.partition;
    this.offset = place.offset;
  }

  state(): State {
    return [this.time, this.partition, this.offset, this.held.text()];
  }
}

function compare(left: State, right: State): number {
  return left[0] - right[0] || comparePartitions(left[1], right[1]) || left[2] - right[2];
}

export function firstOrLast(kind: 'first' | 'last', field: string, type: FieldType): Measure<State> {
  const isLast = kind === 'last';
  return {
    type,
    fields: [field],
    prepare: (slot) => new Endmost(new HeldValue(slot), isLast),
    combine: (left, right) => (compare(right, left) > 0 === isLast ? right : left),
    present: (state) => state[3],
  };
}
