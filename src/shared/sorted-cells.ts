import { addEntries, sortedEntries, type Cell, type Combine, type Entry, type GroupKey } from './cells.js';

/** Entries in order of their keys, each key once, a block at a time. */
export type SortedCells = AsyncIterable<readonly Entry[]> | Iterable<readonly Entry[]>;

/** The first index at which `holds` is true, given that it is true from there on. */
export function firstWhere<T>(items: readonly T[], holds: (item: T) => boolean): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}

async function* nonEmpty(cells: SortedCells): AsyncGenerator<readonly Entry[], undefined> {
  for await (const block of cells) if (block.length > 0) yield block;
}

/** Holds one block of each source at a time. */
export async function* mergeSorted(sources: readonly SortedCells[], combine: Combine): AsyncIterable<Entry[]> {
  let lanes = sources.map((source) => ({ blocks: nonEmpty(source), held: [] as readonly Entry[] }));
  for (;;) {
    for (const lane of lanes) if (lane.held.length === 0) lane.held = (await lane.blocks.next()).value ?? [];
    lanes = lanes.filter(({ held }) => held.length > 0);
    if (lanes.length === 0) return;
    // No lane can still bring a key up to the least of their last keys.
    const bound = lanes.map(({ held }) => (held.at(-1) as Entry)[0]).reduce((a, b) => (a < b ? a : b));
    const merged = new Map<GroupKey, Cell>();
    for (const lane of lanes) {
      const count = firstWhere(lane.held, ([key]) => key > bound);
      if (count === 0) continue;
      addEntries(merged, lane.held.slice(0, count), combine);
      lane.held = lane.held.slice(count);
    }
    yield sortedEntries(merged);
  }
}

const AGREED: Cell = [];

/** The groups from `firstKey` on that only one side has, or on which the two differ. */
export async function countDifferences(left: SortedCells, right: SortedCells, firstKey: GroupKey): Promise<number> {
  const agree: Combine = (a, b) => (JSON.stringify(a) === JSON.stringify(b) ? AGREED : a);
  let differences = 0;
  for await (const block of mergeSorted([left, right], agree)) {
    for (const [key, cell] of block) if (cell !== AGREED && key >= firstKey) differences++;
  }
  return differences;
}
