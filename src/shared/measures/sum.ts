import { addDecimals } from '../decimal.js';
import { Total } from '../decimal/total.js';
import type { Slot } from '../decode/slot.js';
import type { FieldType } from '../definitions.js';
import type { Accumulator, Measure } from './measure.js';

class Sum implements Accumulator<string> {
  private readonly total = new Total();

  constructor(private readonly slot: Slot) {}

  add(): void {
    this.total.add(this.slot.number);
  }

  state(): string {
    return this.total.text();
  }
}

export function sum(field: string, type: FieldType): Measure<string> {
  return { type, fields: [field], prepare: (slot) => new Sum(slot), combine: addDecimals, present: (state) => state };
}
