import { addEntries, type Cell, type Combine, type Entry, type GroupKey } from '../../shared/cells.js';
import { firstWhere } from '../../shared/sorted-cells.js';

/** Keys from `low` up to, and not including, `high`. Null has no end. */
export interface KeyRange {
  low: GroupKey;
  high: GroupKey | null;
}

const MAX_UNSORTED = 512;

/** Cells that are added to quickly, and read by ranges of keys without a look at all the others. */
export class CellTable {
  weight = 0;
  private readonly cells = new Map<GroupKey, Cell>();
  private sorted: GroupKey[] = [];
  private unsorted: GroupKey[] = [];

  constructor(private readonly combine: Combine) {}

  add(entries: readonly Entry[]): void {
    this.weight += addEntries(this.cells, entries, this.combine, (key) => this.unsorted.push(key));
  }

  /** A copy, which later additions leave alone. */
  within(ranges: readonly KeyRange[]): Map<GroupKey, Cell> {
    if (this.unsorted.length > Math.min(MAX_UNSORTED, this.sorted.length)) {
      this.sorted = this.sorted.concat(this.unsorted).sort();
      this.unsorted = [];
    }
    const found = new Map<GroupKey, Cell>();
    const take = (key: GroupKey): unknown => found.set(key, this.cells.get(key) as Cell);
    for (const { low, high } of ranges) {
      const end = high === null ? this.sorted.length : firstWhere(this.sorted, (key) => key >= high);
      for (let i = firstWhere(this.sorted, (key) => key >= low); i < end; i++) take(this.sorted[i] as GroupKey);
      for (const key of this.unsorted) if (key >= low && (high === null || key < high)) take(key);
    }
    return found;
  }
}
