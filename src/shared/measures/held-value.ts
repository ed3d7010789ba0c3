import { Scaled } from '../decimal/scaled.js';
import { type Slot, textOfNumber } from '../decode/slot.js';

/** A copy of a slot's value that outlasts the record. A number becomes text only when that is asked for. */
export class HeldValue {
  isEmpty = true;
  private readonly number = new Scaled();
  private string = '';

  constructor(private readonly slot: Slot) {}

  take(): void {
    const { slot } = this;
    this.isEmpty = false;
    if (slot.isText) this.string = slot.term().text!;
    else this.number.copy(slot.number);
  }

  /** 1 if the slot's value is greater than the one held, -1 if it is less. */
  compareSlot(): number {
    const { slot } = this;
    return slot.isText ? compareTexts(slot.term().text!, this.string) : slot.number.compare(this.number);
  }

  text(): string {
    return this.slot.isText ? this.string : textOfNumber(this.slot.type, this.number);
  }
}

/** By UTF-16 code unit, which also orders canonical times. */
export function compareTexts(left: string, right: string): number {
  return left < right ? -1 : left > right ? 1 : 0;
}
