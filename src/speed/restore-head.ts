import { joinChunks } from '../shared/archive/join.js';
import { mend, readMending } from '../shared/archive/mend.js';
import { ArchiveHole } from '../shared/archive/read.js';
import type { Context } from '../shared/context.js';
import { offsetIn, type PartitionId } from '../shared/position.js';
import type { DeltaWriter } from './delta-writer.js';

/**
 * Brings a partition's delta log to the archive's end, and gives that end. Null means that it must be tried again:
 * the head moved, or had to be made anew.
 */
export async function restoreHead(
  context: Context,
  writer: DeltaWriter,
  partition: PartitionId,
  signal: AbortSignal,
): Promise<number | null> {
  const { ports, state, tuning } = context;
  const at = { stream: writer.stream, partition };
  const { generation, partitions } = state.stream(at.stream);
  // All three only grow, and cut <= head <= end. Read in this order, anything else means that a store went back.
  const cut = offsetIn((await generation.refresh())?.cut ?? {}, partition);
  const head = (await ports.deltas.heads(at.stream, [partition])).get(partition);
  const end = await ports.archive.end(at);

  if (end < cut) {
    await mend(context, new ArchiveHole(at, { from: end, to: cut }, []));
    return null;
  }
  const onceArchived = head === undefined ? 0 : Math.max(head.to, head.archiveEnd);
  if (head === undefined) await ports.deltas.mark(at, { from: null, to: cut, archiveEnd: end });
  else if (onceArchived > end || head.to < cut) {
    // The head is the last trace of these records, which the log may no longer have.
    const hole = { from: end, to: onceArchived };
    if (hole.to > end) await mend(context, new ArchiveHole(at, hole, []), { logMayBeShorter: true });
    await ports.deltas.drop(at);
    return null;
  }

  const from = head?.to ?? cut;
  if (from === end) return end;
  // A gap chunk is written after its loss is recorded, so this read knows of every loss before `end`.
  await partitions.refresh();
  for await (const chunk of joinChunks(readMending(context, at, from, end), tuning.chunkBytes)) {
    const folded = await writer.fold(partition, chunk);
    if (signal.aborted || !(await writer.append(partition, chunk, folded, { archive: end, log: end }))) return null;
  }
  return end;
}
