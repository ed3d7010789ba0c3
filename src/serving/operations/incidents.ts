import type { Acknowledged, Adopted, Loss } from '../../shared/api.js';
import type { Context } from '../../shared/context.js';
import type { PartitionId } from '../../shared/position.js';
import type { Partition } from '../../shared/state/partitions.js';

/** Accepts the losses on record, so that answers are complete without those records. */
export async function acknowledge({ state, catalog }: Context, stream: string): Promise<Acknowledged> {
  let acknowledged: Loss[] = [];
  await state.stream(catalog.stream(stream).name).partitions.update((list) => {
    const accept = (loss: Loss): Loss => ({ ...loss, acknowledged: true });
    acknowledged = (list?.losses ?? []).filter((loss) => !loss.acknowledged).map(accept);
    return list === null || acknowledged.length === 0 ? undefined : { ...list, losses: list.losses.map(accept) };
  });
  return { acknowledged };
}

/** Ends the halted partitions where they are. Their writers then register the topic's partitions anew. */
export async function adopt({ state, catalog }: Context, stream: string): Promise<Adopted> {
  let ended: PartitionId[] = [];
  await state.stream(catalog.stream(stream).name).partitions.update((list) => {
    ended = (list?.partitions ?? []).filter((partition) => partition.state === 'halted').map(({ id }) => id);
    const end = (partition: Partition): Partition =>
      partition.state === 'halted' ? { ...partition, state: 'ended', haltedBecause: undefined } : partition;
    return list === null || ended.length === 0 ? undefined : { ...list, partitions: list.partitions.map(end) };
  });
  return { ended };
}
