import type { DeltaLog, DeltaLogState } from '../../shared/ports/delta-log.js';
import type { PartitionId, Position } from '../../shared/position.js';

/** One look at a stream's delta logs. */
export interface Heads {
  /** When the look began. */
  at: number;
  states: Map<PartitionId, DeltaLogState>;
  position: Position;
  /** What a complete view must have reached: each head, or the archive's end if deltas are being made again. */
  goal: Position;
}

export async function readHeads(deltas: DeltaLog, stream: string, partitions: readonly PartitionId[]): Promise<Heads> {
  const at = Date.now();
  const states = await deltas.heads(stream, partitions);
  const positionOf = (offset: (state: DeltaLogState) => number): Position =>
    Object.fromEntries([...states].map(([partition, state]) => [partition, offset(state)]));
  return {
    at,
    states,
    position: positionOf(({ to }) => to),
    goal: positionOf(({ to, archiveEnd }) => Math.max(to, archiveEnd)),
  };
}
