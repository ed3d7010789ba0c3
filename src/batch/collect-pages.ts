import type { Context } from '../shared/context.js';
import { generationOfPage } from '../shared/page.js';

const REMOVED_AT_ONCE = 500;

/**
 * Deletes the pages that no reader can need. Those of a later generation are left, since a run may be about to
 * publish them. Gives whether some were spared only by the grace period.
 */
export async function collectPages({ ports, state, tuning }: Context, stream: string): Promise<boolean> {
  const generation = await state.stream(stream).generation.refresh();
  if (generation === null) return false;
  const inGrace = generation.retired.filter(({ at }) => at > Date.now() - tuning.graceMs).flatMap(({ pages }) => pages);
  const needed = new Set([...generation.views.flatMap(({ pages }) => pages.map(({ id }) => id)), ...inGrace]);
  const unneeded: string[] = [];
  for await (const id of ports.pages.list(stream)) {
    if (generationOfPage(id) <= generation.number && !needed.has(id)) unneeded.push(id);
  }
  while (unneeded.length > 0) await ports.pages.remove(stream, unneeded.splice(0, REMOVED_AT_ONCE));
  return inGrace.length > 0;
}
