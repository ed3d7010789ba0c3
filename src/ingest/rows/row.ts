/** How a cell's bytes are to be read. */
export const CELL = {
  plain: 0,
  /** CSV, with doubled quotes. */
  doubledQuotes: 1,
  /** A JSON string with escapes. */
  escaped: 2,
  /** A JSON number, which has only one reading. */
  number: 3,
  /** A JSON array or object. */
  nested: 4,
} as const;

/** One row of a file or a body. A scanner fills the same Row again and again, so that no row costs an allocation. */
export class Row {
  bytes: Buffer = Buffer.alloc(0);
  /** The row is `bytes[start, end)`, without its line end. */
  start = 0;
  end = 0;
  /** Where it begins, from 1. */
  line = 0;
  /** Why it could not be split into cells, if it could not. */
  fault: string | null = null;
  /** Whether a JSON row spans lines. */
  multiline = false;
  /** Whether it is delimited text in which no cell has quotes, padding or a byte that asks anything. */
  plain = false;
  /** Whether every cell is empty. */
  blank = false;

  /** Each cell is `bytes[starts[i], ends[i])`, without quotes and padding. */
  count = 0;
  starts = new Int32Array(64);
  ends = new Int32Array(64);
  kinds = new Uint8Array(64);

  set(column: number, start: number, end: number, kind: number): void {
    if (column >= this.starts.length) this.widen(column);
    this.starts[column] = start;
    this.ends[column] = end;
    this.kinds[column] = kind;
  }

  isEmpty(column: number): boolean {
    return column < 0 || column >= this.count || this.starts[column] === this.ends[column];
  }

  text(column: number): string {
    if (this.isEmpty(column)) return '';
    const raw = this.bytes.toString('utf8', this.starts[column], this.ends[column]);
    if (this.kinds[column] === CELL.doubledQuotes) return raw.replaceAll('""', '"');
    return this.kinds[column] === CELL.escaped ? (JSON.parse(`"${raw}"`) as string) : raw;
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, column) => this.text(column));
  }

  raw(): Buffer {
    return this.bytes.subarray(this.start, this.end);
  }

  private widen(column: number): void {
    const { starts, ends, kinds } = this;
    (this.starts = new Int32Array(column * 2)).set(starts);
    (this.ends = new Int32Array(column * 2)).set(ends);
    (this.kinds = new Uint8Array(column * 2)).set(kinds);
  }
}

export interface Scanner {
  /**
   * Gives each whole row of `bytes` to `visit`, and returns how many bytes it has used. The rest must come again at
   * the start of the next call. `final` says that nothing follows.
   */
  scan(bytes: Buffer, final: boolean, visit: (row: Row) => void): number;
}

/** A value as a message shows it. */
export function quoted(value: string): string {
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
}

export function csvCell(text: string): string {
  return /[",\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
