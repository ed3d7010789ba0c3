import type { Loss } from '../api.js';
import type { Context } from '../context.js';
import { hasCode, SeamlineError } from '../errors.js';
import type { ChunkKey, StreamPartition } from '../ports/archive.js';
import type { Chunk, LogReader } from '../ports/log.js';
import { logPartitionOf } from '../position.js';
import { withLoss } from '../state/partitions.js';
import { compareLog } from './compare-log.js';
import { ArchiveHole, readArchive } from './read.js';

/** Covers records that cannot be had with an empty chunk. Any from `origin` on are first recorded as lost. */
export async function bridgeGap(
  { ports, state, logger }: Context,
  at: StreamPartition,
  gap: ChunkKey,
  { cause, origin }: { cause: Loss['cause']; origin: number },
): Promise<void> {
  if (gap.to > origin) {
    const loss = { partition: at.partition, from: Math.max(gap.from, origin), to: gap.to, cause };
    const { partitions } = state.stream(at.stream);
    // Only a loss that this process has read back is put back if the store is restored.
    do await partitions.update((list) => withLoss(list, loss));
    while (withLoss(partitions.value, loss) !== undefined);
    logger.error({ stream: at.stream, ...loss }, 'Records are lost; answers say so until "seamline acknowledge"');
  }
  await ports.archive.put(at, { ...gap, batches: Buffer.alloc(0) });
}

/** Null if the log's copy is damaged too. */
async function fetchAgain(reader: LogReader, from: number, maxBytes: number): Promise<Chunk | null> {
  try {
    const fetched = await reader.fetch(from, { maxBytes, waitMs: 0 });
    if (fetched.kind === 'chunk') return fetched.chunk;
  } catch (error) {
    if (hasCode(error, 'corrupt')) return null;
    throw error;
  }
  throw new SeamlineError('unavailable', `The log did not give offset ${from} to mend the archive with.`);
}

/**
 * Fetches a hole again from the log, and records what the log no longer has as lost. With `logMayBeShorter`, as when
 * it was restored along with the archive, the offsets beyond its end are left to the records that will take them.
 */
export async function mend(context: Context, hole: ArchiveHole, { logMayBeShorter = false } = {}): Promise<void> {
  const { ports, state, tuning, logger } = context;
  const { at, range } = hole;
  logger.warn({ error: hole.message }, 'Mending the archive');
  const list = await state.stream(at.stream).partitions.refresh();
  const partition = list?.partitions.find(({ id }) => id === at.partition);
  if (partition === undefined) throw hole;

  const written: ChunkKey[] = [];
  const reader = ports.log.reader({ topic: partition.topic, partition: logPartitionOf(at.partition) });
  try {
    const verdict = partition.state === 'active' ? await compareLog(ports, at.stream, partition, reader) : null;
    const { start, end } =
      verdict !== null && 'bounds' in verdict ? verdict.bounds : { start: range.to, end: range.to };
    for (let from = range.from; from < range.to && !(logMayBeShorter && from >= end);) {
      const chunk = from < start ? null : await fetchAgain(reader, from, tuning.chunkBytes);
      const key = { from, to: Math.min(range.to, chunk?.to ?? (from < start ? start : range.to)) };
      if (chunk === null) await bridgeGap(context, at, key, { cause: 'archive', origin: partition.origin });
      else await ports.archive.put(at, { ...chunk, ...key });
      written.push(key);
      from = key.to;
    }
  } finally {
    await reader.close();
  }
  for (const key of hole.corrupt) {
    const replaced = written.some(({ from, to }) => from === key.from && to === key.to);
    if (!replaced && key.from >= range.from && key.to <= range.to) await ports.archive.remove(at, key);
  }
}

/** As `readArchive`, mending each hole that it meets. */
export async function* readMending(
  context: Context,
  at: StreamPartition,
  from: number,
  to: number,
): AsyncIterable<Chunk> {
  let position = from;
  let mendedAt: number | null = null;
  while (position < to) {
    try {
      for await (const chunk of readArchive(context.ports.archive, at, position, to)) {
        yield chunk;
        position = chunk.to;
      }
    } catch (error) {
      if (!(error instanceof ArchiveHole) || mendedAt === position) throw error;
      mendedAt = position;
      await mend(context, error);
    }
  }
}
