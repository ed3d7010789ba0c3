import { givingWay } from '../async.js';
import type { Chunk } from '../ports/log.js';
import { batchHeaders } from '../records/batch-headers.js';

/** The batches that have a part within the chunk's bounds, and whether they lie wholly within. */
function batchesWithin({ from, to, batches }: Chunk): { bytes: Buffer; whole: boolean } {
  let start = 0;
  let end = 0;
  let whole = true;
  for (const header of batchHeaders(batches)) {
    if (header.baseOffset >= to) break;
    end = header.end;
    if (header.nextOffset <= from) start = header.end;
    else if (header.baseOffset < from || header.nextOffset > to) whole = false;
  }
  return { bytes: end - start === batches.length ? batches : batches.subarray(start, end), whole };
}

/**
 * Joins a tiling of small chunks into fewer, of up to `maxBytes`. A chunk whose bound falls inside a batch stays
 * alone, since joining would bring the rest of that batch within bounds.
 */
export async function* joinChunks(chunks: AsyncIterable<Chunk>, maxBytes: number): AsyncIterable<Chunk> {
  let parts: Buffer[] = [];
  let size = 0;
  let from = 0;
  let to = 0;
  const take = (): Chunk => {
    const batches = parts.length === 1 && parts[0] ? parts[0] : Buffer.concat(parts);
    parts = [];
    size = 0;
    return { from, to, batches };
  };
  const giveWay = givingWay();
  for await (const chunk of chunks) {
    await giveWay();
    const { bytes, whole } = batchesWithin(chunk);
    if (parts.length > 0 && (!whole || size + bytes.length > maxBytes)) yield take();
    if (parts.length === 0) from = chunk.from;
    to = chunk.to;
    parts.push(bytes);
    size += bytes.length;
    if (!whole || size >= maxBytes) yield take();
  }
  if (parts.length > 0) yield take();
}
