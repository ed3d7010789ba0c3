export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

/**
 * One group's unfinished measures, a state for each. States are canonical: the same records give the same JSON,
 * however they were split and in whatever order they were combined. A cell is never changed in place.
 */
export type Cell = readonly Json[];

/** A field's canonical text: decimals plain with no trailing zeros, times in ISO 8601 and UTC. */
export type Dimension = string | null;

/** Names a group. Keys compare, as strings, by pane and then by each dimension, with null first. */
export type GroupKey = string;

export type Entry = readonly [GroupKey, Cell];

export type Combine = (left: Cell, right: Cell) => Cell;

// Shifts the years 0000 to 9999 into numbers of one width.
const PANE_BIAS = 2e14;
const PANE_WIDTH = 15;
const END = '\0';
const NULL = '\x01\x01';
const EMPTY = '\x01\x02';
/* oxlint-disable no-control-regex */
const RESERVED = /[\0\x01]/g;
const ESCAPED = /\x01[\x03\x04]/g;
/* oxlint-enable no-control-regex */

/** The start of every key in a pane, which is given by its first millisecond. */
export function paneKey(pane: number): GroupKey {
  return `${pane + PANE_BIAS}`;
}

export function dimensionKey(dimension: Dimension): string {
  if (dimension === null) return NULL + END;
  if (dimension === '') return EMPTY + END;
  return dimension.replace(RESERVED, (reserved) => (reserved === END ? '\x01\x03' : '\x01\x04')) + END;
}

/** `pane` is null in a view without a window. */
export function groupKey(pane: number | null, dimensions: readonly Dimension[]): GroupKey {
  let key = pane === null ? '' : paneKey(pane);
  for (const dimension of dimensions) key += dimensionKey(dimension);
  return key;
}

export function paneOfKey(key: GroupKey): number {
  return Number(key.slice(0, PANE_WIDTH)) - PANE_BIAS;
}

export function dimensionsOfKey(key: GroupKey, windowed: boolean): Dimension[] {
  const dimensions: Dimension[] = [];
  for (let start = windowed ? PANE_WIDTH : 0; start < key.length;) {
    const end = key.indexOf(END, start);
    const part = key.slice(start, end);
    dimensions.push(part.includes('\x01') ? unescaped(part) : part);
    start = end + 1;
  }
  return dimensions;
}

function unescaped(part: string): Dimension {
  if (part === NULL) return null;
  return part === EMPTY ? '' : part.replace(ESCAPED, (escaped) => (escaped === '\x01\x03' ? END : '\x01'));
}

/** The least key that is kept under a horizon. */
export function horizonKey(horizon: number | null): GroupKey {
  return horizon === null ? '' : paneKey(horizon);
}

/** JSON, which has no line break of its own and carries a lone surrogate through UTF-8. */
export function encodeEntries(entries: readonly Entry[]): string {
  return JSON.stringify(entries);
}

export function decodeEntries(text: string): Entry[] {
  return JSON.parse(text) as Entry[];
}

/** This much text takes about as much memory as an ordinary cell. */
const TEXT_PER_CELL = 128;

function textIn(state: Json | undefined): number {
  if (typeof state === 'string') return state.length;
  if (typeof state !== 'object' || state === null) return 4;
  let text = 4;
  for (const item of Array.isArray(state) ? state : Object.values(state)) text += textIn(item);
  return text;
}

/** What an entry counts for against a limit on cells: 1, or more if it has long texts or a large sketch. */
export function weightOf(key: GroupKey, cell: Cell | null): number {
  return 1 + Math.floor((key.length + textIn(cell)) / TEXT_PER_CELL);
}

/** Gives the weight that this adds. */
export function addEntries(
  cells: Map<GroupKey, Cell>,
  entries: Iterable<Entry>,
  combine: Combine,
  onNewKey?: (key: GroupKey) => void,
): number {
  let added = 0;
  for (const [key, cell] of entries) {
    const held = cells.get(key);
    const sum = held === undefined ? cell : combine(held, cell);
    cells.set(key, sum);
    added += weightOf(key, sum) - (held === undefined ? 0 : weightOf(key, held));
    if (held === undefined) onNewKey?.(key);
  }
  return added;
}

export function sortedEntries(cells: Iterable<Entry>): Entry[] {
  return Array.from(cells).sort((left, right) => (left[0] < right[0] ? -1 : 1));
}
