import type { Loss } from '../api.js';
import type { Ports } from '../ports/backend.js';
import { comparePartitions, logPartitionOf, partitionId, type PartitionId } from '../position.js';
import { Document } from './document.js';

export interface Partition {
  id: PartitionId;
  topic: string;
  /** Absent where the log has no ids. */
  topicId?: string;
  /** Where its log began when it was first seen. Records before that were never Seamline's to lose. */
  origin: number;
  state: 'active' | 'halted' | 'ended';
  haltedBecause?: string;
}

/** A stream's partitions, each registered before its first chunk, and every loss so far. Neither list ever shrinks. */
export interface PartitionList {
  partitions: Partition[];
  losses: Loss[];
}

export const NO_PARTITIONS: PartitionList = { partitions: [], losses: [] };

export function partitionsDocument(ports: Pick<Ports, 'registers' | 'hints'>, stream: string): Document<PartitionList> {
  return new Document(ports, `partitions/${stream}`, 1);
}

export async function readPartitions(
  ports: Pick<Ports, 'registers' | 'hints'>,
  stream: string,
): Promise<PartitionList> {
  return (await partitionsDocument(ports, stream).read()) ?? NO_PARTITIONS;
}

export function incarnationsOf(list: PartitionList | null, logPartition: number): Partition[] {
  return (list ?? NO_PARTITIONS).partitions.filter(({ id }) => logPartitionOf(id) === logPartition);
}

export function currentOf(list: PartitionList | null, logPartition: number): Partition | undefined {
  return incarnationsOf(list, logPartition).find(({ state }) => state !== 'ended');
}

/** The id that a log partition's records go under, now or once it is registered. */
export function idFor(list: PartitionList | null, logPartition: number): PartitionId {
  return currentOf(list, logPartition)?.id ?? partitionId(logPartition, incarnationsOf(list, logPartition).length);
}

function inOrder(partitions: readonly Partition[]): Partition[] {
  return partitions.toSorted((left, right) => comparePartitions(left.id, right.id));
}

export function withRegistered(
  list: PartitionList | null,
  logPartition: number,
  found: Pick<Partition, 'topic' | 'topicId' | 'origin'>,
): PartitionList | undefined {
  if (currentOf(list, logPartition) !== undefined) return undefined;
  const { partitions, losses } = list ?? NO_PARTITIONS;
  const added: Partition = { id: idFor(list, logPartition), ...found, state: 'active' };
  return { partitions: inOrder([...partitions, added]), losses };
}

/** A partition that has ended stays as it is. */
export function withChange(
  list: PartitionList | null,
  id: PartitionId,
  change: Partial<Pick<Partition, 'state' | 'haltedBecause' | 'topicId'>>,
): PartitionList | undefined {
  const target = list?.partitions.find((partition) => partition.id === id);
  if (list === null || target === undefined || target.state === 'ended') return undefined;
  const changed: Partition = { ...target, ...change };
  if (changed.state === target.state && changed.topicId === target.topicId) return undefined;
  return { ...list, partitions: list.partitions.map((partition) => (partition === target ? changed : partition)) };
}

export function withHalt(list: PartitionList | null, id: PartitionId, because: string): PartitionList | undefined {
  return withChange(list, id, { state: 'halted', haltedBecause: because });
}

type Lost = Omit<Loss, 'at' | 'acknowledged'>;

function withMissing(list: PartitionList | null, wanted: readonly Loss[]): PartitionList | undefined {
  const { partitions, losses } = list ?? NO_PARTITIONS;
  const nameOf = ({ partition, from, to }: Lost): string => `${partition}:${from}-${to}`;
  const known = new Set(losses.map(nameOf));
  const missing = wanted.filter((loss) => !known.has(nameOf(loss)));
  return missing.length === 0 ? undefined : { partitions, losses: [...losses, ...missing] };
}

export function withLoss(list: PartitionList | null, lost: Lost): PartitionList | undefined {
  return withMissing(list, [{ ...lost, at: new Date().toISOString(), acknowledged: false }]);
}

/**
 * Puts back what a restored store has forgotten. Totals in memory and in the delta log still lack the lost records and
 * hold those of every partition, and one that has ended must not take its successor's records.
 */
export function withForgotten(list: PartitionList | null, seen: PartitionList): PartitionList | undefined {
  const withLosses = withMissing(list, seen.losses);
  const { partitions, losses } = withLosses ?? list ?? NO_PARTITIONS;
  const byId = new Map(partitions.map((partition) => [partition.id, partition]));
  const forgotten = seen.partitions.filter(({ id, state }) => {
    const stored = byId.get(id);
    return stored === undefined || (state === 'ended' && stored.state !== 'ended');
  });
  if (forgotten.length === 0) return withLosses;
  for (const partition of forgotten) byId.set(partition.id, partition);
  return { partitions: inOrder([...byId.values()]), losses };
}
