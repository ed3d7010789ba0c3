import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadDecoder } from '../../src/shared/decode/index.js';
import { createInlineFolder } from '../../src/shared/fold/inline-folder.js';
import { recordBatch } from '../support/record-batches.js';
import { naiveDivide, naiveInteger, naiveMultiply, naiveParse, naiveText, writtenDecimal } from './naive-decimal.js';
import { rowsOf, seeded, viewsFor } from './support.js';

const PARTITIONS = ['0', '0.1', '2', '10'];
const SIDES = { 1: 'SELL', 2: 'BUY' };
const FIELDS = {
  name: 'text',
  flag: 'integer',
  at: 'time',
  price: 'decimal',
  quantity: 'decimal',
  side: { from: 'flag', map: SIDES },
  cost: { product: ['price', 'quantity'] },
};
const MEASURES = {
  count: 'count',
  sum: { sum: 'cost' },
  mean: { mean: 'price' },
  weighted: { mean: 'price', weight: 'quantity' },
  low: { min: 'price' },
  lastName: { max: 'name' },
  earliest: { min: 'at' },
  open: { first: 'price' },
  close: { last: 'name' },
  prices: { distinct: 'price' },
};

const maybe = (arbitrary) => fc.option(arbitrary, { freq: 6 });
const event = fc.record({
  name: maybe(
    fc.constantFrom('a', 'b', ' a', 'a,b', '"a"', '__proto__', 'null', '\0', '\x01\x01', 'é', '😀', '\uffff', 'x\ny'),
  ),
  flag: maybe(fc.constantFrom('1', '2', '2.0', '3')),
  at: maybe(fc.integer({ min: -2, max: 8 }).map((step) => new Date(step * 20_000).toISOString())),
  price: maybe(fc.oneof(writtenDecimal, fc.constant('dear'))),
  quantity: maybe(writtenDecimal),
  timestamp: fc.constantFrom(0, 20_000, 70_000),
  partition: fc.nat(PARTITIONS.length - 1),
  gap: fc.nat(2),
  style: fc.nat(4),
});

