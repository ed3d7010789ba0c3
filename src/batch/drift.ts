import { givingWay } from '../shared/async.js';
import { addEntries, horizonKey, sortedEntries, type Cell, type GroupKey } from '../shared/cells.js';
import type { Context } from '../shared/context.js';
import { DeltaBody } from '../shared/delta.js';
import { compileMeasures } from '../shared/measures/index.js';
import { offsetIn, type Position } from '../shared/position.js';
import { countDifferences, mergeSorted, type SortedCells } from '../shared/sorted-cells.js';
import { publishedAs, type Generation } from '../shared/state/generation.js';
import { readPages } from './page-writer.js';
import type { Plan, PlannedView } from './plan.js';

/** What speed counted between the cuts, for each view whose deltas cover exactly that. */
async function speedTotals(context: Context, plan: Plan, oldCut: Position): Promise<Map<string, Map<GroupKey, Cell>>> {
  const totals = new Map(plan.views.map(({ definition }) => [definition.fingerprint, new Map<GroupKey, Cell>()]));
  const views = plan.views.map(({ definition }) => ({
    ...definition,
    combine: compileMeasures(definition).combine,
    weight: 0,
  }));
  const giveWay = givingWay();
  for (const [partition, cut] of Object.entries(plan.cut)) {
    let position = offsetIn(oldCut, partition);
    while (position < cut && totals.size > 0) {
      const entries = (await context.ports.deltas.read(plan.stream, { [partition]: position })).get(partition) ?? [];
      if (entries.length === 0) return new Map();
      for (const entry of entries) {
        await giveWay();
        if (position === cut) break;
        if (entry.from === null || entry.from !== position || entry.to > cut) return new Map();
        const body = DeltaBody.read(entry.body);
        for (const view of views) {
          const cells = totals.get(view.fingerprint);
          const added = cells && body?.entriesOf(view.fingerprint);
          if (cells && added && view.weight <= context.tuning.cellsInMemory)
            view.weight += addEntries(cells, added, view.combine);
          else totals.delete(view.fingerprint);
        }
        position = entry.to;
      }
    }
  }
  return totals;
}

/**
 * The groups on which a run's own fold differs from what was being served at the new cut. Null where the deltas
 * cover no view exactly.
 */
export async function measureDrift(
  context: Context,
  plan: Plan,
  base: Generation | null,
  foldedOf: (view: PlannedView) => SortedCells,
): Promise<number | null> {
  const speed = await speedTotals(context, plan, base?.cut ?? {});
  let drift: number | null = null;
  for (const view of plan.views) {
    const { definition, fromStart, horizon } = view;
    const cells = speed.get(definition.fingerprint);
    const published = publishedAs(base, definition.fingerprint);
    if (cells === undefined || (base !== null && published === undefined)) continue;
    const oldPages = fromStart ? (published?.pages ?? []).map(({ id }) => id) : [];
    const sources = [readPages(context, plan.stream, oldPages), [sortedEntries(cells)]];
    const served = mergeSorted(sources, compileMeasures(definition).combine);
    drift = (drift ?? 0) + (await countDifferences(served, foldedOf(view), horizonKey(horizon)));
  }
  return drift;
}
