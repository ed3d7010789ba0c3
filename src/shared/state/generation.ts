import type { GroupKey } from '../cells.js';
import type { ViewDefinition } from '../definitions.js';
import type { Ports } from '../ports/backend.js';
import type { Position } from '../position.js';
import { Document } from './document.js';

/** Both keys are in the page. */
export interface PageRef {
  id: string;
  first: GroupKey;
  last: GroupKey;
  cells: number;
}

export interface PublishedView {
  definition: ViewDefinition;
  /** Every view that has this fingerprint. */
  names: string[];
  /** Windows that start before this are no longer kept, though a page may still hold some. */
  horizon: number | null;
  /** In order, and not overlapping. */
  pages: PageRef[];
}

/** One batch result for a stream: every view over exactly the records before the cut. */
export interface Generation {
  number: number;
  attempt: string;
  publishedAt: string;
  cut: Position;
  views: PublishedView[];
  /** The fingerprints that were left out for having more than LIMITS.cellsPerView. Only a full run tries them again. */
  overLimit: string[];
  /** Pages that recent generations listed, which a serving process may still be reading. */
  retired: { at: number; pages: string[] }[];
}

export function generationDocument(ports: Pick<Ports, 'registers' | 'hints'>, stream: string): Document<Generation> {
  return new Document(ports, `generation/${stream}`, 1);
}

export function publishedAs(generation: Generation | null, fingerprint: string): PublishedView | undefined {
  return generation?.views.find((view) => view.definition.fingerprint === fingerprint);
}

/** Whether the generation was made for just these views. */
export function isMadeFor(generation: Generation, wanted: readonly ViewDefinition[]): boolean {
  const possible = wanted.filter((view) => !generation.overLimit.includes(view.fingerprint));
  return (
    possible.length === generation.views.flatMap((view) => view.names).length &&
    possible.every((view) => publishedAs(generation, view.fingerprint)?.names.includes(view.name))
  );
}
