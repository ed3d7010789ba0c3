import type { Measures, Row, Value } from '../../shared/api.js';
import {
  dimensionsOfKey,
  groupKey,
  paneOfKey,
  weightOf,
  type Cell,
  type Dimension,
  type GroupKey,
} from '../../shared/cells.js';
import type { PageCache } from '../views/page-cache.js';
import type { RunningTotals } from '../views/running-totals.js';
import { keyRanges } from './key-ranges.js';
import type { Query } from './parse-query.js';
import { eitherOrBoth, RowPicker, tooManyGroups, type Group } from './row-picker.js';
import { scanFrozen } from './scan.js';
import type { TimeBounds, TimeFrame } from './time-frame.js';

export interface Result {
  rows: Row[];
  totals: Measures;
  /** Where the next page goes on from, if rows remain. */
  last: Value[] | null;
}

const NO_WINDOW = [null];

/** The starts of the rows' windows that a pane counts in. Panes come in runs, so the last answer is kept. */
function windowsOfPanes(
  { selected, rows }: TimeFrame,
  bounds: TimeBounds,
): (pane: number) => readonly (number | null)[] {
  let lastPane = NaN;
  let starts: readonly (number | null)[] = [];
  return (pane) => {
    if (pane === lastPane) return starts;
    lastPane = pane;
    const own = selected.windowsOf(pane).filter((start) => start >= bounds.from && start < bounds.to);
    if (rows === selected || own.length === 0) return (starts = own);
    return (starts = rows === null ? NO_WINDOW : [rows.paneOf(pane)]);
  };
}

/** Answers a query at the position that `totals` has at the moment of the call. */
export async function execute(
  query: Query,
  bounds: TimeBounds | null,
  totals: RunningTotals,
  { cache, maxGroups }: { cache: PageCache; maxGroups: number },
): Promise<Result> {
  const { filters, kept, time } = query;
  const { combine } = query.measures;
  const picker = new RowPicker(query, maxGroups);
  const windowsOf = time && bounds && windowsOfPanes(time, bounds);
  const eachCellIsARow = kept.length === filters.length && (time?.paneIsRow ?? true);
  const keepsAllInOrder = kept.length === filters.length && kept.every((index, place) => index === place);
  const rolledUp = new Map<GroupKey, Group>();
  let weight = 0;
  let sum: Cell | null = null;

  await scanFrozen(cache, totals.freeze(keyRanges(query, bounds)), (key, batch, speed) => {
    const all = dimensionsOfKey(key, time !== null);
    for (let i = 0; i < filters.length; i++) if (filters[i]?.has(all[i] as Dimension) === false) return;
    const starts = windowsOf === null ? NO_WINDOW : windowsOf(paneOfKey(key));
    if (starts.length === 0) return;
    // Once per pane, however many sliding windows show it.
    sum = eitherOrBoth(sum, eitherOrBoth(batch, speed, combine), combine);
    const dimensions = keepsAllInOrder ? all : kept.map((index) => all[index] as Dimension);
    for (const start of starts) {
      if (eachCellIsARow) return picker.offer({ start, dimensions, batch, speed });
      const rowKey = groupKey(start, dimensions);
      const group = rolledUp.get(rowKey) ?? { start, dimensions, batch: null, speed: null };
      if (group.batch === null && group.speed === null) {
        rolledUp.set(rowKey, group);
        weight += weightOf(rowKey, batch ?? speed);
      }
      group.batch = eitherOrBoth(group.batch, batch, combine);
      group.speed = eitherOrBoth(group.speed, speed, combine);
    }
    if (weight > maxGroups) throw tooManyGroups(maxGroups);
  });
  for (const group of rolledUp.values()) picker.offer(group);
  return { ...picker.finish(), totals: picker.present(sum) };
}
