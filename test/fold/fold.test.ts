import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { createInlineFolder } from '../../src/shared/fold/inline-folder.js';
import { LIMITS } from '../../src/shared/limits.js';
import { samplesOf } from '../../src/shared/measures/samples.js';
import { hasRealData, realData } from '../support/real-data.js';
import { recordBatch } from '../support/record-batches.js';
import { cellsOf, chunkOf, foldValues, rowsOf, viewsFor } from './support.js';

const COUNT = { count: 'count' };
const USAGE = { format: 'csv', fields: { city: 'text', kwh: 'decimal' } };
const POSTS = { format: 'json', fields: { user: 'text', text: 'text', word: { words: 'text' } } };
const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index));

test('every view is listed, even with no cells', async () => {
  const views = await viewsFor(USAGE, { measures: COUNT });
  const folded = await foldValues(views, [null, '', 'City,kWh']);
  expect(folded).toMatchObject({ records: 3, rejects: 0, omitted: new Map() });
  expect([...folded.cells]).toEqual(views.map((view) => [view.fingerprint, '[]']));
  expect((await foldValues([], ['a,1'])).records).toBe(1);
});

test('rejects are counted by reason, with their positions, though no view uses the bad field', async () => {
  const [view, rejects] = await viewsFor(USAGE, { groupBy: ['city'], measures: COUNT });
  const folded = await foldValues([view, rejects], ['a,1', 'a,x', 'a', 'a,y']);
  expect(rowsOf(view, folded)).toEqual([['a', 1]]);
  expect(rowsOf(rejects, folded)).toEqual([
    ['kwh: not a decimal', 2, '0:1 0:3'],
    ['too few columns', 1, '0:2'],
  ]);
  expect(samplesOf(cellsOf(rejects, folded).get('too few columns\0')[1])).toEqual([{ partition: '0', offset: 2 }]);
});

test('the records of an unreadable batch are rejects', async () => {
  const views = await viewsFor(USAGE);
  const batches = recordBatch([{ offset: 0, value: 'a,1' }], { codec: { id: 1, pack: (plain) => plain } });
  const folded = await createInlineFolder().fold(views, '0', { from: 0, to: 1, batches });
  expect(rowsOf(views[0], folded)).toEqual([['malformed record batch', 1, '0:0']]);
});

test('views with different decodings share a fold, and the first decides its rejects', async () => {
  const [strict] = await viewsFor(USAGE, { measures: COUNT });
  const [lenient] = await viewsFor({ format: 'csv', fields: { city: 'text', kwh: 'text' } }, { measures: COUNT });
  const folded = await foldValues([strict, lenient, strict], ['a,1', 'a,x']);
  expect([rowsOf(strict, folded), rowsOf(lenient, folded), folded.rejects]).toEqual([[[1]], [[2]], 1]);
  expect((await foldValues([lenient, strict], ['a,1', 'a,x'])).rejects).toBe(0);
});

test('a view of words takes a record once for each, and other views take it once', async () => {
  const views = await viewsFor(
    POSTS,
    { where: { word: ['Scala', '東京'], user: 'ann' }, groupBy: ['word'], measures: COUNT },
    { measures: { words: 'count', different: { distinct: 'word' }, last: { last: 'word' } } },
    { measures: COUNT },
  );
  const posts = [
    ['ann', '#scala, Scala! scalable'],
    ['bob', 'scala'],
    ['bob', '...'],
    ['bob', null],
    ['ann', '東京でSCALA'],
  ];
  const folded = await foldValues(
    views,
    posts.map(([user, text]) => JSON.stringify({ user, text })),
  );
  expect(rowsOf(views[0], folded)).toEqual([
    ['scala', 3],
    ['東京', 1],
  ]);
  expect(rowsOf(views[1], folded)).toEqual([[7, 4, 'scala']]);
  expect(rowsOf(views[2], folded)).toEqual([[5]]);
});

test('lone surrogates are values of their own', async () => {
  const users = ['\ud800', '\ud800\udc00', '\ud801', '\udc00', '\ufffd'];
  const views = await viewsFor(
    POSTS,
    { groupBy: ['user'], measures: COUNT },
    { measures: { n: { distinct: 'user' } } },
  );
  const folded = await foldValues(
    views,
    users.map((user) => JSON.stringify({ user })),
  );
  expect(rowsOf(views[0], folded)).toEqual(users.map((user) => [user, 1]));
  expect(rowsOf(views[1], folded)).toEqual([[5]]);
});

