import { addEntries, sortedEntries, type Cell, type Combine, type Entry, type GroupKey } from '../shared/cells.js';
import type { Context } from '../shared/context.js';
import { readPage } from '../shared/page.js';
import { firstWhere, type SortedCells } from '../shared/sorted-cells.js';
import type { PageRef } from '../shared/state/generation.js';
import type { PageWriter } from './page-writer.js';
import type { Plan } from './plan.js';

export interface Rewrite {
  published: readonly PageRef[];
  changes: SortedCells;
  combine: Combine;
  /** Keys before this are dropped. */
  firstKey: GroupKey;
  writer: PageWriter;
}

/** Adds changes to a view's pages, rewriting only those that they touch. Null if the view has too many cells. */
export async function rewritePages(context: Context, plan: Plan, rewrite: Rewrite): Promise<PageRef[] | null> {
  const { changes, combine, firstKey, writer } = rewrite;
  const old = rewrite.published.filter(({ last }) => last >= firstKey);
  const pages: PageRef[] = [];
  let cells = old.reduce((sum, page) => sum + page.cells, 0);
  /** The old page being rewritten, and those of its entries that are still to be written. */
  let open = -1;
  let rest: readonly Entry[] = [];

  const closeUpTo = async (index: number): Promise<void> => {
    await writer.add(rest);
    for (const page of [...(await writer.finish()), ...old.slice(open + 1, index)]) pages.push(page);
    open = index;
  };

  for await (let block of changes) {
    for (let next = block[0]; next !== undefined; next = block[0]) {
      const [key] = next;
      // A key belongs to the last page that starts at or before it.
      const index = Math.max(0, firstWhere(old, ({ first }) => first > key) - 1);
      if (index !== open) {
        await closeUpTo(index);
        const page = old[index];
        const entries = page === undefined ? [] : (await readPage(context.ports.pages, plan.stream, page.id)).entries;
        rest = entries.filter(([kept]) => kept >= firstKey);
      }
      const nextPage = old[index + 1]?.first;
      const here = block.slice(0, nextPage === undefined ? block.length : firstWhere(block, ([k]) => k >= nextPage));
      const [lastKey] = here.at(-1) ?? next;
      const reached = firstWhere(rest, ([k]) => k > lastKey);
      const merged = new Map<GroupKey, Cell>(rest.slice(0, reached));
      addEntries(merged, here, combine);
      cells += merged.size - reached;
      if (cells > context.tuning.cellsPerView) return null;
      await writer.add(sortedEntries(merged));
      rest = rest.slice(reached);
      block = block.slice(here.length);
    }
  }
  await closeUpTo(old.length);
  return pages;
}
