import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { compareRows } from '../../src/shared/row-order.js';
import { openLayers } from '../support/layers.js';
import { NaiveView } from '../support/naive-view.js';

const SEED = 20_260_105;
const START = Date.parse('2026-01-05T10:00:00Z');
const NAMES = ['a', 'ab', 'a\0', '\x01', 'b,"c"', '__proto__', '\ud800', '\udc00', 'é', null];
const fields = { at: 'time', name: 'text', size: 'integer', amount: 'decimal' };
const measures = { n: 'count', total: { sum: 'amount' }, most: { max: 'amount' } };
const groupBy = ['name', 'size'];
const WINDOWS = { plain: null, tumbling: { sizeMs: 10_000 }, sliding: { sizeMs: 30_000, slideMs: 10_000 } };
const views = {
  plain: { groupBy, measures },
  tumbling: { groupBy, measures, window: '10s' },
  sliding: { groupBy, measures, window: { size: '30s', slide: '10s' } },
  means: { groupBy, measures: { mean: { mean: 'amount' } }, where: { name: ['x'] } },
};

const records = fc.sample(
  fc.record({
    at: fc.integer({ min: START, max: START + 200_000 }),
    name: fc.constantFrom(...NAMES),
    size: fc.constantFrom(-3, 2, 10, null),
    amount: fc.option(fc.integer({ min: -5000, max: 5000 }).map((cents) => (cents / 100).toFixed(2))),
  }),
  { seed: SEED, numRuns: 900 },
);

/** The rows and totals that a query must give, from the records alone. */
function expected({ view, names, sizes, kept, rollUp, from, to }) {
  const own = WINDOWS[view];
  const inRange = (start) => start >= (from ?? -Infinity) && start < (to ?? Infinity);
  const backs = own?.slideMs && !rollUp ? [0, 10_000, 20_000] : [0];
  const where = ({ name, size, at }) =>
    (names.length === 0 || names.includes(name)) &&
    (sizes.length === 0 || sizes.includes(size)) &&
    (own === null || backs.some((back) => inRange(Math.floor(at / 10_000) * 10_000 - back)));
  const window = rollUp === 'all' ? null : rollUp ? { sizeMs: 60_000 } : own;
  const model = { where, groupBy: kept, measures, window: window ? { time: 'at', ...window } : undefined };
  const naive = new NaiveView(model, [['0', records.map((record, offset) => ({ record, offset }))]]);
  const { rows, totals } = naive.at({ 0: records.length });
  const shown = [...rows].filter(([key]) => !window || rollUp || inRange(Date.parse(JSON.parse(key)[0])));
  return { naive, totals, rows: new Map(shown) };
}

const offset = fc.option(fc.integer({ min: START - 40_000, max: START + 220_000 }));
// A URL cannot carry a lone surrogate.
const askable = NAMES.filter((name) => name?.isWellFormed() ?? true);
const anyQuery = fc
  .record({
    view: fc.constantFrom(...Object.keys(WINDOWS)),
    names: fc.subarray(askable, { maxLength: 3 }),
    sizes: fc.subarray([-3, 2, 10, null], { maxLength: 2 }),
    kept: fc.shuffledSubarray(groupBy),
    rollUp: fc.constantFrom(null, null, '1m', 'all'),
    from: offset,
    to: offset,
    orderBy: fc.constantFrom(null, '-n', 'total', '-most,n'),
    limit: fc.constantFrom(7, 40, 1000),
  })
  .map((query) => (query.view === 'plain' ? { ...query, rollUp: null, from: null, to: null } : query));

function searchOf({ names, sizes, kept, rollUp, from, to, orderBy, limit }) {
  const options = Object.entries({ window: rollUp, from, to, orderBy, limit, groupBy: kept.join() });
  return [
    ...names.map((name) => ['name', name ?? '']),
    ...sizes.map((size) => ['where.size', size ?? '']),
    ...options.filter(([, value]) => value !== null),
  ];
}

