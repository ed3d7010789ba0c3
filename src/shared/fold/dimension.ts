import { createHash } from 'node:crypto';
import type { Dimension } from '../cells.js';
import type { Term } from '../decode/term.js';
import { LIMITS } from '../limits.js';

const DIGEST_LENGTH = 32;

/**
 * A text over the limit becomes its start and a digest of the whole, so its records still count, in a group of their
 * own. Rejecting them would make a reject depend on the views, and leaving the view out would let one record stop it.
 */
export function dimensionOf({ text }: Term): Dimension {
  if (text === null || text.length <= LIMITS.dimensionLength) return text;
  const digest = createHash('sha256').update(text, 'utf16le').digest('hex').slice(0, DIGEST_LENGTH);
  // It ends up longer than the limit, so that it equals no text that was left as it is.
  const splitsPair = text.codePointAt(LIMITS.dimensionLength - 1)! > 0xffff;
  return `${text.slice(0, LIMITS.dimensionLength - (splitsPair ? 1 : 0))}…${digest}`;
}
