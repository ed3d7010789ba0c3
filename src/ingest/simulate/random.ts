/** Repeatable, and not for secrets. */
export class Random {
  private state: number;

  constructor(seed: number = Math.floor(Math.random() * 2 ** 32)) {
    this.state = seed >>> 0;
  }

  /** In `[0, 1)`: a counter, put through MurmurHash3's finaliser. */
  next(): number {
    let bits = (this.state = (this.state + 0x9e3779b9) >>> 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  }

  /** Both ends included. */
  integer(least: number, most: number): number {
    return least + Math.floor(this.next() * (most - least + 1));
  }

  digits(count: number): string {
    return Array.from({ length: count }, () => this.integer(0, 9)).join('');
  }

  pick<T>(items: readonly T[]): T {
    return items[this.integer(0, items.length - 1)]!;
  }

  weighted<T>(items: readonly T[], weightOf: (item: T, index: number) => number): T {
    const weights = items.map(weightOf);
    let remaining = this.next() * weights.reduce((sum, weight) => sum + weight);
    return items.find((_, index) => (remaining -= weights[index]!) < 0) ?? items.at(-1)!;
  }
}

/** Wanders smoothly within about ±1 over `periodMs`. It depends on the time alone, so a restart leaves no jump. */
export function drift(time: number, periodMs: number, phase: number): number {
  let sum = 0;
  for (let octave = 0; octave < 5; octave++) {
    sum += Math.sin((2 * Math.PI * time * 2.3 ** octave) / periodMs + phase * (octave + 1) * 1.7) / 1.7 ** octave;
  }
  return sum / 2;
}
