import { dimensionKey, paneKey } from '../../shared/cells.js';
import type { KeyRange } from '../views/cell-table.js';
import type { Query } from './parse-query.js';
import type { TimeBounds } from './time-frame.js';

const MAX_PREFIXES = 256;

/** The ranges of keys, in order and apart, that hold every group a query can match. */
export function keyRanges({ filters }: Query, time: TimeBounds | null): KeyRange[] {
  if (time !== null) {
    const low = Number.isFinite(time.from) ? paneKey(time.from) : '';
    return [{ low, high: Number.isFinite(time.panesTo) ? paneKey(time.panesTo) : null }];
  }
  let prefixes = [''];
  for (const values of filters) {
    if (values === null || prefixes.length * values.size > MAX_PREFIXES) break;
    prefixes = prefixes.flatMap((prefix) => [...values].map((value) => prefix + dimensionKey(value)));
  }
  // A prefix ends in the least character, so the next one up bounds every key that starts with it.
  return prefixes.sort().map((low) => ({ low, high: low === '' ? null : `${low.slice(0, -1)}\x01` }));
}
