import type { Column, Value } from '../api.js';
import type { Json } from '../cells.js';
import type { Slot } from '../decode/slot.js';
import type { PartitionId } from '../position.js';

/** Which record the slots now hold. A fold takes one partition, with its offsets rising. */
export interface Place {
  partition: PartitionId;
  offset: number;
  time: number;
}

/** One measure of one group, during one fold. */
export interface Accumulator<State extends Json = Json> {
  /** Takes the current record, in which none of the measure's fields is null. */
  add(place: Place): void;
  /** Asked for only after at least one `add`. */
  state(): State;
}

/**
 * The same records must give the same state, as JSON, however they are split between accumulators and in whatever
 * order those states are combined. States are stored, so a change to one needs a new FOLD_VERSION.
 * A group with no value for a measure has the state null, which the measure itself never sees.
 */
export interface Measure<State extends Json = Json> {
  type: Column['type'];
  /** The fields that it reads. It skips a record in which any of them is null. */
  fields: readonly [] | readonly [string] | readonly [string, string];
  /** Takes the slots of `fields`. */
  prepare(...slots: Slot[]): Accumulator<State>;
  /** Associative and commutative. It never fails, rounds or changes its arguments. */
  combine(left: State, right: State): State;
  present(state: State): Value;
}
