import { emptyBuckets, linkInto, mixHash } from '../decode/byte-map.js';
import type { Slot } from '../decode/slot.js';
import type { Term } from '../decode/term.js';
import type { Accumulator } from '../measures/measure.js';

export interface Group {
  readonly hash: number;
  next: Group | null;
  readonly pane: number;
  readonly terms: Term[];
  /** One for each measure; null until it has had a value. */
  readonly accumulators: (Accumulator | null)[];
}

/** The groups of one view in one fold, found by the values that its dimensions now hold, with no key being built. */
export class Groups {
  readonly all: Group[] = [];
  private buckets: (Group | null)[] = emptyBuckets(4);

  constructor(
    private readonly dimensions: readonly Slot[],
    private readonly measures: number,
  ) {}

  current(pane: number): Group {
    const { dimensions, buckets } = this;
    let hash = mixHash(0, pane | 0);
    for (let index = 0; index < dimensions.length; index++) hash = mixHash(hash, dimensions[index]!.term().hash);
    hash &= 0x3fffffff;
    for (let group = buckets[hash & (buckets.length - 1)] as Group | null; group !== null; group = group.next) {
      if (group.hash === hash && group.pane === pane && this.holds(group.terms)) return group;
    }
    return this.add(hash, pane);
  }

  private holds(terms: Term[]): boolean {
    for (let index = 0; index < terms.length; index++) {
      const term = this.dimensions[index]!.term();
      if (term === terms[index]) continue;
      // One text can have several terms: a slot forgets them, and a number has many spellings.
      if (term.text !== terms[index]!.text) return false;
      terms[index] = term;
    }
    return true;
  }

  private add(hash: number, pane: number): Group {
    const terms = this.dimensions.map((slot) => slot.term());
    const group: Group = { hash, next: null, pane, terms, accumulators: emptyBuckets(this.measures) };
    this.buckets = linkInto(this.buckets, group, this.all.push(group));
    return group;
  }
}
