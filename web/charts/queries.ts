import type { Row } from '../../src/shared/api.js';
import { useLive, usePolled } from '../data/hooks.js';
import { filterValue, queryPath, withFilters, type Selection } from '../data/selection.js';
import type { Live } from '../data/subscribe.js';
import type { ChartProps } from './plan.js';

const ROWS_OVER_TIME = 20_000;

export const groupOf = (by: string | null): string[] => (by === null ? [] : [by]);

/** One row for each value of `by`, largest first, with its shares. */
export function useRanking({ selection, by, measure }: ChartProps, limit: number): Live {
  return useLive(
    queryPath(selection, { groupBy: groupOf(by), allTime: true, orderBy: `-${measure}`, limit, layers: true }),
  );
}

/**
 * Rows by window, newest first. Without a time range they start at the last `windows` that have records, however old
 * those are, so that a replayed file is drawn as well as a live stream. Null waits.
 */
export function useWindows(selection: Selection | null, by: string | null, windows: number): Live {
  const orderBy = '-windowStart';
  const wantsRecent = selection !== null && selection.range.length === 0;
  const recent = usePolled(wantsRecent ? queryPath(selection, { groupBy: [], orderBy, limit: windows }) : null);
  const from = recent?.rows[windows - 1]?.windowStart as string | undefined;
  const ready = selection !== null && !(wantsRecent && recent === undefined);
  return useLive(ready ? queryPath(selection, { groupBy: groupOf(by), from, orderBy, limit: ROWS_OVER_TIME }) : null);
}

/** Narrows a selection to the largest few values of `by`, if it has more. Null until that is known. */
export function useLargest({ selection, by, measure }: ChartProps, limit: number): Selection | null {
  const options = { groupBy: groupOf(by), allTime: true, orderBy: `-${measure}`, limit };
  const largest = usePolled(by === null ? null : queryPath(selection, options));
  if (by === null) return selection;
  if (largest === undefined) return null;
  return largest?.next
    ? withFilters(selection, [[by, largest.rows.map((row) => filterValue(row, by)).sort()]])
    : selection;
}

export const filtersOf = (row: Row, dimensions: string[]): [string, string[]][] =>
  dimensions.map((dimension) => [dimension, [filterValue(row, dimension)]]);

/** Narrows a selection to its first combination of these dimensions. Null until that is known. */
export function useOneSeries(selection: Selection, dimensions: string[]): Selection | null {
  const open = dimensions.some((dimension) => selection.filters.get(dimension)?.length !== 1);
  const first = usePolled(open ? queryPath(selection, { groupBy: dimensions, allTime: true, limit: 1 }) : null);
  if (!open) return selection;
  if (first === undefined) return null;
  const row = first?.rows[0];
  return row ? withFilters(selection, filtersOf(row, dimensions)) : selection;
}
