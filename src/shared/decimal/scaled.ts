/** The powers of ten that a float holds exactly. */
export const POWERS_OF_TEN: readonly number[] = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
export const MAX_SMALL_SCALE: number = POWERS_OF_TEN.length - 1;

const bigPowers: bigint[] = [];

export function bigPowerOfTen(power: number): bigint {
  return (bigPowers[power] ??= 10n ** BigInt(power));
}

/** Holds for a sum or product of safe integers exactly when it was not rounded. */
export function isSafe(units: number): boolean {
  return Math.abs(units) <= Number.MAX_SAFE_INTEGER;
}

/** An exact decimal, `units / 10 ** scale`. It is mutable so that reading a record allocates nothing. */
export class Scaled {
  /** A safe integer, and then `scale` is at most MAX_SMALL_SCALE. Meaningless while `big` is set. */
  units = 0;
  big: bigint | null = null;
  /** Never negative. */
  scale = 0;

  set(units: number, scale: number): this {
    this.units = units;
    this.scale = scale;
    this.big = null;
    return this;
  }

  setBig(units: bigint, scale: number): this {
    this.big = units;
    this.scale = scale;
    return this;
  }

  copy(other: Scaled): void {
    this.units = other.units;
    this.scale = other.scale;
    this.big = other.big;
  }

  /** Takes canonical text, of any length. */
  setText(text: string): this {
    const point = text.indexOf('.');
    const scale = point < 0 ? 0 : text.length - point - 1;
    const digits = point < 0 ? text : text.slice(0, point) + text.slice(point + 1);
    const units = Number(digits);
    return isSafe(units) && scale <= MAX_SMALL_SCALE ? this.set(units, scale) : this.setBig(BigInt(digits), scale);
  }

  setProduct(left: Scaled, right: Scaled): this {
    const scale = left.scale + right.scale;
    if (left.big === null && right.big === null && scale <= MAX_SMALL_SCALE) {
      const units = left.units * right.units;
      if (isSafe(units)) return this.set(units, scale);
    }
    return this.setBig(left.bigUnits() * right.bigUnits(), scale);
  }

  /** The units at a scale that is no smaller than its own. */
  bigUnits(scale: number = this.scale): bigint {
    const units = this.big ?? BigInt(this.units);
    return scale === this.scale ? units : units * bigPowerOfTen(scale - this.scale);
  }

  /** -1, 0 or 1. */
  compare(other: Scaled): number {
    if (this.big !== null || other.big !== null) return compareBig(this, other);
    // A side that rounds when it is scaled up is beyond every safe integer, so the order stands.
    const shift = other.scale - this.scale;
    const left = shift > 0 ? this.units * POWERS_OF_TEN[shift]! : this.units;
    const right = shift < 0 ? other.units * POWERS_OF_TEN[-shift]! : other.units;
    return left < right ? -1 : left > right ? 1 : 0;
  }

  /** Canonical: no exponent, no trailing zeros, no negative zero. */
  text(): string {
    const signed = `${this.big ?? this.units}`;
    if (this.scale === 0) return signed;
    const sign = signed.startsWith('-') ? '-' : '';
    const digits = signed.slice(sign.length).padStart(this.scale + 1, '0');
    const point = digits.length - this.scale;
    let end = digits.length;
    while (end > point && digits[end - 1] === '0') end--;
    const whole = sign + digits.slice(0, point);
    return end === point ? whole : `${whole}.${digits.slice(point, end)}`;
  }
}

function compareBig(left: Scaled, right: Scaled): number {
  const scale = Math.max(left.scale, right.scale);
  const difference = left.bigUnits(scale) - right.bigUnits(scale);
  return difference < 0n ? -1 : difference > 0n ? 1 : 0;
}
