import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parseDocument } from 'yaml';
import { sleep } from '../../src/shared/async.js';
import { onCluster } from '../support/backend.js';
import { run, running } from '../support/command.js';
import { launch, serve, shippedConfig } from '../support/platform.js';
import { hasRealData, realData } from '../support/real-data.js';
import { until } from '../support/until.js';

const FIELDS = { name: 'text', n: 'integer' };
const total = (stream, measures, more = {}) => ({ stream, measures: { rows: 'count', ...measures }, ...more });
const csv = (fields, more = {}) => ({ format: 'csv', fields, ...more });

const STREAMS = {
  million: csv(FIELDS),
  direct: csv(FIELDS),
  small: csv(FIELDS),
  restarted: csv(FIELDS),
  superstore: csv({ category: 'text', state: 'text', sales: 'decimal', quantity: 'integer', orderDate: 'time' }),
  retail: csv({
    country: 'text',
    quantity: 'integer',
    unitPrice: 'decimal',
    value: { product: ['quantity', 'unitPrice'] },
  }),
  binance: csv(
    { at: 'time', id: 'text', none: 'text', side: 'text', price: 'decimal', amount: 'decimal', cost: 'decimal' },
    { time: 'at' },
  ),
  kraken: csv({ at: 'time', price: 'decimal', amount: 'decimal' }),
};
const VIEWS = {
  ...Object.fromEntries(
    ['million', 'direct', 'small', 'restarted'].map((name) => [name, total(name, { n: { sum: 'n' } })]),
  ),
  superstore: total(
    'superstore',
    { sales: { sum: 'sales' }, quantity: { sum: 'quantity' } },
    { groupBy: ['category', 'state'] },
  ),
  retail: total('retail', { quantity: { sum: 'quantity' }, value: { sum: 'value' } }, { groupBy: ['country'] }),
  binance: total('binance', { amount: { sum: 'amount' } }, { groupBy: ['side'] }),
  candles: {
    stream: 'binance',
    window: '1m',
    measures: {
      open: { first: 'price' },
      high: { max: 'price' },
      low: { min: 'price' },
      close: { last: 'price' },
      volume: { sum: 'amount' },
    },
  },
  kraken: total('kraken', { amount: { sum: 'amount' } }),
};

let server;
beforeAll(async () => {
  const config = parseDocument(shippedConfig());
  for (const [name, stream] of Object.entries(STREAMS)) config.setIn(['streams', name], config.createNode(stream));
  for (const [name, view] of Object.entries(VIEWS)) config.setIn(['views', name], config.createNode(view));
  server = await serve({ config: config.toString() });
});
afterAll(() => server?.stop());

function numbersFile(name, count) {
  const file = join(server.folder, name);
  writeFileSync(file, Array.from({ length: count }, (_, row) => `row,${row}\n`).join(''));
  return { file, totals: { rows: count, n: `${(count * (count - 1)) / 2}` } };
}

const totalsOf = async (view) => (await server.get(`/views/${view}`)).totals;

async function replayed(file, stream, view = stream, on = server) {
  expect(await on.cli('replay', file, '--stream', stream)).toMatchObject({ code: 0 });
  return on.get(`/views/${view}?limit=10000`);
}

