import { Listeners } from '../../shared/async.js';
import type { StreamPartition } from '../../shared/ports/archive.js';
import type { Delta, DeltaLog, DeltaLogState, Marker } from '../../shared/ports/delta-log.js';
import type { PartitionId, Position } from '../../shared/position.js';

type Entry = Delta | Marker;

const ENTRY_ALLOWANCE_BYTES = 256;
const READ_BYTES = 4 * 1024 * 1024;

function sizeOf(entry: Entry): number {
  return ENTRY_ALLOWANCE_BYTES + (entry.from === null ? 0 : entry.body.length);
}

/** One partition's entries, by rising `to`. */
class Entries {
  readonly list: Entry[] = [];
  bytes = 0;

  push(entry: Entry): void {
    this.list.push(entry);
    this.bytes += sizeOf(entry);
  }

  /** Drops the oldest entries while `unwanted` holds, but never the last. */
  dropOldest(unwanted: (entry: Entry) => boolean): void {
    let count = 0;
    while (count < this.list.length - 1 && unwanted(this.list[count]!)) this.bytes -= sizeOf(this.list[count++]!);
    if (count > 0) this.list.splice(0, count);
  }

  after(offset: number): Entry[] {
    let first = 0;
    for (let high = this.list.length; first < high;) {
      const middle = (first + high) >>> 1;
      if (this.list[middle]!.to > offset) high = middle;
      else first = middle + 1;
    }
    let end = first;
    for (let bytes = 0; end < this.list.length && bytes < READ_BYTES;) bytes += sizeOf(this.list[end++]!);
    return this.list.slice(first, end);
  }
}

interface StreamLog {
  partitions: Map<PartitionId, Entries>;
  grown: Listeners;
}

export class MemoryDeltaLog implements DeltaLog {
  private readonly streams = new Map<string, StreamLog>();

  async heads(stream: string, partitions: readonly PartitionId[]): Promise<Map<PartitionId, DeltaLogState>> {
    const heads = new Map<PartitionId, DeltaLogState>();
    for (const partition of partitions) {
      const entries = this.entries({ stream, partition });
      if (!entries) continue;
      const { to, archiveEnd } = entries.list.at(-1)!;
      heads.set(partition, { to, archiveEnd, bytes: entries.bytes });
    }
    return heads;
  }

  async mark(at: StreamPartition, marker: Marker): Promise<void> {
    if (this.entries(at)) return;
    const entries = new Entries();
    entries.push(marker);
    const { partitions, grown } = this.stream(at.stream);
    partitions.set(at.partition, entries);
    grown.emit();
  }

  async append(at: StreamPartition, delta: Delta, capBytes: number): Promise<number | null> {
    const entries = this.entries(at);
    if (entries?.list.at(-1)!.to !== delta.from) return null;
    entries.push(delta);
    entries.dropOldest(() => entries.bytes > capBytes);
    this.stream(at.stream).grown.emit();
    return entries.bytes;
  }

  async read(
    stream: string,
    after: Position,
    wait?: { waitMs: number; signal: AbortSignal },
  ): Promise<Map<PartitionId, Entry[]>> {
    const { partitions, grown } = this.stream(stream);
    const deadline = Date.now() + (wait?.waitMs ?? 0);
    for (;;) {
      const found = new Map<PartitionId, Entry[]>();
      for (const [partition, offset] of Object.entries(after)) {
        const entries = partitions.get(partition)?.after(offset);
        if (entries?.length) found.set(partition, entries);
      }
      const leftMs = Math.min(deadline - Date.now(), wait?.waitMs ?? 0);
      if (found.size > 0 || leftMs <= 0 || wait?.signal.aborted) return found;
      await grown.next(leftMs, wait?.signal);
    }
  }

  async trim(at: StreamPartition, cut: number): Promise<void> {
    this.entries(at)?.dropOldest((entry) => entry.to <= cut);
  }

  async drop(at: StreamPartition): Promise<void> {
    this.stream(at.stream).partitions.delete(at.partition);
  }

  private entries(at: StreamPartition): Entries | undefined {
    return this.stream(at.stream).partitions.get(at.partition);
  }

  private stream(name: string): StreamLog {
    let log = this.streams.get(name);
    if (!log) this.streams.set(name, (log = { partitions: new Map(), grown: new Listeners() }));
    return log;
  }
}
