import { foldChunks } from '../shared/archive/fold-archive.js';
import { readMending } from '../shared/archive/mend.js';
import { addEntries, horizonKey, sortedEntries, type Cell, type GroupKey } from '../shared/cells.js';
import type { Context } from '../shared/context.js';
import { compileMeasures } from '../shared/measures/index.js';
import { PageWriter } from './page-writer.js';
import type { Plan, Range } from './plan.js';

export type RangeJob = Pick<Plan, 'stream' | 'number' | 'attempt' | 'views'> & { range: Range };

export interface Part {
  range: Range;
  records: number;
  /** Each is one view's cells in order, in pages of their own. A view that outgrows memory has several. */
  spills: { fingerprint: string; pages: string[] }[];
  overLimit: string[];
}

export function rangeJobs({ stream, number, attempt, views, ranges }: Plan): RangeJob[] {
  return ranges.map((range) => ({
    stream,
    number,
    attempt,
    range,
    views: views.filter((view) => view.fromStart || !range.backfill),
  }));
}

/** Folds one range of the archive. Batch values come from here alone, never from deltas. */
export async function foldRange(context: Context, job: RangeJob, signal: AbortSignal): Promise<Part> {
  const { stream, range } = job;
  const part: Part = { range, records: 0, spills: [], overLimit: [] };
  const writer = new PageWriter(context, job, 'spill');
  const totals = job.views.map(({ definition, horizon }) => ({
    fingerprint: definition.fingerprint,
    combine: compileMeasures(definition).combine,
    firstKey: horizonKey(horizon),
    cells: new Map<GroupKey, Cell>(),
    weight: 0,
  }));
  const spill = async (view: (typeof totals)[number]): Promise<void> => {
    const { fingerprint, cells, firstKey } = view;
    await writer.add(sortedEntries(cells).filter(([key]) => key >= firstKey));
    cells.clear();
    view.weight = 0;
    const pages = (await writer.finish()).map(({ id }) => id);
    if (pages.length > 0) part.spills.push({ fingerprint, pages });
  };

  const views = job.views.map(({ definition }) => definition);
  const chunks = readMending(context, { stream, partition: range.partition }, range.from, range.to);
  for await (const { records, entries, overLimit } of foldChunks(context, views, range.partition, chunks)) {
    signal.throwIfAborted();
    part.records += records;
    part.overLimit = [...new Set([...part.overLimit, ...overLimit])];
    for (const view of totals) {
      view.weight += addEntries(view.cells, entries.get(view.fingerprint) ?? [], view.combine);
      if (view.weight >= context.tuning.spillCells) await spill(view);
    }
  }
  for (const view of totals) await spill(view);
  return part;
}
