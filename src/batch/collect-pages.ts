import type { Context } from '../shared/context.js';
import { nameOfPage } from '../shared/page.js';

const REMOVED_AT_ONCE = 500;

/**
 * Deletes the pages that no reader can need. A view's pages of a later generation are left, since a run may be about
 * to publish them. Gives whether some were spared only by the grace period.
 */
export async function collectPages({ ports, state, tuning }: Context, stream: string): Promise<boolean> {
  const shared = state.stream(stream);
  const { number = 0, views = [], retired = [] } = (await shared.generation.refresh()) ?? {};
  const inGrace = retired.filter(({ at }) => at > Date.now() - tuning.graceMs).flatMap(({ pages }) => pages);
  const needed = new Set([...views.flatMap(({ pages }) => pages.map(({ id }) => id)), ...inGrace]);
  const unlisted: string[] = [];
  for await (const id of ports.pages.list(stream)) if (!needed.has(id)) unlisted.push(id);

  const running = (await shared.runs.refresh())?.lease?.attempt;
  const unneeded = unlisted.filter((id) => {
    const { generation, attempt, kind } = nameOfPage(id);
    return generation <= number || (kind === 'spill' && attempt !== running);
  });
  while (unneeded.length > 0) await ports.pages.remove(stream, unneeded.splice(0, REMOVED_AT_ONCE));
  return inGrace.length > 0;
}
