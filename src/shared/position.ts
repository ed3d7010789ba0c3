/** A log partition's number, `"0"`, with a suffix from the first time its topic was recreated: `"0.1"`. */
export type PartitionId = string;

/** Per partition, the first offset not yet counted. A partition that is absent is at 0. Offsets have gaps. */
export type Position = Readonly<Record<PartitionId, number>>;

export function offsetIn(position: Position, partition: PartitionId): number {
  return position[partition] ?? 0;
}

/** Whether `position` is no earlier than `target` in any partition. */
export function reaches(position: Position, target: Position): boolean {
  for (const partition in target) if (offsetIn(position, partition) < offsetIn(target, partition)) return false;
  return true;
}

export function laterOf(left: Position, right: Position): Position {
  const later = { ...left };
  for (const partition in right) later[partition] = Math.max(offsetIn(left, partition), offsetIn(right, partition));
  return later;
}

export function partitionId(logPartition: number, incarnation: number): PartitionId {
  return incarnation === 0 ? `${logPartition}` : `${logPartition}.${incarnation}`;
}

export function logPartitionOf(partition: PartitionId): number {
  return Number.parseInt(partition, 10);
}

/** Orders by log partition, then oldest first. */
export function comparePartitions(left: PartitionId, right: PartitionId): number {
  const incarnation = (partition: PartitionId): number => Number(partition.split('.')[1] ?? 0);
  return logPartitionOf(left) - logPartitionOf(right) || incarnation(left) - incarnation(right);
}
