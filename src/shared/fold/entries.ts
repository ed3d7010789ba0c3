import { createHash } from 'node:crypto';
import { type Dimension, dimensionKey, type Entry, type Json, paneKey } from '../cells.js';
import { LIMITS } from '../limits.js';
import type { Group } from './groups.js';

const DIGEST_LENGTH = 32;

/** Gives each group its key and its cell. Null if they hold more text than one fold may give. */
export function entriesOf(groups: readonly Group[], windowed: boolean): Entry[] | null {
  const entries: Entry[] = [];
  let text = 0;
  for (const { pane, terms, accumulators } of groups) {
    let key = windowed ? paneKey(pane) : '';
    for (const term of terms) key += term.key ??= dimensionKey(dimensionOf(term.text));
    const cell = accumulators.map((accumulator) => accumulator?.state() ?? null);
    text += key.length + textIn(cell);
    if (text > LIMITS.textPerFold) return null;
    entries.push([key, cell]);
  }
  return entries;
}

function textIn(state: Json): number {
  if (typeof state === 'string') return state.length;
  let text = 0;
  if (Array.isArray(state)) for (const part of state as Json[]) text += textIn(part);
  return text;
}

/**
 * A text over the limit becomes its start and a digest of the whole, so its records still count, in a group of their
 * own. Rejecting them would make a reject depend on the views, and leaving the view out would let one record stop it.
 */
function dimensionOf(text: string | null): Dimension {
  if (text === null || text.length <= LIMITS.dimensionLength) return text;
  const digest = createHash('sha256').update(text, 'utf16le').digest('hex').slice(0, DIGEST_LENGTH);
  // It ends up longer than the limit, so that it equals no text that was left as it is.
  const splitsPair = text.codePointAt(LIMITS.dimensionLength - 1)! > 0xffff;
  return `${text.slice(0, LIMITS.dimensionLength - (splitsPair ? 1 : 0))}…${digest}`;
}
