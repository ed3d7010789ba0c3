import { hasCode, SeamlineError } from '../errors.js';
import type { Archive, ChunkKey, StreamPartition } from '../ports/archive.js';
import type { Chunk } from '../ports/log.js';

/** A range that no readable chunk covers. */
export class ArchiveHole extends SeamlineError {
  constructor(
    readonly at: StreamPartition,
    readonly range: ChunkKey,
    readonly corrupt: readonly ChunkKey[],
  ) {
    const chunks = corrupt.map(({ from, to }) => `chunk [${from}, ${to})`).join(', ');
    super(
      'corrupt',
      `The archive of stream ${at.stream}, partition ${at.partition}, lacks offsets [${range.from}, ${range.to})` +
        `${chunks && `: the checksum of ${chunks} fails`}. "seamline recompute --full" fetches them again.`,
    );
  }
}

/** Chunks that tile `[from, to)` exactly. A scan that ends short throws ArchiveHole. */
export async function* readArchive(
  archive: Archive,
  at: StreamPartition,
  from: number,
  to: number,
): AsyncIterable<Chunk> {
  let position = from;
  let shortAt: number | null = null;
  while (position < to) {
    let nextFrom = Infinity;
    let corrupt: ChunkKey[] = [];
    for await (const chunk of archive.scan(at, position)) {
      if (chunk.to <= position) continue;
      if (chunk.from > position) {
        nextFrom = Math.min(nextFrom, chunk.from);
        continue;
      }
      let batches: Buffer;
      try {
        batches = chunk.open();
      } catch (error) {
        if (!hasCode(error, 'corrupt')) throw error;
        corrupt.push({ from: chunk.from, to: chunk.to });
        continue;
      }
      const end = Math.min(chunk.to, to);
      yield { from: position, to: end, batches };
      if (end === to) return;
      position = end;
      nextFrom = Infinity;
      corrupt = [];
    }
    // A merge can hide a range from one scan, but not from the next as well.
    if (shortAt === position) {
      const end = nextFrom === Infinity ? (corrupt.at(-1)?.to ?? to) : nextFrom;
      throw new ArchiveHole(at, { from: position, to: end }, corrupt);
    }
    shortAt = position;
  }
}
