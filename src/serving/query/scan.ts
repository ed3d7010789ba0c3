import { nextTurn } from '../../shared/async.js';
import type { Cell, Entry, GroupKey } from '../../shared/cells.js';
import { firstWhere } from '../../shared/sorted-cells.js';
import type { PageCache } from '../views/page-cache.js';
import type { Frozen } from '../views/running-totals.js';

/** At least one of the layers has the group. */
export type Visit = (key: GroupKey, batch: Cell | null, speed: Cell | null) => void;

/** A long scan lets sockets and other queries have a turn this often. */
const CELLS_PER_TURN = 20_000;
const READ_AHEAD = 4;

/** Visits each group of a frozen view once, reading only the pages in its ranges. It uses `frozen` up. */
export async function scanFrozen(
  cache: PageCache,
  { stream, pages, ranges, speed }: Frozen,
  visit: Visit,
): Promise<void> {
  let visited = 0;
  const takeTurn = async (): Promise<void> => {
    visited = 0;
    await nextTurn();
  };
  for (const { low, high } of ranges) {
    const start = firstWhere(pages, ({ last }) => last >= low);
    const wanted = pages.slice(start, high === null ? pages.length : firstWhere(pages, ({ first }) => first >= high));
    for (let next = 0; next < wanted.length; next += READ_AHEAD) {
      const reads = wanted.slice(next, next + READ_AHEAD).map(({ id }) => cache.entries(stream, id));
      for (const entries of await Promise.all(reads)) {
        const end = high === null ? entries.length : firstWhere(entries, ([key]) => key >= high);
        for (let i = firstWhere(entries, ([key]) => key >= low); i < end; i++) {
          const [key, cell] = entries[i] as Entry;
          const recent = speed.get(key);
          if (recent !== undefined) speed.delete(key);
          visit(key, cell, recent ?? null);
          visited++;
        }
      }
      if (visited >= CELLS_PER_TURN) await takeTurn();
    }
  }
  for (const [key, cell] of speed) {
    visit(key, null, cell);
    if (++visited >= CELLS_PER_TURN) await takeTurn();
  }
}
