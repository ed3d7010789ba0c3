// A HyperLogLog sketch over 48-bit hashes: the top 14 bits choose a register, which keeps the highest rank of the rest.
const REGISTERS = 2 ** 14;
const RANK_BITS = 34;
/** A register is stored as one character, counting from `#`: none of those needs an escape in JSON. */
const RANK_ZERO = 0x23;

/** Stored sketches depend on every bit of this function. */
export function hashBytes(bytes: Buffer, start: number, end: number): number {
  let high = 0x243f6a88;
  let low = 0x13198a2e;
  for (let at = start; at < end; at++) {
    high = Math.imul(high ^ bytes[at]!, 0x9e3779b1);
    high ^= high >>> 15;
    low = Math.imul(low + high, 0x85ebca77);
    low ^= low >>> 13;
    high = (high + low) | 0;
  }
  low = scramble(low ^ scramble(high));
  high = scramble(high + low);
  return (high >>> 16) * 2 ** 32 + (low >>> 0);
}

function scramble(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

export class Registers {
  private readonly ranks: Buffer;

  constructor(stored?: string) {
    this.ranks = stored === undefined ? Buffer.alloc(REGISTERS, RANK_ZERO) : Buffer.from(stored, 'latin1');
  }

  add(hash: number): void {
    const top = Math.floor(hash / 2 ** 32);
    const zeros = top & 3 ? Math.clz32(top & 3) - 30 : 2 + Math.clz32(hash >>> 0);
    this.raise(top >>> 2, RANK_ZERO + zeros + 1);
  }

  merge(stored: string): void {
    for (let index = 0; index < REGISTERS; index++) this.raise(index, stored.charCodeAt(index));
  }

  stored(): string {
    return this.ranks.toString('latin1');
  }

  /** Ertl's improved estimator, which needs no table of biases and no logarithm, so every platform agrees on it. */
  estimate(): number {
    const counts = new Uint32Array(RANK_BITS + 2);
    for (let index = 0; index < REGISTERS; index++) counts[this.ranks[index]! - RANK_ZERO]!++;
    let sum = 0;
    for (let rank = RANK_BITS + 1; rank > 0; rank--) sum = (sum + counts[rank]!) / 2;
    sum += REGISTERS * emptyCorrection(counts[0]! / REGISTERS);
    return Math.round((REGISTERS * REGISTERS) / (2 * Math.LN2 * sum));
  }

  private raise(index: number, rank: number): void {
    if (rank > this.ranks[index]!) this.ranks[index] = rank;
  }
}

function emptyCorrection(share: number): number {
  let sum = share;
  for (let previous = -1, weight = 1; sum !== previous; weight *= 2) {
    previous = sum;
    share *= share;
    sum += share * weight;
  }
  return sum;
}
