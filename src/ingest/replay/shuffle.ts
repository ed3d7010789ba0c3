// A killed replay is resumed by working out its order again, so any change to this order needs a new PROGRESS_FORMAT.
import { Scratch } from '../file/scratch.js';
import { ByteSink } from '../../shared/records/byte-sink.js';
import { SlotCursor, Spool } from './spool.js';

const PILES = 1024;
const PILE_BLOCK_BYTES = 12 * 1024;

/**
 * The next `count` slots in a random order that depends on `seed` and `count` alone. They are dealt into piles on
 * disk and each pile is shuffled in memory, which makes every order equally likely.
 */
export function* shuffled(cursor: SlotCursor, count: number, seed: number): Generator<Buffer> {
  const below = randomFrom(seed);
  const scratch = new Scratch();
  try {
    const piles = Array.from({ length: PILES }, () => new Spool(scratch, PILE_BLOCK_BYTES));
    for (let left = count; left > 0 && cursor.next(); left--) piles[below(PILES)]!.copy(cursor);
    const out = new ByteSink();
    for (const pile of piles) {
      const slots = new SlotCursor([Buffer.concat(Array.from(pile.blocks(), (block) => Buffer.from(block)))]);
      const starts = new Uint32Array(pile.slots);
      for (let index = 0; slots.next(); index++) {
        const other = below(index + 1);
        starts[index] = starts[other]!;
        starts[other] = slots.slotStart;
      }
      out.length = 0;
      for (const start of starts) {
        slots.moveTo(start);
        out.putRange(slots.bytes, start, slots.slotEnd);
      }
      yield out.from(0);
    }
  } finally {
    scratch.close();
  }
}

/** A counter put through MurmurHash3's final mix. */
function randomFrom(seed: number): (bound: number) => number {
  let counter = seed | 0;
  return (bound) => {
    counter = (counter + 0x9e3779b9) | 0;
    let mixed = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return Math.floor((((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32) * bound);
  };
}
