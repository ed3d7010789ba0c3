import { DAY_MS } from '../../shared/time/span.js';
import type { InferredField } from './fields.js';
import { namesCoordinate, namesLevel, namesMoneyTotal, namesPrice, namesQuantity } from './name-hints.js';
import { MOST_GROUPS } from './profile.js';

const MOST_DIMENSIONS = 8;
const MOST_MEASURES = 8;
/** Seamline adds columns of these names to rows. */
const RESERVED = new Set(['windowStart', 'windowEnd', 'batch', 'speed', 'correction']);

export type Measures = Map<string, 'count' | { sum: string } | { mean: string }>;

export interface Proposal {
  time: InferredField | null;
  /** Quantity times price, where the file has no such column. */
  product: { name: string; factors: string[] } | null;
  measures: Measures;
  views: { name: string; groupBy?: string; window?: string }[];
}

export function propose(fields: InferredField[], rows: number): Proposal {
  const times = fields.filter((field) => field.type === 'time');
  // The fullest, since a record without a time gets that of its arrival. A date of birth is no event.
  const events = times.filter((field) => !/birth|^dob$/i.test(field.name));
  const time = events.toSorted((left, right) => right.profile.values - left.profile.values)[0] ?? null;
  const numbers = fields.filter(
    ({ type, name }) => (type === 'integer' || type === 'decimal') && !namesCoordinate(name),
  );
  const product = productOf(numbers, fields);
  const dimensions = dimensionsOf(fields, rows);

  const measureNames = new Set([...RESERVED, ...dimensions]);
  const measures: Measures = new Map([[unused('count', measureNames), 'count']]);
  if (product) measures.set(unused(product.name, measureNames), { sum: product.name });
  for (const { name } of numbers.slice(0, MOST_MEASURES)) {
    if (namesLevel(name)) measures.set(unused(`mean_${name}`, measureNames), { mean: name });
    else measures.set(unused(name, measureNames), { sum: name });
  }

  const viewNames = new Set<string>();
  const views: Proposal['views'] = [{ name: 'totals' }];
  for (const groupBy of dimensions) {
    const ascii = groupBy.normalize('NFKD').replaceAll(/[^\w-]/g, '');
    views.push({
      name: unused(`by_${ascii.toLowerCase().replaceAll('-', '_').slice(0, 60) || 'group'}`, viewNames),
      groupBy,
    });
  }
  if (time) views.push(...windowsFor(time.profile.latest - time.profile.earliest));
  return { time, product, measures, views };
}

/** Text with few values, each met many times. Those with the fewest come first. */
function dimensionsOf(fields: InferredField[], rows: number): string[] {
  const groups = (field: InferredField): number => field.profile.distinct.size;
  const repeats = (field: InferredField): boolean => rows < 20 || groups(field) * 2 <= field.profile.values;
  const candidates = fields
    .filter((field) => field.type === 'text' && !RESERVED.has(field.name) && !field.profile.spoiler)
    .filter((field) => groups(field) > 0 && groups(field) <= MOST_GROUPS && repeats(field))
    .toSorted((left, right) => groups(left) - groups(right));
  // A column that is the same throughout may differ in the next file.
  const varying = candidates.filter((field) => groups(field) > 1);
  return (varying.length > 0 ? varying : candidates).slice(0, MOST_DIMENSIONS).map((field) => field.name);
}

function productOf(numbers: InferredField[], fields: InferredField[]): Proposal['product'] {
  const quantity = numbers.find(({ name }) => namesQuantity(name));
  const price = numbers.find(({ name }) => namesPrice(name));
  if (!quantity || !price || numbers.some(({ name }) => namesMoneyTotal(name))) return null;
  return { name: unused('revenue', new Set(fields.map(({ name }) => name))), factors: [quantity.name, price.name] };
}

function windowsFor(spanMs: number): Proposal['views'] {
  const daily = { name: 'daily', window: '1d' };
  if (spanMs > 180 * DAY_MS) return [daily, { name: 'monthly', window: '1mo' }];
  if (spanMs > 14 * DAY_MS) return [daily];
  return [spanMs > DAY_MS / 8 ? { name: 'hourly', window: '1h' } : { name: 'by_minute', window: '1m' }, daily];
}

function unused(wanted: string, taken: Set<string>): string {
  let name = wanted;
  for (let copy = 2; taken.has(name); copy++) name = `${wanted}_${copy}`;
  taken.add(name);
  return name;
}
