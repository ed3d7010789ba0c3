import type { Reason } from '../../shared/api.js';
import { reaches } from '../../shared/position.js';
import type { PartitionList } from '../../shared/state/partitions.js';
import type { Heads } from './heads.js';
import type { ServedView } from './served-view.js';

/** Why a view's answers are not complete, or null if they are. `heads` is null when the delta log is not answering. */
export function reasonFor(view: ServedView, { partitions, losses }: PartitionList, heads: Heads | null): Reason | null {
  const { held } = view;
  if (partitions.some(({ state }) => state === 'halted')) return 'halted';
  if (losses.some(({ acknowledged }) => !acknowledged)) return 'data_lost';
  if (heads === null) return 'store_unavailable';
  if (held.broken.size > 0) {
    if (view.isOverLimit || [...held.broken.values()].includes('limit')) return 'limit';
    return held.generation === null ? 'building' : 'repairing';
  }
  const allHaveHeads = partitions.every(({ id }) => heads.states.has(id));
  return allHaveHeads && reaches(held.position, heads.goal) ? null : 'repairing';
}
