import type { PartitionId } from '../../shared/position.js';

const SECONDS = 5;

/** Records a second in each partition, over the last few whole seconds. */
export class RecordRates {
  private readonly partitions = new Map<PartitionId, Map<number, number>>();

  add(partition: PartitionId, records: number): void {
    const now = Math.floor(Date.now() / 1000);
    const seconds = this.partitions.get(partition) ?? new Map<number, number>();
    this.partitions.set(partition, seconds.set(now, (seconds.get(now) ?? 0) + records));
    for (const second of seconds.keys()) if (second < now - SECONDS) seconds.delete(second);
  }

  of(partition: PartitionId): number {
    const now = Math.floor(Date.now() / 1000);
    let records = 0;
    for (let second = now - SECONDS; second < now; second++)
      records += this.partitions.get(partition)?.get(second) ?? 0;
    return records / SECONDS;
  }
}
