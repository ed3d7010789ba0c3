import type { Verified } from '../../shared/api.js';
import { foldChunks } from '../../shared/archive/fold-archive.js';
import { readArchive } from '../../shared/archive/read.js';
import { addEntries, horizonKey, sortedEntries, type Cell, type GroupKey } from '../../shared/cells.js';
import type { Context, Tuning } from '../../shared/context.js';
import { compileMeasures } from '../../shared/measures/index.js';
import { countDifferences } from '../../shared/sorted-cells.js';
import { eitherOrBoth } from '../query/row-picker.js';
import { scanFrozen } from '../query/scan.js';
import type { KeyRange } from '../views/cell-table.js';
import type { PageCache } from '../views/page-cache.js';
import type { RunningTotals } from '../views/running-totals.js';
import type { ServedView } from '../views/served-view.js';

type Verdict = Verified['views'][number];

/** The keys from `low` on whose published cells fit in memory. */
function rangeFrom({ pages, horizon }: RunningTotals, low: GroupKey, { cellsInMemory, pageCells }: Tuning): KeyRange {
  const kept = horizonKey(horizon);
  const start = low > kept ? low : kept;
  let cells = 0;
  // A page with few cells has large ones.
  const beyond = pages.find(
    (page) => page.first > start && (cells += Math.max(page.cells, pageCells)) > cellsInMemory / 2,
  );
  return { low: start, high: beyond?.first ?? null };
}

/** Freezes a view, folds the archive to its position and compares. A view too large for memory takes several passes. */
export async function verifyView(
  context: Context,
  cache: PageCache,
  view: ServedView,
  signal?: AbortSignal,
): Promise<Verdict> {
  const verdict: Verdict = { view: view.wanted.name, position: {}, groups: 0, differences: 0 };
  for (let next: GroupKey | null = ''; next !== null;) {
    const { held } = view;
    const { definition, position } = held;
    const { combine } = compileMeasures(definition);
    const { low, high } = rangeFrom(held, next, context.tuning);
    const served = new Map<GroupKey, Cell>();
    await scanFrozen(cache, held.freeze([{ low, high }]), (key, batch, speed) => {
      served.set(key, eitherOrBoth(batch, speed, combine) as Cell);
    });

    const folded = new Map<GroupKey, Cell>();
    const views = [definition];
    for (const [partition, end] of Object.entries(position)) {
      const chunks = readArchive(context.ports.archive, { stream: definition.stream, partition }, 0, end);
      for await (const { entries } of foldChunks(context, views, partition, chunks)) {
        signal?.throwIfAborted();
        const within = entries
          .get(definition.fingerprint)
          ?.filter(([key]) => key >= low && (high === null || key < high));
        addEntries(folded, within ?? [], combine);
      }
    }
    verdict.position = position;
    verdict.groups += folded.size;
    verdict.differences += await countDifferences([sortedEntries(served)], [sortedEntries(folded)], low);
    next = high;
  }
  return verdict;
}