describe.skipIf(!hasRealData)('real files reach their totals', () => {
  it('sales', async () => {
    const { rows, totals } = await replayed(realData('sales/article-products.csv'), 'sales', 'sales_by_state');
    expect([rows.length, totals.total, (await server.get('/sales/Laptop')).totals.total]).toEqual([255, 10_000, 2062]);
    expect(rows).toContainEqual({ prod: 'Laptop', state: 'NY', total: 57 });
    expect(rows).toContainEqual({ prod: 'Phone', state: 'OK', total: 58 });
  });

  it('superstore, retail and Kraken', async () => {
    const superstore = await replayed(realData('sales/superstore-cp1252.csv'), 'superstore');
    expect([superstore.rows.length, superstore.totals]).toEqual([
      142,
      { rows: 9994, sales: '2297200.8603', quantity: '37873' },
    ]);
    const retail = await replayed(realData('sales/online-retail-2010-12-01.csv'), 'retail');
    expect([retail.rows.length, retail.totals]).toEqual([7, { rows: 3108, quantity: '26814', value: '58635.56' }]);
    const kraken = await replayed(realData('trades/kraken-BCHEUR.csv'), 'kraken');
    expect(kraken.totals).toEqual({ rows: 486, amount: '1035.24613227' });
  });

  it("Binance, down to the exchange's own candles", async () => {
    const { rows, totals } = await replayed(realData('trades/binance-XRP_ETH-trades.json.gz'), 'binance');
    expect([totals, rows[0]]).toMatchObject([
      { rows: 12_477, amount: '5545735' },
      { side: 'buy', rows: 6524 },
    ]);
    const built = (await server.get('/views/candles?limit=10000')).rows.map(
      ({ windowStart, open, high, low, close, volume }) => [
        Date.parse(windowStart),
        ...[open, high, low, close, volume].map(Number),
      ],
    );
    const published = JSON.parse(readFileSync(realData('trades/binance-XRP_ETH-1m.json'), 'utf8'));
    expect(built).toEqual(published.filter((candle) => candle[5] > 0));
  });

  it('meters, by init, serve and replay', async () => {
    const file = realData('meters/london-MAC000584.csv');
    await using own = await serve({ config: (await run(['init', file])).stdout });
    expect((await replayed(file, 'events', 'totals', own)).totals).toEqual({ count: 32_904, kwhh: '2048.74' });
  });
});

describe('a million rows, killed five times', () => {
  const ways = [
    ['through the server', 'million', true],
    ...(onCluster ? [['straight to Kafka', 'direct', false]] : []),
  ];

  it.each(ways)('end at exactly a million %s', { timeout: 600_000 }, async (_, stream, overHttp) => {
    const { file, totals } = numbersFile(`${stream}.csv`, 1_000_000);
    const args = ['replay', file, '--stream', stream, '--shuffle', ...(overHttp ? ['--url', server.url] : [])];
    const options = { env: server.env, cwd: server.folder };
    const delays = Array.from({ length: 5 }, () => Math.floor(Math.random() * 1000));
    for (const delay of delays) {
      const before = (await totalsOf(stream)).rows;
      // The rate keeps any one run from finishing the file.
      await using replay = running([...args, '--rate', '40000'], options);
      await until(async () => expect((await totalsOf(stream)).rows).toBeGreaterThan(before), 120_000);
      await sleep(delay);
      expect((await replay.stop('SIGKILL')).code, `killed after ${delays} ms`).toBeNull();
    }
    expect((await run(args, options)).stdout).toMatch(/^Sent \d+ records to \w+; \d+ more had been sent already/);
    await until(async () => expect(await totalsOf(stream), `killed after ${delays} ms`).toEqual(totals), 120_000);
    // Through the server, whichever way it was sent.
    expect((await server.cli('replay', file, '--stream', stream)).stdout).toMatch(/already sent.*--again/);
    expect(await totalsOf(stream)).toEqual(totals);
  });
});

it('sends nothing of a file with a bad row, then the rest with --skip-bad, from standard input', async () => {
  const pipe = (text, ...flags) => {
    const { child, done } = launch(['replay', '-', '--stream', 'small', '--url', server.url, ...flags], {
      cwd: server.folder,
    });
    child.stdin.end(text);
    return done;
  };
  const text = 'n;name\n1;a\nx;b\n3;c\n4';
  expect(await pipe(text)).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('Line 3, column "n": "x"'),
  });
  expect((await totalsOf('small')).rows).toBe(0);
  const { stdout } = await pipe(text, '--skip-bad', '--json');
  expect(JSON.parse(stdout)).toEqual({ stream: 'small', rows: 4, sent: 2, bad: 2, badRowsFile: 'stdin.bad.csv' });
  expect(readFileSync(join(server.folder, 'stdin.bad.csv'), 'utf8')).toBe('n;name\nx;b\n4\n');
  // The last line was still being written.
  await pipe(`${text};d\n`, '--skip-bad');
  expect(await totalsOf('small')).toEqual({ rows: 3, n: '8' });
});

it('outlasts a kill of the server', async () => {
  const { file, totals } = numbersFile('restarted.csv', 300);
  await using replay = running(['replay', file, '--stream', 'restarted', '--rate', '100', '--url', server.url]);
  await until(async () => expect((await totalsOf('restarted')).rows).toBeGreaterThan(0));
  await server.restart();
  expect(await replay.done).toMatchObject({ code: 0, stderr: expect.stringContaining('100% 300 rows') });
  expect(await totalsOf('restarted')).toEqual(totals);
});