test('a sliding window is stored by pane, and a wild log timestamp stays within the calendar', async () => {
  const views = await viewsFor(USAGE, { window: { size: '30s', slide: '10s' }, measures: COUNT });
  const timestamps = [9999, 10_000, -1, 19_999, 2 ** 52];
  const batches = recordBatch(timestamps.map((timestamp, offset) => ({ offset, timestamp, value: 'a,1' })));
  const folded = await createInlineFolder().fold(views, '0', { from: 0, to: 5, batches });
  expect(rowsOf(views[0], folded)).toEqual([
    [-10_000, 1],
    [0, 1],
    [10_000, 2],
    [Date.parse('9999-12-31T23:59:50Z'), 1],
  ]);
});

describe('limits', () => {
  test('a view with too many groups is left out whole, and spoils neither other views nor the next fold', async () => {
    const views = await viewsFor(USAGE, { groupBy: ['city'], measures: COUNT }, { measures: COUNT });
    const folder = createInlineFolder();
    const chunk = chunkOf([...numbered(LIMITS.cellsPerFold, (index) => `${index},1`), '0,1', 'one more,1']);
    const over = await folder.fold(views, '0', chunk);
    expect(over.cells.has(views[0].fingerprint)).toBe(false);
    expect(over.omitted.get(views[0].fingerprint)).toEqual({
      cause: 'limit',
      message: expect.stringContaining('view0'),
    });
    expect(rowsOf(views[1], over)).toEqual([[LIMITS.cellsPerFold + 2]]);

    const cells = cellsOf(views[0], await folder.fold(views, '0', { ...chunk, to: chunk.to - 1 }));
    expect([cells.size, cells.get('0\0')]).toEqual([LIMITS.cellsPerFold, [2]]);
  });

  test('overlong dimensions are shortened, and stay apart', async () => {
    const longest = 'x'.repeat(LIMITS.dimensionLength);
    const views = await viewsFor(USAGE, { groupBy: ['city'], measures: COUNT });
    const cities = [longest, longest.repeat(9) + 'a', longest.repeat(9) + 'b', longest.repeat(9) + 'b'];
    const rows = rowsOf(
      views[0],
      await foldValues(
        views,
        cities.map((city) => `${city},1`),
      ),
    );
    expect(rows[0]).toEqual([longest, 1]);
    expect(rows.map(([, count]) => count).sort()).toEqual([1, 1, 2]);
    expect(rows[1][0].replace(longest, '')).toMatch(/^…[\da-f]{32}$/);
  });

  test('a long text repeated for each of its words leaves out only that view', async () => {
    const views = await viewsFor(
      POSTS,
      { groupBy: ['word'], measures: { text: { last: 'text' } } },
      { measures: COUNT },
    );
    const text = numbered(LIMITS.wordsPerText, (index) => `${index}`.padEnd(90, 'x')).join(' ');
    const folded = await foldValues(views, [JSON.stringify({ text })]);
    expect([...folded.omitted.keys()]).toEqual([views[0].fingerprint]);
    expect(rowsOf(views[1], folded)).toEqual([[1]]);
  });
});

test.skipIf(!hasRealData)('real trades give the candles that their exchange published', async () => {
  const trades = JSON.parse(gunzipSync(readFileSync(realData('trades/binance-XRP_ETH-trades.json.gz'))));
  const candles = JSON.parse(readFileSync(realData('trades/binance-XRP_ETH-1m.json'))).filter(
    (candle) => candle[5] > 0,
  );
  const measures = { o: { first: 'P' }, h: { max: 'P' }, l: { min: 'P' }, c: { last: 'P' }, v: { sum: 'Q' } };
  const stream = { format: 'json', time: 'T', fields: { T: 'time', P: 'decimal', Q: 'decimal' } };
  const views = await viewsFor(stream, { window: '1m', measures });
  const folded = await foldValues(
    views,
    trades.map(([T, , , , P, Q]) => JSON.stringify({ T, P, Q })),
  );
  expect(candles).toHaveLength(2469);
  expect(rowsOf(views[0], folded)).toEqual(candles.map(([time, ...values]) => [time, ...values.map(String)]));
});
