import { randomFor } from './plan.js';

export const NAMESPACE = 'faults';
export const SESSION_TIMEOUT_MS = 10_000;

/** `orders` is always under load. The others are for faults that need a topic to themselves. */
export const STREAMS = ['orders', 'fragile', 'compacted', 'wide'];

const fields = { id: 'text', shop: 'text', amount: 'integer', note: 'text' };

/** Serves as a view's configuration and as the checker's model of it. */
export const MODEL = { groupBy: ['shop'], measures: { orders: 'count', revenue: { sum: 'amount' } } };

/** Each stream has a view of its own name. */
export const config = {
  batch: { schedule: '*/3 * * * * *' },
  streams: Object.fromEntries(STREAMS.map((stream) => [stream, { format: 'csv', fields }])),
  views: {
    ...Object.fromEntries(STREAMS.map((stream) => [stream, { stream, ...MODEL }])),
    wide_notes: { stream: 'wide', groupBy: ['note'], measures: { orders: 'count' } },
  },
};

const random = randomFor('records');
let made = 0;

/** CSV lines whose ids are unique in the run, and begin with `source`. */
export const newLines = (source, count, noteOf = () => '') =>
  Array.from(
    { length: count },
    (_, n) => `${source}-${++made},shop${random.below(8)},${random.below(1e6)},${noteOf(n)}`,
  );

export function parseLine(line) {
  const [id, shop, amount] = line.split(',');
  return { id, shop, amount };
}
