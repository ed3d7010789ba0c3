import { horizonKey } from '../shared/cells.js';
import type { Context } from '../shared/context.js';
import { hasCode, SeamlineError } from '../shared/errors.js';
import { compileMeasures } from '../shared/measures/index.js';
import { mergeSorted, type SortedCells } from '../shared/sorted-cells.js';
import { publishedAs, type Generation, type PublishedView } from '../shared/state/generation.js';
import { measureDrift } from './drift.js';
import type { Part } from './fold-range.js';
import { PageWriter, readPages } from './page-writer.js';
import type { Plan, PlannedView, Range } from './plan.js';
import { rewritePages } from './rewrite-pages.js';

export type Publication =
  | { outcome: 'published'; records: number; drift: number | null }
  /** A page that it needed is damaged, so only a full run can publish. */
  | { outcome: 'corrupt'; error: string };

/** The job queue releases a parent whose failed child was removed, so a missing part must be looked for. */
function checkTiling(plan: Plan, parts: readonly Part[]): void {
  const names = (ranges: Range[]): string =>
    ranges
      .map(({ partition, from, to }) => `${partition}:${from}-${to}`)
      .sort()
      .join();
  if (names(parts.map(({ range }) => range)) === names(plan.ranges)) return;
  throw new SeamlineError('run_failed', `The run has ${parts.length} of its ${plan.ranges.length} parts.`);
}

function retire(base: Generation | null, views: readonly PublishedView[], graceMs: number): Generation['retired'] {
  const idsOf = (these: readonly PublishedView[]): string[] => these.flatMap(({ pages }) => pages.map(({ id }) => id));
  const listed = new Set(idsOf(views));
  const now = { at: Date.now(), pages: idsOf(base?.views ?? []).filter((id) => !listed.has(id)) };
  return [...(base?.retired ?? []), now].filter(({ at, pages }) => pages.length > 0 && at > now.at - graceMs);
}

/** Adds a run's parts to the published pages, and publishes the result by one conditional write. */
export async function publish(
  context: Context,
  plan: Plan,
  parts: readonly Part[],
  signal: AbortSignal,
): Promise<Publication> {
  const { state, ports, tuning } = context;
  checkTiling(plan, parts);
  const { generation } = state.stream(plan.stream);
  const overtaken = (): Error => new SeamlineError('conflict', 'Another run published first.');
  await generation.refresh();
  const base = generation.value;
  const records = parts.reduce((sum, part) => sum + part.records, 0);
  if (base?.attempt === plan.attempt) return { outcome: 'published', records, drift: null };
  if (generation.version !== plan.baseVersion) throw overtaken();

  const spills = parts.flatMap((part) => part.spills);
  const foldedOf = ({ definition }: PlannedView): SortedCells => {
    const own = spills.filter(({ fingerprint }) => fingerprint === definition.fingerprint);
    const sources = own.map(({ pages }) => readPages(context, plan.stream, pages));
    return mergeSorted(sources, compileMeasures(definition).combine);
  };

  const views: PublishedView[] = [];
  const writers: PageWriter[] = [];
  const overLimit = [...new Set([plan, ...parts].flatMap((found) => found.overLimit))];
  try {
    for (const view of plan.views.filter(({ definition }) => !overLimit.includes(definition.fingerprint))) {
      const { definition, names, horizon, fromStart } = view;
      const writer = new PageWriter(context, plan, 'view');
      writers.push(writer);
      const pages = await rewritePages(context, plan, {
        published: fromStart ? [] : (publishedAs(base, definition.fingerprint)?.pages ?? []),
        changes: foldedOf(view),
        combine: compileMeasures(definition).combine,
        firstKey: horizonKey(horizon),
        writer,
      });
      if (pages === null) overLimit.push(definition.fingerprint);
      else views.push({ definition, names, horizon, pages });
      signal.throwIfAborted();
    }
  } catch (error) {
    // Nothing else may delete these until a later run publishes, and none might for a long time.
    await Promise.all(writers.map((writer) => writer.discard()));
    if (hasCode(error, 'corrupt')) return { outcome: 'corrupt', error: error.message };
    throw error;
  }
  // Drift is only a check. Neither a delta log that is down nor the damaged page that a full run repairs may stop the run.
  const drift = await measureDrift(context, plan, base, foldedOf).catch(() => null);

  const { number, attempt, cut } = plan;
  const retired = retire(base, views, tuning.graceMs);
  const next = { number, attempt, publishedAt: new Date().toISOString(), cut, views, overLimit, retired };
  if (!(await generation.document.replace(plan.baseVersion, next))) throw overtaken();

  // Neither is needed for the result: the delta log has its cap, and stray pages are collected.
  await Promise.allSettled([
    ...Object.entries(cut).map(([partition, to]) => ports.deltas.trim({ stream: plan.stream, partition }, to)),
    ports.pages.remove(
      plan.stream,
      spills.flatMap(({ pages }) => pages),
    ),
  ]);
  return { outcome: 'published', records, drift };
}
