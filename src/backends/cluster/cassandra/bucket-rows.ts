import type { ChunkKey, StreamPartition } from '../../../shared/ports/archive.js';
import { NARROW_OFFSETS, type ChunkRow, type ChunkTable, type Reading, type Slice } from './chunk-table.js';

export const NO_END = Number.MAX_SAFE_INTEGER;

export interface BucketReading extends Reading {
  after: number;
  /** Whether narrow chunks that lie inside a merged one may be left out. */
  skipMerged: boolean;
}

const compareKeys = (left: ChunkKey, right: ChunkKey): number => left.to - right.to || left.from - right.from;

/** A bucket's rows from both tiers, in order. */
export async function* bucketRows(
  table: ChunkTable,
  at: StreamPartition,
  bucket: number,
  reading: BucketReading,
): AsyncGenerator<ChunkRow> {
  const all = { bucket, after: reading.after, upTo: NO_END };
  const wide: ChunkRow[] = [];
  for await (const row of table.rows(at, { ...all, wide: true }, { ...reading, pageRows: undefined })) wide.push(row);
  const slices = sliceAround({ ...all, wide: false }, reading.skipMerged ? wide.filter((row) => row.merged) : []);
  const direction = reading.order === 'ASC' ? 1 : -1;
  let next = 0;
  for (const slice of direction > 0 ? slices : slices.toReversed()) {
    for await (const row of table.rows(at, slice, reading)) {
      while (next < wide.length && direction * compareKeys(wide[next]!, row) < 0) yield wide[next++]!;
      yield row;
    }
  }
  yield* wide.slice(next);
}

/** The parts of a narrow slice that may hold a chunk which is not inside one of `merged`. */
function sliceAround(whole: Slice, merged: readonly ChunkKey[]): Slice[] {
  const slices: Slice[] = [];
  let after = whole.after;
  for (const { from, to } of merged.toSorted((left, right) => left.from - right.from)) {
    // A narrow chunk that ends later than this cannot have begun before the merged one.
    const upTo = from + NARROW_OFFSETS;
    if (upTo > after) slices.push({ ...whole, after, upTo });
    after = Math.max(after, to);
  }
  return [...slices, { ...whole, after }];
}
