import { sleep } from '../../shared/async.js';
import { SeamlineError } from '../../shared/errors.js';
import { suggest } from '../../shared/suggest.js';
import { posts } from './posts.js';
import { Random } from './random.js';
import { readings } from './readings.js';
import { sales } from './sales.js';
import { trades } from './trades.js';

export interface Simulator {
  /** A record made at that time, as one line in the stream's format. */
  record(time: number): string;
  /** Its usual records a second. */
  rate: number;
}

const SIMULATORS = new Map([
  ['sales', { create: sales, rate: 20 }],
  ['trades', { create: trades, rate: 10 }],
  ['readings', { create: readings, rate: 10 }],
  ['posts', { create: posts, rate: 10 }],
]);

export const SIMULATED_STREAMS = [...SIMULATORS.keys()];

const TICK_MS = 200;
const LARGEST_BATCH = 5000;

export function simulatorOf(stream: string, seed?: number): Simulator {
  const simulator = SIMULATORS.get(stream);
  if (simulator) return { record: simulator.create(new Random(seed)), rate: simulator.rate };
  throw new SeamlineError(
    'invalid_usage',
    `Only the shipped streams can be simulated. ${suggest(stream, SIMULATED_STREAMS)}`,
  );
}

/** Batches of records as they fall due. A `rate` of Infinity gives them as fast as they are taken. */
export async function* traffic(
  simulator: Simulator,
  { rate, count, signal }: { rate: number; count: number; signal: AbortSignal },
): AsyncGenerator<string[]> {
  const began = performance.now();
  for (let made = 0; made < count && !signal.aborted;) {
    const due =
      rate === Infinity ? count : Math.min(count, Math.floor(((performance.now() - began) * rate) / 1000) + 1);
    const length = Math.min(due - made, LARGEST_BATCH);
    made += length;
    if (length > 0) yield Array.from({ length }, () => simulator.record(Date.now()));
    if (made === due && made < count) await sleep(TICK_MS, signal);
  }
}

/** Batches of `rate` records a second over `[from, to)`. */
export function* history(simulator: Simulator, from: number, to: number, rate: number): Generator<string[]> {
  const count = Math.floor(((to - from) * rate) / 1000);
  for (let made = 0; made < count; made += LARGEST_BATCH) {
    const length = Math.min(count - made, LARGEST_BATCH);
    yield Array.from({ length }, (_, index) => simulator.record(from + ((made + index) * 1000) / rate));
  }
}
