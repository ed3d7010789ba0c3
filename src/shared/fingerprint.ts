import { createHash } from 'node:crypto';
import type { Definitions, StreamDefinition, ViewDefinition } from './definitions.js';

/** Raise this whenever the same bytes and definitions would fold to other cells: every view is then rebuilt. */
export const FOLD_VERSION = 1;

/** A short hash of a JSON value, whatever the order of its keys. */
export function digestOf(value: unknown): string {
  const sorted = (_: string, item: unknown): unknown =>
    item === null || typeof item !== 'object' || Array.isArray(item)
      ? item
      : Object.fromEntries(Object.entries(item).toSorted(([left], [right]) => (left < right ? -1 : 1)));
  return createHash('sha256').update(JSON.stringify(value, sorted)).digest('hex').slice(0, 16);
}

export function withFingerprint(view: Omit<ViewDefinition, 'fingerprint'>): ViewDefinition {
  const { over, decoding, where, window, groupBy, measures, keepMs } = view;
  // A module is known by its contents, so that moving an installation rebuilds nothing.
  const format = decoding.format.kind === 'module' ? decoding.format.hash : decoding.format.kind;
  const values = [FOLD_VERSION, over, { ...decoding, format }, where, window, groupBy, measures, keepMs];
  return { ...view, fingerprint: digestOf(values) };
}

/** No configured view can take this name, which has a colon. */
export function rejectsViewName(stream: string): string {
  return `${stream}:rejects`;
}

export function rejectsViewOf(stream: StreamDefinition): ViewDefinition {
  return withFingerprint({
    name: rejectsViewName(stream.name),
    stream: stream.name,
    over: 'rejects',
    decoding: stream.decoding,
    where: [],
    window: null,
    groupBy: ['reason'],
    measures: [
      { kind: 'count', name: 'count' },
      { kind: 'samples', name: 'samples' },
    ],
    keepMs: null,
  });
}

/** A stream's configured views, and its view of rejects. */
export function viewsOf(definitions: Definitions, stream: StreamDefinition): ViewDefinition[] {
  const configured = definitions.views.map((view) => view.definition).filter((view) => view.stream === stream.name);
  return [...configured, rejectsViewOf(stream)];
}

export function distinctViews(views: Iterable<ViewDefinition>): ViewDefinition[] {
  return [...new Map(Array.from(views, (view) => [view.fingerprint, view])).values()];
}
