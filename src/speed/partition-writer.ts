import { sleep } from '../shared/async.js';
import type { Context } from '../shared/context.js';
import type { Folded } from '../shared/fold/folder.js';
import { Loop } from '../shared/loop.js';
import type { Fetched, LogReader, TopicPartition } from '../shared/ports/log.js';
import type { Service } from '../shared/services.js';
import type { DeltaWriter } from './delta-writer.js';
import { resume, type Resumed } from './resume.js';

const FETCH_WAIT_MS = 4000;
/** After a silence this long the log may have changed unseen, so the writer resumes before it goes on. */
const STALL_MS = 8000;
const RESUME_PAUSE_MS = 25;

type Taken = Exclude<Fetched, { kind: 'chunk' }> | (Extract<Fetched, { kind: 'chunk' }> & { folding: Promise<Folded> });

/** Carries one log partition into the archive and the delta log. It needs no lock: two of them at once are safe. */
export class PartitionWriter implements Service {
  private readonly loop: Loop;
  private reader: LogReader | null = null;

  constructor(
    private readonly context: Context,
    private readonly deltas: DeltaWriter,
    source: TopicPartition,
    private readonly onHead: (offset: number) => void,
  ) {
    const task = `Writing partition ${source.partition} of stream ${deltas.stream}`;
    this.loop = new Loop(context.logger, task, async (signal) => {
      const reader = (this.reader = context.ports.log.reader(source));
      try {
        const resumed = await resume(context, deltas, source, reader, signal);
        if (resumed !== null) await this.follow(reader, resumed, signal);
      } finally {
        await reader.close();
      }
      await sleep(RESUME_PAUSE_MS, signal);
    });
  }

  problems(): string[] {
    return this.loop.problems();
  }

  async stop(): Promise<void> {
    await Promise.all([this.loop.stop(), this.reader?.close()]);
  }

  /** Returns when the writer must resume. */
  private async follow(reader: LogReader, resumed: Resumed, signal: AbortSignal): Promise<void> {
    const { ports, tuning } = this.context;
    const { partition, heads } = resumed;
    const at = { stream: this.deltas.stream, partition };
    let askedAt = 0;
    // A fold changes nothing, so that of a chunk fetched ahead starts at once, and one partition can use two threads.
    const fetchFrom = async (from: number): Promise<Taken> => {
      askedAt = Date.now();
      const fetched = await reader.fetch(from, { maxBytes: tuning.chunkBytes, waitMs: FETCH_WAIT_MS });
      if (fetched.kind !== 'chunk') return fetched;
      const folding = this.deltas.fold(partition, fetched.chunk);
      folding.catch(() => undefined);
      return { ...fetched, folding };
    };
    let head = heads.get(partition) ?? 0;
    let ahead: Promise<Taken> | null = null;
    let heardAt = resumed.lookedAt;
    this.onHead(head);

    while (!signal.aborted && this.isActive(partition)) {
      const fetched: Taken = await (ahead ?? fetchFrom(head));
      ahead = null;
      if (fetched.kind === 'out_of_range' || Date.now() - heardAt > STALL_MS) return;
      // After a pause, an answer is older than its arrival.
      heardAt = Math.min(Date.now(), askedAt + (fetched.kind === 'idle' ? FETCH_WAIT_MS : 0));
      if (fetched.kind === 'idle') {
        if (!(await this.headsAreStill(heads))) return;
      } else {
        const { chunk, logEnd, folding } = fetched;
        // Only under backlog: otherwise a later fetch brings more, and sooner.
        if (chunk.batches.length > tuning.chunkBytes / 2 && chunk.to < logEnd) {
          ahead = fetchFrom(chunk.to);
          ahead.catch(() => undefined);
        }
        const [folded] = await Promise.all([folding, ports.archive.put(at, chunk)]);
        if (!(await this.deltas.append(partition, chunk, folded, { archive: chunk.to, log: logEnd }))) return;
        head = chunk.to;
        heads.set(partition, head);
        this.onHead(head);
      }
      this.loop.passed();
    }
  }

  private isActive(partition: string): boolean {
    const list = this.context.state.stream(this.deltas.stream).partitions.value;
    return list?.partitions.some(({ id, state }) => id === partition && state === 'active') ?? false;
  }

  /** With nothing to append, a writer would never learn that the delta log was lost or rolled back. */
  private async headsAreStill(expected: Resumed['heads']): Promise<boolean> {
    const heads = await this.context.ports.deltas.heads(this.deltas.stream, [...expected.keys()]);
    return [...expected].every(([partition, head]) => heads.get(partition)?.to === head);
  }
}
