import { Scratch } from './bytes.js';
import type { Slot } from './slot.js';
import { Term } from './term.js';
import { bytesOfText } from './utf8.js';
import { wordsOf } from './words.js';
import { LIMITS } from '../limits.js';

/** Sets a derived field's slot from the slots that it reads. */
export interface Derivation {
  derive(): void;
}

export class Mapping implements Derivation {
  private readonly targets: Map<string | null, { term: Term; bytes: Buffer }>;

  constructor(
    private readonly slot: Slot,
    private readonly source: Slot,
    map: readonly (readonly [string, string])[],
  ) {
    this.targets = new Map(map.map(([from, to]) => [from, { term: new Term(to), bytes: bytesOfText(to) }]));
  }

  derive(): void {
    const target = this.targets.get(this.source.term().text);
    if (target === undefined) this.slot.clear();
    else this.slot.setTerm(target.term, target.bytes);
  }
}

export class Product implements Derivation {
  constructor(
    private readonly slot: Slot,
    private readonly factors: readonly Slot[],
  ) {}

  derive(): void {
    const { slot, factors } = this;
    slot.number.set(1, 0);
    for (const factor of factors) {
      if (!factor.present) return slot.clear();
      slot.number.setProduct(slot.number, factor.number);
    }
    slot.setComputed();
  }
}

/** A field with a value for each word of a text. Its slot holds one word at a time. */
export class Words {
  private readonly scratch = new Scratch();
  private words: string[] | null = null;

  constructor(
    readonly slot: Slot,
    private readonly source: Slot,
  ) {}

  /** Turns to a new record, and says whether its text is within the limit. */
  begin(): boolean {
    this.words = null;
    // A word takes at least a byte, so a short text need not be split until a view asks.
    const isShort = this.source.end - this.source.start <= LIMITS.wordsPerText;
    return isShort || this.all().length <= LIMITS.wordsPerText;
  }

  all(): string[] {
    return (this.words ??= this.source.present ? wordsOf(this.source.text(), LIMITS.wordsPerText) : []);
  }

  select(word: string): void {
    this.scratch.clear();
    this.slot.setText(word, this.scratch);
  }
}
