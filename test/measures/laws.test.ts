import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createInlineFolder } from '../../src/shared/fold/inline-folder.js';
import { compileMeasures } from '../../src/shared/measures/index.js';
import { writtenDecimal } from '../fold/naive-decimal.js';
import { cellsOf, chunkOf, seeded, viewsFor } from '../fold/support.js';

const STREAM = { format: 'csv', time: 'at', fields: { name: 'text', n: 'decimal', w: 'integer', at: 'time' } };

// A measure, and its stored state for the three records of EXAMPLE. A change to a state needs a new FOLD_VERSION.
const EXAMPLE = ['b,1.5,2,20', 'a,-4,1,10', ',1234.5,,30'];
const MEASURES = [
  ['count', 3],
  [{ sum: 'n' }, '1232'],
  [{ mean: 'n' }, ['1232', 3]],
  [{ mean: 'n', weight: 'w' }, ['-1', '3']],
  [{ min: 'n' }, '-4'],
  [{ min: 'name' }, 'a'],
  [{ max: 'n' }, '1234.5'],
  [{ max: 'at' }, '1970-01-01T00:00:30.000Z'],
  [{ first: 'n' }, [10_000, '0', 1, '-4']],
  [{ last: 'name' }, [20_000, '0', 0, 'b']],
  [{ distinct: 'name' }, [143433143166783, 228099398385262]],
  [{ distinct: 'n' }, [104601329542721, 154402676070285, 228768343462745]],
  [{ quantile: 'n', at: 0.5 }, ['-4', '1234.5', [-90_001_200, 1, 180_002_150, 1, 2673, 1]]],
  [
    { samples: true },
    [
      ['0', 0],
      ['0', 1],
      ['0', 2],
    ],
  ],
];

const orEmpty = (arbitrary) => fc.option(arbitrary, { nil: '' });
const line = fc
  .tuple(
    orEmpty(fc.constantFrom('a', 'b', 'é', '😀')),
    orEmpty(writtenDecimal),
    orEmpty(fc.integer({ min: -2, max: 2 })),
    orEmpty(fc.nat(3)),
  )
  .map((values) => values.join(','));
const lines = fc.array(line, { minLength: 3, maxLength: 30 });
const folder = createInlineFolder();

describe.each(MEASURES)('%j', async (measure, exampleState) => {
  // Samples cannot be configured, so they are put into a view by hand.
  const [configured] = await viewsFor(STREAM, { measures: { m: measure.samples ? 'count' : measure } });
  const view = measure.samples
    ? { ...configured, fingerprint: 'samples', measures: [{ kind: 'samples', name: 'm' }] }
    : configured;
  const { combine, present } = compileMeasures(view);
  const cellOf = async (chunk, partition = '0') => cellsOf(view, await folder.fold([view], partition, chunk)).get('');

  async function expectOneState(values, firstCut, secondCut) {
    const chunk = chunkOf(values);
    const cuts = [0, firstCut, secondCut, values.length];
    const [a, b, c] = await Promise.all(
      [0, 1, 2].map((part) => cellOf({ ...chunk, from: cuts[part], to: cuts[part + 1] })),
    );
    const whole = await cellOf(chunk);
    expect([combine(combine(a, b), c), combine(a, combine(c, b)), combine(b, combine(c, a))]).toEqual([
      whole,
      whole,
      whole,
    ]);
  }

  test('is stored as it always was', async () => {
    expect(await cellOf(chunkOf(EXAMPLE))).toEqual([exampleState]);
  });

  test('has one state however its records are split', async () => {
    const property = fc.asyncProperty(lines, fc.nat(), fc.nat(), (values, first, second) => {
      const firstCut = 1 + (first % (values.length - 2));
      return expectOneState(values, firstCut, firstCut + 1 + (second % (values.length - firstCut - 1)));
    });
    await fc.assert(property, seeded(40));
  });

  test('has one state across the sizes at which its form changes', async () => {
    const values = Array.from({ length: 3000 }, (_, index) => `u${index},${index}.5,1,${index % 50}`);
    await expectOneState(values.slice(0, 1024), 50, 100);
    await expectOneState(values.slice(0, 1025), 1, 1024);
    await expectOneState(values, 1100, 2900);
  });

  test('combines partitions in any order, and leaves its arguments alone', async () => {
    const property = fc.asyncProperty(lines, lines, lines, async (...parts) => {
      const [a, b, c] = await Promise.all(['2', '10', '2.1'].map((id, part) => cellOf(chunkOf(parts[part]), id)));
      const before = JSON.stringify([a, b, c]);
      expect(combine(a, b)).toEqual(combine(b, a));
      expect(combine(combine(a, b), c)).toEqual(combine(a, combine(b, c)));
      present(a);
      expect(JSON.stringify([a, b, c])).toBe(before);
    });
    await fc.assert(property, seeded(30));
  });

  test('over no records, is 0 if it counts and null otherwise', () => {
    expect(present(null)).toEqual([measure === 'count' || measure.distinct ? 0 : null]);
  });
});