describe('queries', () => {
  let layers;
  beforeAll(async () => {
    layers = await openLayers({
      fields,
      views,
      time: 'at',
      tuning: { pageCells: 8, spillCells: 30, rangeOffsets: 100 },
    });
    for (let from = 0; from < records.length; from += 100) {
      await layers.send(records.slice(from, from + 100));
      if (from < 600) expect((await layers.run()).drift).toBe(0);
    }
  });
  afterAll(() => layers[Symbol.asyncDispose]());

  it('equal a plain computation, page after page, whatever they filter, roll up and sort by', async () => {
    const property = fc.asyncProperty(anyQuery, async (query) => {
      const { naive, rows, totals } = expected(query);
      const found = [];
      let answer;
      do {
        answer = await layers.ask(query.view, [...searchOf(query), ...(answer ? [['cursor', answer.next]] : [])]);
        expect(answer.totals).toEqual(totals);
        expect(answer.rows.length).toBeLessThanOrEqual(query.limit);
        found.push(...answer.rows);
      } while (answer.next);
      expect(new Map(found.map((row) => [naive.rowKey(row), naive.measuresOf(row)]))).toEqual(rows);
      expect(found).toHaveLength(rows.size);
      expect(found).toEqual(found.toSorted(compareRows(answer.columns, query.orderBy)));
    });
    await fc.assert(property, { seed: SEED, numRuns: 200 });
  });

  it('sort numbers by value, with null first', async () => {
    const { rows } = await layers.ask('plain', 'groupBy=size');
    expect(rows.map((row) => row.size)).toEqual([null, '-3', '2', '10']);
  });

  it('split each row into its two layers', async () => {
    const { rows } = await layers.ask('plain', 'groupBy=&layers=true');
    expect(rows).toMatchObject([{ n: 900, batch: { n: 600 }, speed: { n: 300 } }]);
  });

  it('are refused with the cause', async () => {
    const other = (await layers.ask('plain', 'limit=1')).next;
    for (const [view, search, message] of [
      ['plain', 'nmae=a', 'Did you mean "name"'],
      ['plain', 'size=big', 'of type integer'],
      ['plain', 'last=5m', 'views with a window'],
      ['plain', 'limit=100001', 'from 0 to 100000'],
      ['plain', 'limit=1&limit=2', 'given twice'],
      ['plain', 'groupBy=amount', 'not a dimension'],
      ['plain', 'groupBy=name&orderBy=size', 'not a column'],
      ['plain', 'after=nonsense', 'not one that Seamline gave out'],
      ['plain', `orderBy=n&cursor=${other}`, 'another query'],
      ['tumbling', 'window=15s', "this view's 10s"],
      ['tumbling', 'from=yesterday', 'from must be a time'],
    ]) {
      await expect(layers.ask(view, search)).rejects.toMatchObject({
        code: 'invalid_query',
        message: expect.stringContaining(message),
      });
    }
  });
});

it('rolls a mean up from its cells, not from the means', async () => {
  await using layers = await openLayers({ fields, views, time: 'at' });
  await layers.send([1, 2, 3].map((amount) => ({ name: 'x', size: 1, amount })));
  await layers.run();
  await layers.send([{ name: 'x', size: 2, amount: 10 }]);
  expect((await layers.ask('means', 'groupBy=name')).rows).toEqual([{ name: 'x', mean: '4' }]);
});

it('neither skips nor repeats a group while runs publish between pages', async () => {
  await using layers = await openLayers({ fields, views, time: 'at', tuning: { pageCells: 4 } });
  const sizes = Array.from({ length: 60 }, (_, index) => 2 * index);
  await layers.send(sizes.map((size) => ({ size })));
  const seen = [];
  for (
    let page = await layers.ask('plain', 'limit=7');
    ;
    page = await layers.ask('plain', `limit=7&cursor=${page.next}`)
  ) {
    seen.push(...page.rows.map((row) => Number(row.size)));
    if (!page.next) break;
    await layers.send([{ size: seen.length - 100 }, { size: 100 }]);
    await layers.run();
  }
  expect(seen).toEqual(sizes);
});

it('selects the windows that reach into `last`', async () => {
  await using layers = await openLayers({ fields, views, time: 'at' });
  await layers.send([0, 600_000, 3_600_000].map((ago) => ({ at: Date.now() - ago })));
  expect((await layers.ask('tumbling', 'last=15m')).totals.n).toBe(2);
  const sliding = await layers.ask('sliding', 'last=5m');
  expect([sliding.rows.length, sliding.totals.n]).toEqual([3, 1]);
});

it('takes a column named __proto__ like any other', async () => {
  const odd = JSON.parse('{"__proto__": "text"}');
  await using layers = await openLayers({
    fields: odd,
    views: { odd: { groupBy: ['__proto__'], measures: { constructor: 'count' } } },
  });
  await layers.send([odd]);
  expect(JSON.stringify((await layers.ask('odd', '__proto__=text')).rows)).toBe(
    '[{"__proto__":"text","constructor":1}]',
  );
});
