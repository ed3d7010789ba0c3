import type { Loss } from '../api.js';
import type { Ports } from '../ports/backend.js';
import { comparePartitions, logPartitionOf, partitionId, type PartitionId } from '../position.js';
import { Document } from './document.js';

export interface Partition {
  id: PartitionId;
  topic: string;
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

export function withRegistered(
  list: PartitionList | null,
  found: { topic: string; logPartition: number; origin: number },
): PartitionList | undefined {
  if (currentOf(list, found.logPartition) !== undefined) return undefined;
  const { partitions, losses } = list ?? NO_PARTITIONS;
  const { topic, origin } = found;
  const added: Partition = { id: idFor(list, found.logPartition), topic, origin, state: 'active' };
  return { partitions: [...partitions, added].sort((left, right) => comparePartitions(left.id, right.id)), losses };
}

/** Halts the partition, or with no reason lets it go on. One that has ended stays so. */
export function withHalt(
  list: PartitionList | null,
  id: PartitionId,
  because: string | null,
): PartitionList | undefined {
  const state = because === null ? 'active' : 'halted';
  const target = list?.partitions.find((partition) => partition.id === id);
  if (list === null || target === undefined || target.state === 'ended' || target.state === state) return undefined;
  const changed: Partition = { ...target, state, haltedBecause: because ?? undefined };
  return { ...list, partitions: list.partitions.map((partition) => (partition === target ? changed : partition)) };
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

/** Totals in memory and in the delta log still lack those records, so a restored store must not forget a loss. */
export function withLossesOf(list: PartitionList | null, seen: PartitionList): PartitionList | undefined {
  return withMissing(list, seen.losses);
}