const COLUMNS = ['name', 'flag', 'at', 'price', 'quantity'];
const writers = {
  csv: (row) =>
    COLUMNS.map((column) => row[column] ?? '')
      .map((value) => (row.style === 0 || /[",\s]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value))
      .join(row.style === 1 ? ' , ' : ','),
  json(row) {
    const isBare = (column) => row.style % 2 && column !== 'name' && naiveParse(row[column] ?? '') !== undefined;
    const members = [...COLUMNS.slice(row.style), ...COLUMNS.slice(0, row.style)]
      .filter((column) => row[column] !== null || row.style < 2)
      .map((column) => `"${column}":${isBare(column) ? row[column] : JSON.stringify(row[column])}`);
    return `{${members.join(row.style === 0 ? ', ' : ',')}}`;
  },
};

/** Works from the generated events, and never sees their bytes. */
function typed(row) {
  const [flag, price, quantity] = [row.flag, row.price, row.quantity].map((text) => text && naiveParse(text));
  const cost = price === null || quantity === null ? null : naiveMultiply(price, quantity);
  const side = (flag !== null && SIDES[naiveText(flag)]) || null;
  return { ...row, flag, price, quantity, cost, side, time: row.at === null ? row.timestamp : Date.parse(row.at) };
}

const text = (value) => (typeof value === 'bigint' ? naiveText(value) : (value ?? null));
const total = (values) => values.reduce((sum, value) => sum + value, 0n);
const rising = (values) => values.toSorted((left, right) => (left < right ? -1 : left > right ? 1 : 0));

function naiveMeasures(rows) {
  const ordered = rows.toSorted((a, b) => a.time - b.time || a.partition - b.partition || a.offset - b.offset);
  const values = (field) => ordered.map((row) => row[field]).filter((value) => value !== null);
  const weights = total(rows.filter((row) => row.cost !== null).map((row) => row.quantity));
  const prices = values('price');
  return [
    rows.length,
    values('cost').length === 0 ? null : total(values('cost')),
    prices.length === 0 ? null : naiveDivide(total(prices), naiveInteger(prices.length)),
    weights === 0n ? null : naiveDivide(total(values('cost')), weights),
    rising(prices)[0],
    rising(values('name')).at(-1),
    rising(values('at'))[0],
    prices[0],
    values('name').at(-1),
    new Set(prices).size,
  ].map(text);
}

function naiveRows(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) {
    const key = JSON.stringify(keyOf(row).map(text));
    groups.set(key, [...(groups.get(key) ?? []), row]);
  }
  return [...groups].map(([key, members]) => [...JSON.parse(key), ...naiveMeasures(members)]);
}

const unordered = (rows) => rows.map((row) => JSON.stringify(row)).sort();

describe.each(['csv', 'json'])('%s', async (format) => {
  const views = await viewsFor(
    { format, time: 'at', fields: FIELDS },
    { groupBy: ['name', 'side'], measures: MEASURES },
    { where: { side: ['BUY', null] }, window: '1m', groupBy: ['flag'], measures: MEASURES },
    { groupBy: ['cost', 'at'], measures: MEASURES },
  );
  const folder = createInlineFolder();
  const decoder = await loadDecoder(views[0].decoding);

  test('the fold equals a naive computation, wherever its chunks are cut', async () => {
    const property = fc.asyncProperty(
      fc.array(event, { maxLength: 40, size: 'max' }),
      fc.nat(120),
      async (events, cut) => {
        const rows = events.map((row, index) => ({ ...row, offset: 3 * index + row.gap, value: writers[format](row) }));
        const folds = [];
        for (const [index, partition] of PARTITIONS.entries()) {
          const records = rows.filter((row) => row.partition === index);
          const batches = records.length === 0 ? Buffer.alloc(0) : recordBatch(records);
          folds.push(await folder.fold(views, partition, { from: cut, to: 200, batches }));
          folds.push(await folder.fold(views, partition, { from: 0, to: cut, batches }));
        }
        const good = rows.filter((row) => row.price !== 'dear').map(typed);
        const expected = [
          naiveRows(good, (row) => [row.name, row.side]),
          naiveRows(
            good.filter((row) => row.side !== 'SELL'),
            (row) => [Math.floor(row.time / 60_000) * 60_000, row.flag],
          ),
          naiveRows(good, (row) => [row.cost, row.at]),
        ];
        expect(expected.map((_, index) => unordered(rowsOf(views[index], ...folds)))).toEqual(expected.map(unordered));
        expect(folds.reduce((sum, folded) => sum + folded.records, 0)).toBe(rows.length);
        expect(folds.reduce((sum, folded) => sum + folded.rejects, 0)).toBe(rows.length - good.length);
      },
    );
    await fc.assert(property, seeded(100));
  });

  test('the fold agrees with the decoder on damaged records, whatever lies beside them', async () => {
    const damaged = fc
      .tuple(event, fc.nat(120), fc.nat(3), fc.uint8Array({ maxLength: 1 }))
      .map(([row, at, lost, added]) => {
        const bytes = Buffer.from(writers[format](row));
        return Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(lost === 3 ? bytes.length : at + lost)]);
      });
    const property = fc.asyncProperty(fc.array(damaged, { minLength: 1, maxLength: 20 }), async (values) => {
      const batches = recordBatch(values.map((value, offset) => ({ offset, value })));
      const folded = await folder.fold(views, '0', { from: 0, to: values.length, batches });
      const counted = [
        ...rowsOf(views[0], folded).flatMap(([name, side, count]) => Array(count).fill([name, side])),
        ...rowsOf(views[3], folded).flatMap(([reason, count]) => Array(count).fill([reason])),
      ];
      const decoded = values
        .map((value) => decoder.decode({ key: null, value, timestamp: 0 }))
        .filter(({ kind }) => kind !== 'ignored')
        .map(({ fields, reason }) => (fields ? [fields.name, fields.side] : [reason]));
      expect(unordered(counted)).toEqual(unordered(decoded));
    });
    await fc.assert(property, seeded(200));
  });
});
