import { joinChunks } from '../shared/archive/join.js';
import { readMending } from '../shared/archive/mend.js';
import type { Context } from '../shared/context.js';
import { bucketOf, type ChunkInfo, type StreamPartition } from '../shared/ports/archive.js';

interface Group {
  from: number;
  to: number;
  bytes: number;
  chunks: ChunkInfo[];
}

async function mergeGroup(context: Context, at: StreamPartition, group: Group): Promise<void> {
  if (group.chunks.length < 2) return;
  for await (const merged of joinChunks(readMending(context, at, group.from, group.to), Infinity)) {
    const inside = group.chunks.filter(
      ({ from, to }) => from >= merged.from && to <= merged.to && to - from < merged.to - merged.from,
    );
    if (inside.length > 0) await context.ports.archive.merge(at, merged, inside);
  }
}

/** Merges runs of small chunks in `[from, cut)`, within their buckets. Gives the offset to go on from next time. */
export async function mergeSmallChunks(
  context: Context,
  at: StreamPartition,
  { from, cut }: { from: number; cut: number },
  signal: AbortSignal,
): Promise<number> {
  const { chunkBytes, mergeChunks } = context.tuning;
  let done = from;
  let group: Group | null = null;
  for await (const chunk of context.ports.archive.list(at, from)) {
    if (chunk.to > cut || signal.aborted) break;
    const small = chunk.bytes < chunkBytes / 16;
    if (group !== null) {
      const follows = chunk.from <= group.to && bucketOf(chunk.to) === bucketOf(group.to);
      if (!small || !follows || group.bytes + chunk.bytes > chunkBytes / 2) {
        await mergeGroup(context, at, group);
        done = group.to;
        group = null;
      }
    }
    if (!small) {
      done = chunk.to;
      continue;
    }
    group ??= { from: chunk.from, to: chunk.to, bytes: 0, chunks: [] };
    group.from = Math.min(group.from, chunk.from);
    group.to = chunk.to;
    group.bytes += chunk.bytes;
    group.chunks.push(chunk);
  }
  // More may follow the last group, so the next pass starts before it.
  if (group !== null && group.chunks.length >= mergeChunks && !signal.aborted) await mergeGroup(context, at, group);
  return done;
}
