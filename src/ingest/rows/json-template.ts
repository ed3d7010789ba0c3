import { readScalar } from './json-tokens.js';
import type { Row } from './row.js';

/** Where a string, a number or a word lay in a row, and its column or -1. */
export interface Scalar {
  start: number;
  end: number;
  column: number;
}

export const NO_MATCH = -1;
const WORD_BYTES = 4;

/**
 * One row of JSON with its scalars left blank. Rows of a file nearly always differ in nothing else, and one that has the
 * same bytes around valid scalars is valid, and has the same columns.
 */
export class JsonTemplate {
  /** Of the text before each scalar, and after the last. */
  private readonly lengths: Int32Array;
  /** That text in 32-bit words, each followed by the mask of its bytes that count. */
  private readonly words: Int32Array;
  private readonly columns: Int32Array;
  private readonly absentColumns: number[];
  private readonly cellCount: number;

  /** `row` has just been read, and has no cell that is an object or an array. */
  constructor({ bytes, start, end, count }: Row, scalars: readonly Scalar[]) {
    const texts = [...scalars, { start: end }].map((next, index) =>
      bytes.subarray(scalars[index - 1]?.end ?? start, next.start),
    );
    this.lengths = Int32Array.from(texts, (text) => text.length);
    this.words = Int32Array.from(texts.flatMap(maskedWords));
    this.columns = Int32Array.from(scalars, ({ column }) => column);
    const present = new Set(this.columns);
    this.absentColumns = Array.from({ length: count }, (_, column) => column).filter((column) => !present.has(column));
    this.cellCount = count;
  }

  /** HOT PATH. Sets the cells of the row at `from` and gives its end, if it fits. `view` is of its bytes. */
  read(row: Row, view: DataView, from: number): number {
    const { lengths, words, columns } = this;
    const { bytes, starts, ends, kinds } = row;
    const last = bytes.length - WORD_BYTES;
    let at = from;
    for (let index = 0, word = 0; ; index++) {
      const start = at + lengths[index]!;
      if (start > last) return NO_MATCH;
      for (; at < start; at += WORD_BYTES, word += 2) {
        if ((view.getInt32(at, true) & words[word + 1]!) !== words[word]) return NO_MATCH;
      }
      if (index === columns.length) {
        for (const column of this.absentColumns) starts[column] = ends[column] = kinds[column] = 0;
        row.count = this.cellCount;
        return start;
      }
      at = readScalar(row, start, columns[index]!);
      if (at < 0) return NO_MATCH;
    }
  }
}

function maskedWords(text: Buffer): number[] {
  return Array.from({ length: Math.ceil(text.length / WORD_BYTES) }, (_, index) => {
    const length = Math.min(WORD_BYTES, text.length - index * WORD_BYTES);
    return [text.readUIntLE(index * WORD_BYTES, length), 2 ** (8 * length) - 1];
  }).flat();
}
