import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ByteSink } from '../../src/shared/records/byte-sink.js';
import { CsvScanner } from '../../src/ingest/rows/csv-scanner.js';
import { readDate } from '../../src/ingest/values/dates.js';
import { copyIso } from '../../src/ingest/values/iso-bytes.js';
import { NumberColumn } from '../../src/ingest/values/number-column.js';
import { readNumber } from '../../src/ingest/values/numbers.js';
import { REWRITE } from '../../src/ingest/values/typed-column.js';

it.each([
  ['1,234', '1234', '1.234'],
  ['1.234', '1.234', '1234'],
  ['0,125', undefined, '0.125'],
  ['1,234,567.80', '1234567.8', undefined],
  ['12,34,567', '1234567', undefined],
  ["1'234.5", '1234.5', undefined],
  ['1.234,5 €', undefined, '1234.5'],
  ['$1,234', '1234', undefined],
  ['($5.00)', '-5', undefined],
  ['$(5.00)', '-5', undefined],
  ['-£5.5', '-5.5', undefined],
  ['EUR -5,5', undefined, '-5.5'],
  ['5.5-', '-5.5', undefined],
  ['−５.5', '-5.5', undefined],
  ['1,5E+3', undefined, '1500'],
  ...['1,23,4', '1.2.3', '10²', '5%', '$5$', '--5', '5 6', '.', 'Infinity', '0x10', '1e999'].map((text) => [text]),
])('reads the number %s', (text, point = undefined, comma = undefined) => {
  expect(readNumber(text)).toEqual({ point, comma });
});

it.each([
  ['2024-01-31', '2024-01-31T00:00:00Z'],
  ['2024-1-5 7:05', '2024-01-05T07:05:00Z'],
  ['20240131', '2024-01-31T00:00:00Z'],
  ['2024-01-31T10:00:00.000Z', '2024-01-31T10:00:00Z'],
  ['2024-01-31 10:00:00.123456+05:30', '2024-01-31T04:30:00.123456Z'],
  ['2024年1月31日', '2024-01-31T00:00:00Z'],
  ['31. März 2024', '2024-03-31T00:00:00Z'],
  ['Sept 3, 1999, 12:05\u202fPM', '1999-09-03T12:05:00Z'],
  ['Wed Oct 10 20:19:24 +0200 2018', '2018-10-10T18:19:24Z'],
  ['Tue Jan 30 2024 19:00:00 GMT-0500 (Eastern Standard Time)', '2024-01-31T00:00:00Z'],
  ['30 Feb 2024', undefined],
  ['31 Jan 2024 13:00 PM', undefined],
  ['31 Jan 2024 10:00 CST', undefined],
])('reads the date %s', (text, iso) => {
  expect(readDate(text)).toBe(iso);
});

it('copies a number only where reading it would give the same', () => {
  const texts = fc.array(fc.constantFrom(...'000015-.'), { minLength: 1, maxLength: 8 }).map((parts) => parts.join(''));
  let copied = 0;
  fc.assert(
    fc.property(
      texts,
      fc.constantFrom('integer', 'decimal'),
      fc.constantFrom('point', 'comma'),
      (text, type, decimal) => {
        new CsvScanner(';').scan(Buffer.from(text), true, (row) => {
          const column = new NumberColumn('n', type, { decimal });
          const end = column.verbatimEnd(row, 0);
          if (end === REWRITE) return;
          copied++;
          expect(text.slice(0, end)).toBe(column.read(text, 1, false));
        });
      },
    ),
    { seed: 5, numRuns: 3000 },
  );
  expect(copied).toBeGreaterThan(300);
});

it('copies a time only as reading it would give it', () => {
  const parts = [
    ['2023-02-28', '2024-02-29', '2023-02-29', '2024-13-01', '20x4-01-01'],
    ['T', ' ', '_'],
    ['00:00:00', '23:59:50', '24:00:00', '10:60:00', '23:59:60', '1:00:000'],
    ['', '.', '.0', '.120', '.000100', '.1x'],
    ['', 'Z', '+01:00'],
  ];
  const texts = parts.reduce((starts, ends) => starts.flatMap((start) => ends.map((end) => start + end)));
  const copies = texts.flatMap((text) => {
    const out = new ByteSink();
    return copyIso(Buffer.from(text), 0, text.length, out) ? [[text, out.from(0).toString()]] : [];
  });
  expect(copies).toEqual(copies.map(([text]) => [text, readDate(text)]));
  expect(copies).toHaveLength(2 * 2 * 2 * 4 * 2);
});
