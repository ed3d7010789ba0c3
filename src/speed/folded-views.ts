import type { Context } from '../shared/context.js';
import type { ViewDefinition } from '../shared/definitions.js';
import { distinctViews } from '../shared/fingerprint.js';

/**
 * Gives the views to fold now: the wanted ones, those still served in their place, and for a grace period those that
 * were. The array stays the same one while the views do.
 */
export function foldedViews({ catalog, state, tuning }: Context, stream: string): () => readonly ViewDefinition[] {
  const { generation } = state.stream(stream);
  let needed: ViewDefinition[] = [];
  let lingering: { view: ViewDefinition; until: number }[] = [];
  let views: ViewDefinition[] = [];
  let madeFrom: unknown[] = [];

  return () => {
    const now = Date.now();
    const stored = catalog.stored();
    const fresh = madeFrom[0] === stored && madeFrom[1] === generation.value;
    if (fresh && lingering.every(({ until }) => until > now)) return views;
    madeFrom = [stored, generation.value];

    const served =
      generation.value?.views.map(({ definition }) => definition) ??
      stored.superseded.filter((view) => view.stream === stream);
    const before = needed.map((view) => ({ view, until: now + tuning.graceMs }));
    needed = distinctViews([...catalog.viewsOf(stream), ...served]);
    lingering = [...lingering, ...before].filter(
      ({ view, until }) => until > now && !needed.some(({ fingerprint }) => fingerprint === view.fingerprint),
    );
    const next = [...needed, ...lingering.map(({ view }) => view)];
    const same = next.length === views.length && next.every((view, i) => view.fingerprint === views[i]?.fingerprint);
    if (!same) views = next;
    return views;
  };
}
