import type { Measures, Row, Value } from '../../src/shared/api.js';
import { amountIn } from './selection.js';

export interface Shares {
  batch: Value;
  speed: Value;
  /** The batch layer's part, from 0 to 1. Null where the two do not add up to the total, as with a mean. */
  batchPart: number | null;
}

/** Of a row that was asked for with `layers=true`. */
export function sharesOf(row: Row, measure: string): Shares {
  const [batch = null, speed = null] = [row.batch, row.speed].map((layer) => (layer as Measures | null)?.[measure]);
  const [inBatch, inSpeed, total] = [Number(batch), Number(speed), amountIn(row, measure)];
  const addsUp = inBatch >= 0 && inSpeed >= 0 && total > 0 && Math.abs(inBatch + inSpeed - total) <= total * 1e-9;
  return { batch, speed, batchPart: addsUp ? inBatch / total : null };
}
