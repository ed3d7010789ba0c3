// Prints the errors that docs/measures.md states. RUNS=10 takes ten times as many sets.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Slot } from '../../src/shared/decode/slot.js';
import { distinct } from '../../src/shared/measures/distinct.js';
import { naiveParse, naiveText, writtenDecimal } from '../fold/naive-decimal.js';
import { foldValues, rowsOf, seeded, viewsFor } from '../fold/support.js';

const percent = (share) => `${(100 * share).toFixed(2)}%`;
const SHAPES = [
  (set, n) => `${set * 1e7 + n}`,
  (set, n) => `user-${n}@host${set}.example`,
  (set, n) => `${n.toString(36)}/${set}`,
];

/** The estimate for one set of different values, each time that it reaches one of `sizes`. */
function estimatesOf(set, sizes) {
  const measure = distinct('id');
  const slot = new Slot('id', 'text');
  const accumulator = measure.prepare(slot);
  const bytes = Buffer.alloc(64);
  let added = 0;
  return sizes.map((size) => {
    for (; added < size; added++) {
      slot.setBytes(bytes, 0, bytes.latin1Write(SHAPES[set % SHAPES.length](set, added)));
      accumulator.add();
    }
    return measure.present(accumulator.state());
  });
}

test('distinct is exact up to 1,024 values, and within its standard error of 0.81% beyond', () => {
  const sizes = [1024, 2000, 10_000, 50_000, 200_000];
  const sets = Array.from({ length: seeded(12).numRuns }, (_, set) => estimatesOf(set, sizes));
  for (const [index, size] of sizes.entries()) {
    const errors = sets.map((estimates) => Math.abs(estimates[index] / size - 1));
    const typical = Math.hypot(...errors) / Math.sqrt(errors.length);
    console.log(`distinct of ${size}: root mean square ${percent(typical)}, worst ${percent(Math.max(...errors))}`);
    expect(typical).toBeLessThanOrEqual(size <= 1024 ? 0 : 0.012);
    expect(Math.max(...errors)).toBeLessThan(4 * 0.0081);
  }
});

const PERCENTS = [0, 1, 7, 25, 50, 75, 90, 99, 100];
const measures = Object.fromEntries(PERCENTS.map((at) => [`p${at}`, { quantile: 'value', at: at / 100 }]));
const views = await viewsFor({ format: 'csv', fields: { value: 'decimal' } }, { measures });

async function quantileErrors(texts) {
  const sorted = texts.map(naiveParse).sort((left, right) => (left < right ? -1 : 1));
  const exact = PERCENTS.map((at) => Number(naiveText(sorted[Math.max(1, Math.ceil((at * texts.length) / 100)) - 1])));
  const [estimates] = rowsOf(views[0], await foldValues(views, texts));
  return exact.map((value, index) => Math.abs(estimates[index] - value) / (Math.abs(value) || Number.MIN_VALUE));
}

test('a quantile is within 0.5% of the value at its rank, and exact at both ends', async () => {
  const property = fc.asyncProperty(
    fc.array(writtenDecimal, { minLength: 1, maxLength: 50, size: 'max' }),
    async (texts) => {
      const errors = await quantileErrors(texts);
      expect(Math.max(...errors)).toBeLessThanOrEqual(0.005);
      expect([errors[0], errors.at(-1)]).toEqual([0, 0]);
    },
  );
  await fc.assert(property, seeded(200));
});

test('a quantile of values with three significant digits is exact', async () => {
  const texts = Array.from({ length: 100 }, (_, index) => `${900 + index}e-5`);
  expect(await quantileErrors(texts)).toEqual(PERCENTS.map(() => 0));
});

test.each([
  ['uniform', (share) => 1000 * share],
  ['exponential', (share) => -Math.log(share)],
  ['Pareto', (share) => share ** -2],
])('quantiles of %s values keep to the bound', async (name, spread) => {
  const shares = Array.from({ length: 10_000 }, (_, index) => ((index + 1) * Math.SQRT2) % 1);
  const worst = Math.max(...(await quantileErrors(shares.map((share) => `${spread(share)}`))));
  console.log(`quantiles of ${name} values: worst ${percent(worst)}`);
  expect(worst).toBeLessThanOrEqual(0.005);
});
