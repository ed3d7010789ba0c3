import type { Context } from '../shared/context.js';
import type { ViewDefinition } from '../shared/definitions.js';
import { encodeDelta } from '../shared/delta.js';
import type { Folded } from '../shared/fold/folder.js';
import type { ChunkKey } from '../shared/ports/archive.js';
import type { Chunk } from '../shared/ports/log.js';
import type { PartitionId } from '../shared/position.js';
import { runAsker } from '../shared/state/run-asker.js';
import { foldedViews } from './folded-views.js';

/** Turns one stream's chunks into deltas. */
export class DeltaWriter {
  private readonly views: () => readonly ViewDefinition[];
  private readonly askForRun: ReturnType<typeof runAsker>;

  constructor(
    private readonly context: Context,
    readonly stream: string,
  ) {
    this.views = foldedViews(context, stream);
    this.askForRun = runAsker(context.state.stream(stream).runs);
  }

  fold(partition: PartitionId, chunk: Chunk): Promise<Folded> {
    return this.context.folder.fold(this.views(), partition, chunk);
  }

  /** The chunk must be in the archive already. False if the head is no longer where the chunk begins. */
  async append(
    partition: PartitionId,
    { from, to }: ChunkKey,
    folded: Folded,
    ends: { archive: number; log: number },
  ): Promise<boolean> {
    const { ports, state, tuning, metrics } = this.context;
    const { stream } = this;
    const body = encodeDelta(folded, state.stream(stream).partitions.value?.losses.length ?? 0);
    const delta = { from, to, archiveEnd: ends.archive, body };
    const deltaLogBytes = await ports.deltas.append({ stream, partition }, delta, tuning.deltaLogBytes);
    if (deltaLogBytes === null) return false;
    if (deltaLogBytes > tuning.deltaLogBytes / 4) this.askForRun('size');
    const { records, rejects } = folded;
    metrics.deltaAppended(stream, partition, { records, rejects, lag: Math.max(0, ends.log - to), deltaLogBytes });
    return true;
  }
}
