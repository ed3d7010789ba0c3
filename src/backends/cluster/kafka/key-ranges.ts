export interface OffsetRange {
  from: number;
  to: number;
}

interface Range extends OffsetRange {
  records: number;
  /** A Bloom filter of the range's keys. */
  filter: Uint8Array;
}

/** A key is a SHA-256 digest, whose eight words serve as its hashes. */
const HASHES = 8;
const BITS_PER_RECORD = 32;

/**
 * Which ranges of a log may hold a key, in at most 32 MB. That is 8 million records with hardly a false match; beyond
 * them neighbouring ranges are joined, and a look-up reads more of the log.
 */
export class KeyRanges {
  private readonly ranges: Range[] = [];
  private readonly bits: number;

  constructor(
    private readonly recordsPerRange = 4096,
    private readonly maxRanges = 2048,
  ) {
    this.bits = recordsPerRange * BITS_PER_RECORD;
  }

  /** In order of `to`. */
  add(key: Buffer, { from, to }: OffsetRange): void {
    let range = this.ranges.at(-1);
    if (!range || range.records >= this.recordsPerRange) {
      if (this.ranges.length >= this.maxRanges) this.joinSmallest();
      range = { from, to, records: 0, filter: new Uint8Array(this.bits / 8) };
      this.ranges.push(range);
    }
    range.from = Math.min(range.from, from);
    range.to = to;
    range.records++;
    for (const bit of this.bitsOf(key)) range.filter[bit >>> 3]! |= 1 << (bit & 7);
  }

  /** Newest first. */
  candidates(key: Buffer): OffsetRange[] {
    const bits = this.bitsOf(key);
    return this.ranges
      .filter(({ filter }) => bits.every((bit) => filter[bit >>> 3]! & (1 << (bit & 7))))
      .map(({ from, to }) => ({ from, to }))
      .toReversed();
  }

  dropBefore(offset: number): void {
    while (this.ranges[0] && this.ranges[0].to <= offset) this.ranges.shift();
  }

  private bitsOf(key: Buffer): number[] {
    return Array.from({ length: HASHES }, (_, word) => key.readUInt32BE(4 * word) % this.bits);
  }

  private joinSmallest(): void {
    const sizes = this.ranges.slice(1).map((range, before) => range.records + this.ranges[before]!.records);
    const at = sizes.indexOf(Math.min(...sizes));
    const older = this.ranges[at]!;
    const newer = this.ranges.splice(at + 1, 1)[0]!;
    newer.filter.forEach((byte, index) => (older.filter[index]! |= byte));
    older.from = Math.min(older.from, newer.from);
    older.to = newer.to;
    older.records += newer.records;
  }
}
