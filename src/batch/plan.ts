import type { Context } from '../shared/context.js';
import type { ViewDefinition } from '../shared/definitions.js';
import { distinctViews } from '../shared/fingerprint.js';
import { laterOf, offsetIn, reaches, type PartitionId, type Position } from '../shared/position.js';
import { isMadeFor, publishedAs, type Generation } from '../shared/state/generation.js';
import { compileWindow } from '../shared/time/windows.js';

export interface PlannedView {
  definition: ViewDefinition;
  names: string[];
  horizon: number | null;
  /** Folded from the start of the archive, rather than added to its published pages. */
  fromStart: boolean;
}

export interface Range {
  partition: PartitionId;
  from: number;
  to: number;
  /** Before the old cut, where only the views folded from the start take part. */
  backfill: boolean;
}

/** All that one attempt works from. It pins the definitions, so a later edit does not reach it. */
export interface Plan {
  stream: string;
  attempt: string;
  /** The generation that it would publish. */
  number: number;
  /** The version of the published generation, on which publishing is conditional. */
  baseVersion: string | null;
  cut: Position;
  views: PlannedView[];
  overLimit: string[];
  ranges: Range[];
}

const MAX_RANGES_PER_STRETCH = 32;

/** Per partition, the later of the published cut and the delta log's head. */
async function nextCut({ ports, state }: Context, stream: string, base: Generation | null): Promise<Position> {
  const ids = (await state.stream(stream).partitions.refresh())?.partitions.map(({ id }) => id) ?? [];
  const heads = await ports.deltas.heads(stream, ids);
  return laterOf(base?.cut ?? {}, Object.fromEntries(ids.map((id) => [id, heads.get(id)?.to ?? 0])));
}

function split(range: Range, rangeOffsets: number): Range[] {
  const length = range.to - range.from;
  const count = Math.min(MAX_RANGES_PER_STRETCH, Math.ceil(length / rangeOffsets));
  const bound = (index: number): number =>
    index === count ? range.to : range.from + Math.floor(length / count) * index;
  return Array.from({ length: count }, (_, index) => ({ ...range, from: bound(index), to: bound(index + 1) }));
}

function horizonOf({ keepMs, window }: ViewDefinition, published: number | null): number | null {
  if (keepMs === null || window === null) return null;
  return Math.max(published ?? -Infinity, compileWindow(window).paneOf(Date.now() - keepMs));
}

/** Null when a run would publish nothing new. */
export async function planRun(context: Context, stream: string, attempt: string, full: boolean): Promise<Plan | null> {
  const { state, catalog, tuning } = context;
  const { generation } = state.stream(stream);
  await Promise.all([state.definitions.refresh(), generation.refresh()]);
  const { value: base, version: baseVersion } = generation;
  const wanted = catalog.viewsOf(stream);
  const cut = await nextCut(context, stream, base);
  const oldCut = base?.cut ?? {};
  const nothingNew = reaches(oldCut, cut) && (base === null || (!full && isMadeFor(base, wanted)));
  if (nothingNew || wanted.length === 0) return null;

  const overLimit = (full ? [] : (base?.overLimit ?? [])).filter((left) => wanted.some((v) => v.fingerprint === left));
  const views = distinctViews(wanted)
    .filter(({ fingerprint }) => !overLimit.includes(fingerprint))
    .map((definition): PlannedView => {
      const published = publishedAs(base, definition.fingerprint);
      return {
        definition,
        names: wanted.filter(({ fingerprint }) => fingerprint === definition.fingerprint).map(({ name }) => name),
        horizon: horizonOf(definition, published?.horizon ?? null),
        fromStart: full || published === undefined,
      };
    });
  const ranges = Object.entries(cut).flatMap(([partition, to]) => {
    const from = views.every((view) => view.fromStart) ? 0 : offsetIn(oldCut, partition);
    const stretches = [{ partition, from, to, backfill: false }];
    if (views.some((view) => view.fromStart)) stretches.push({ partition, from: 0, to: from, backfill: true });
    return stretches.flatMap((stretch) => split(stretch, tuning.rangeOffsets));
  });
  return { stream, attempt, number: (base?.number ?? 0) + 1, baseVersion, cut, views, overLimit, ranges };
}
