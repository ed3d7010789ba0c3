import { hasCode, SeamlineError } from '../../shared/errors.js';
import type { Appended, Log, Outgoing, Producer } from '../../shared/ports/log.js';

const IDLE_MS = 60_000;

/** What one sender has written to one topic is remembered under this. */
export interface Sender {
  topic: string;
  id: string;
  keepMs?: number;
}

/** The same for a replay straight to Kafka and for one through a server, so that either can finish the other. */
export function replaySender(topic: string, id: string): Sender {
  return { topic, id: `replay-${id}` };
}

/** Records, with the progress that they take their sender from and to. */
export interface Slice {
  expected: string | null;
  progress: string;
  batches: readonly Outgoing[];
}

interface Lane {
  /** Settles when all that has been asked of this sender so far is done. */
  tail: Promise<unknown>;
  open: { producer: Producer; progress: string | null } | null;
  idle?: ReturnType<typeof setTimeout>;
}

/**
 * Writes slices by compare-and-set on their sender's progress. So a slice is written once, however often it is sent
 * and to whichever process.
 */
export class Commits {
  private readonly lanes = new Map<string, Lane>();

  constructor(private readonly log: Log) {}

  /** Fences first, so that no write still in flight can change what it gives. */
  progress(sender: Sender): Promise<string | null> {
    return this.inTurn(sender, async (lane) => (await this.reopen(sender, lane)).progress);
  }

  /** Throws `conflict`, and writes nothing, unless the progress is `slice.expected`. */
  commit(sender: Sender, slice: Slice): Promise<Appended> {
    return this.inTurn(sender, async (lane) => {
      if (lane.open?.progress !== slice.expected) await this.reopen(sender, lane);
      try {
        return await this.write(lane, slice);
      } catch (error) {
        if (!hasCode(error, 'fenced')) throw error;
        // Another process has served this sender since, and may or may not have written.
        await this.reopen(sender, lane);
        return await this.write(lane, slice);
      }
    });
  }

  /** Frees the sender's producer now instead of after a while. */
  release(sender: Sender): Promise<void> {
    return this.inTurn(sender, closeProducer);
  }

  /** Positions that cover everything committed to these partitions so far. */
  async ends(topic: string, partitions?: readonly number[]): Promise<Appended> {
    const bounds = await this.log.bounds(topic, { uncommitted: true });
    const ends = bounds.map((bound, partition) => [partition, bound.end] as const);
    return Object.fromEntries(ends.filter(([partition, end]) => end > 0 && (partitions?.includes(partition) ?? true)));
  }

  async close(): Promise<void> {
    const lanes = [...this.lanes.values()];
    await Promise.all(lanes.map((lane) => lane.tail.then(() => closeProducer(lane))));
    for (const lane of lanes) clearTimeout(lane.idle);
  }

  private async write(lane: Lane, slice: Slice): Promise<Appended> {
    const open = lane.open!;
    if (open.progress !== slice.expected) {
      throw new SeamlineError('conflict', 'The progress has moved on since it was read. Read it again.');
    }
    try {
      const appended = await open.producer.commit(slice.batches, slice.progress);
      open.progress = slice.progress;
      return appended;
    } catch (error) {
      await closeProducer(lane);
      throw error;
    }
  }

  private async reopen({ topic, id, keepMs }: Sender, lane: Lane): Promise<NonNullable<Lane['open']>> {
    await closeProducer(lane);
    const producer = await this.log.producer(topic, id, { keepMs });
    return (lane.open = { producer, progress: producer.progress });
  }

  private inTurn<T>(sender: Sender, work: (lane: Lane) => Promise<T>): Promise<T> {
    const key = JSON.stringify([sender.topic, sender.id]);
    const lane = this.lanes.get(key) ?? { tail: Promise.resolve(), open: null };
    this.lanes.set(key, lane);
    clearTimeout(lane.idle);
    const result = lane.tail.then(() => work(lane));
    const afterwards = (): void => {
      if (lane.tail !== tail) return;
      if (lane.open) lane.idle = setTimeout(() => void this.release(sender), IDLE_MS).unref();
      else this.lanes.delete(key);
    };
    const tail: Promise<void> = result.then(afterwards, afterwards);
    lane.tail = tail;
    return result;
  }
}

async function closeProducer(lane: Lane): Promise<void> {
  const { open } = lane;
  lane.open = null;
  // Whoever opens the id next fences this producer, so one that fails to close does no harm.
  await open?.producer.close().catch(() => {});
}
