// A file is known by its rows as it spells them: not by its name, its title or the stream's definition.
import { createHash } from 'node:crypto';
import type { Table } from '../file/table.js';
import { JsonColumns } from '../rows/json-columns.js';
import type { Row } from '../rows/row.js';

const OPENING_ROWS = 16;

export interface Opening {
  /** From the first row, which stays as a file grows. Progress is stored under it. */
  id: string;
  /** Short hashes of the next few rows, which tell an edited file from another that happens to begin alike. */
  rows: string[];
}

/** Null if the file has no rows. */
export async function openingOf(table: Table): Promise<Opening | null> {
  const hashes: string[] = [];
  await table.read(
    {
      row(row) {
        if (hashes.length < OPENING_ROWS) hashes.push(createHash('sha256').update(row.raw()).digest('base64url'));
      },
      chunkEnd: () => hashes.length === OPENING_ROWS,
    },
    table.layout.paths && new JsonColumns([]),
  );
  const [id, ...rows] = hashes;
  return id === undefined ? null : { id, rows: rows.map((hash) => hash.slice(0, 6)) };
}

/** Digests of a file's first so many rows. Each stops before a line end, which the last row may not have yet. */
export class RowDigests {
  /** By number of rows: those asked for, and `rows`. */
  readonly digests = new Map<number, string>();
  /** Up to the last good row. A bad one after it may be a line that is still being written. */
  rows = 0;

  private readonly hash = createHash('sha256');
  /** Largest first. */
  private readonly wanted: number[];
  private nextWanted: number;
  private seen = 0;
  private hashedTo = -1;
  private goodEnd = -1;
  private latest = '';

  constructor(wanted: readonly number[]) {
    this.wanted = [...new Set(wanted)].toSorted((left, right) => right - left);
    this.nextWanted = this.wanted.pop() ?? -1;
  }

  add(row: Row, good: boolean): void {
    if (this.seen++ === 0) this.hashedTo = row.start;
    if (good || this.seen === this.nextWanted) {
      this.rows = this.seen;
      this.goodEnd = row.end;
    }
    if (this.seen !== this.nextWanted) return;
    this.digests.set(this.seen, this.digestTo(row.bytes, row.end));
    this.nextWanted = this.wanted.pop() ?? -1;
  }

  chunkEnd(bytes: Buffer, used: number): void {
    if (this.seen === 0) return;
    if (this.goodEnd >= 0) this.latest = this.digestTo(bytes, this.goodEnd);
    this.hash.update(bytes.subarray(this.hashedTo, used));
    this.hashedTo = 0;
    this.goodEnd = -1;
  }

  finish(): void {
    this.digests.set(this.rows, this.latest);
  }

  private digestTo(bytes: Buffer, end: number): string {
    this.hash.update(bytes.subarray(this.hashedTo, end));
    this.hashedTo = end;
    return this.hash.copy().digest('base64url').slice(0, 22);
  }
}
