import type { Slot } from '../decode/slot.js';
import { bytesOfText } from '../decode/utf8.js';
import { hashBytes, Registers } from './hyperloglog.js';
import type { Accumulator, Measure } from './measure.js';

/** Up to here the hashes themselves take less room than the registers. */
const MOST_HASHES = 1024;

/** The values' hashes, rising, or the registers of a sketch once there are more than MOST_HASHES. */
type State = readonly number[] | string;

function hashOf(slot: Slot): number {
  if (slot.isText) return hashBytes(slot.bytes, slot.start, slot.end);
  const canonical = bytesOfText(slot.number.text());
  return hashBytes(canonical, 0, canonical.length);
}

function withHashes(registers: Registers, hashes: Iterable<number>): Registers {
  for (const hash of hashes) registers.add(hash);
  return registers;
}

class Distinct implements Accumulator<State> {
  private seen: Set<number> | Registers = new Set();

  constructor(private readonly slot: Slot) {}

  add(): void {
    const { seen } = this;
    seen.add(hashOf(this.slot));
    if (seen instanceof Set && seen.size > MOST_HASHES) this.seen = withHashes(new Registers(), seen);
  }

  state(): State {
    return this.seen instanceof Set ? Array.from(Float64Array.from(this.seen).sort()) : this.seen.stored();
  }
}

function union(left: readonly number[], right: readonly number[]): number[] {
  const hashes: number[] = [];
  for (let l = 0, r = 0; l < left.length || r < right.length;) {
    const next = Math.min(left[l] ?? Infinity, right[r] ?? Infinity);
    if (left[l] === next) l++;
    if (right[r] === next) r++;
    hashes.push(next);
  }
  return hashes;
}

function combine(left: State, right: State): State {
  if (typeof left === 'string') {
    const registers = new Registers(left);
    if (typeof right === 'string') registers.merge(right);
    else withHashes(registers, right);
    return registers.stored();
  }
  if (typeof right === 'string') return combine(right, left);
  const hashes = union(left, right);
  return hashes.length > MOST_HASHES ? withHashes(new Registers(), hashes).stored() : hashes;
}

function present(state: State): number {
  return typeof state === 'string' ? Math.max(new Registers(state).estimate(), MOST_HASHES + 1) : state.length;
}

export function distinct(field: string): Measure<State> {
  return { type: 'count', fields: [field], prepare: (slot) => new Distinct(slot), combine, present };
}
