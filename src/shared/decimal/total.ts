import { isSafe, POWERS_OF_TEN, Scaled } from './scaled.js';

/** An exact running sum: a safe integer, which spills into a BigInt only when it must. */
export class Total {
  private readonly small = new Scaled();
  private spilled: Scaled | null = null;

  add(value: Scaled): void {
    if (value.big !== null) return this.spill(value);
    const { small } = this;
    const shift = value.scale - small.scale;
    const held = shift > 0 ? small.units * POWERS_OF_TEN[shift]! : small.units;
    const added = shift < 0 ? value.units * POWERS_OF_TEN[-shift]! : value.units;
    const sum = held + added;
    if (isSafe(Math.abs(held) + Math.abs(added))) {
      small.units = sum;
      if (shift > 0) small.scale = value.scale;
    } else {
      this.spill(small);
      small.copy(value);
    }
  }

  text(): string {
    return (this.spilled === null ? this.small : addBig(this.spilled, this.small, new Scaled())).text();
  }

  private spill(value: Scaled): void {
    this.spilled ??= new Scaled();
    addBig(this.spilled, value, this.spilled);
  }
}

function addBig(left: Scaled, right: Scaled, into: Scaled): Scaled {
  const scale = Math.max(left.scale, right.scale);
  return into.setBig(left.bigUnits(scale) + right.bigUnits(scale), scale);
}
