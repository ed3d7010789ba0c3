import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { onCluster } from '../support/backend.js';
import { kcat } from '../support/kafka.js';
import { serve, shippedConfig } from '../support/platform.js';
import { hasRealData, realData } from '../support/real-data.js';
import { until } from '../support/until.js';

const DAILY = `
streams:
  meter: {format: csv, time: at, fields: {row: text, mac: text, at: time, kwh: decimal}}
views:
  local: {stream: meter, window: {size: 1d, timeZone: Europe/London}, measures: {kwh: {sum: kwh}, readings: count}}
  utc: {stream: meter, window: 1d, measures: {kwh: {sum: kwh}, readings: count}}
`;
const ndjson = (records) => records.map((record) => JSON.stringify(record)).join('\n');

async function sendAndAsk(server, stream, body, path) {
  const { after } = await server.post(`/streams/${stream}`, body, {
    'content-type': 'application/x-www-form-urlencoded',
  });
  return server.get(`${path}${path.includes('?') ? '&' : '?'}after=${after}`);
}

describe('the shipped configuration', () => {
  let server;
  beforeAll(async () => void (server = await serve()));
  afterAll(() => server.stop());

  it.skipIf(!hasRealData)('gives the published candles from speed alone, from batch alone and from a mix', async () => {
    const trades = JSON.parse(gunzipSync(readFileSync(realData('trades/binance-XRP_ETH-trades.json.gz'))));
    const published = JSON.parse(readFileSync(realData('trades/binance-XRP_ETH-1m.json'))).filter(
      (candle) => candle[5] > 0,
    );
    const messages = (M) =>
      trades.map(([TS, ID, , side, P, Q]) => ({
        M,
        FSYM: 'XRP',
        TSYM: 'ETH',
        F: side === 'buy' ? 2 : 1,
        ID,
        TS,
        P,
        Q,
      }));
    const path = (market) => `/views/candles_1m?market=${market}&limit=5000&layers=true`;
    const check = ({ rows }, layers) => {
      const candles = rows.map((row) => [
        Date.parse(row.windowStart),
        ...[row.open, row.high, row.low, row.close, row.volume].map(Number),
      ]);
      expect(candles).toEqual(published);
      expect(
        [...new Set(rows.map(({ batch, speed }) => `${batch ? 'batch' : ''}${speed ? 'speed' : ''}`))].sort(),
      ).toEqual(layers);
    };
    expect(published).toHaveLength(2469);

    check(await sendAndAsk(server, 'trades', ndjson(messages('A')), path('A')), ['speed']);
    await sendAndAsk(server, 'trades', ndjson(messages('B').slice(0, 6001)), path('B'));
    expect((await server.post('/recompute?stream=trades')).runs).toMatchObject([{ drift: 0 }]);
    check(await server.get(path('A')), ['batch']);
    check(await sendAndAsk(server, 'trades', ndjson(messages('B').slice(6001)), path('B')), [
      'batch',
      'batchspeed',
      'speed',
    ]);
    const buys = await server.get('/views/trades_1m?market=A&groupBy=direction&window=all');
    expect(buys).toMatchObject({
      rows: [{ direction: 'BUY', counttxns: 6524 }, {}],
      totals: { totalquantity: '5545735' },
    });
  });

  it('counts a record a year late in its own window, at once and after the next run', async () => {
    const trade = (TS) => ndjson([{ M: 'Late', FSYM: 'BTC', TSYM: 'USDT', F: '2', TS, Q: 0.1, P: 0.2, TOTAL: 0.02 }]);
    const path = '/views/trades_1m?market=Late&to=2026-01-01';
    await sendAndAsk(server, 'trades', trade('2026-06-01T12:00:30Z'), path);
    await server.post('/recompute?stream=trades');
    const rows = [{ windowStart: '2025-06-01T12:00:00.000Z', tocurrency: 'USDT', avgprice: '0.2', counttxns: 1 }];
    expect(await sendAndAsk(server, 'trades', trade('2025-06-01T12:00:30Z'), path)).toMatchObject({ rows });
    await server.post('/recompute?stream=trades');
    expect(await server.get(path)).toMatchObject({ rows });
  });

  it('takes a meter reading as curl sends it', async () => {
    expect((await sendAndAsk(server, 'readings', 'London,3,34', '/views/usage_5s')).rows).toMatchObject([
      { city: 'London', kwh: '34' },
    ]);
  });

  it('counts each tracked word once, and gives a newly tracked one its history', async () => {
    const post = {
      id: '123456789012345678',
      user: 'u',
      time: '2026-01-05T10:00:15Z',
      text: '#scala, Scala! Haskell scalability',
    };
    const sliding = await sendAndAsk(server, 'posts', ndjson([post]), '/views/tracks_30s');
    expect(sliding.rows.map((row) => [row.windowStart.slice(11, 19), row.word, row.count])).toEqual(
      ['09:59:50', '10:00:00', '10:00:10'].map((start) => [start, 'scala', 2]),
    );
    expect(sliding.totals).toEqual({ count: 2 });
    server.rewrite(shippedConfig().replace('akka,', 'akka, haskell,'));
    expect((await server.cli('reload')).code).toBe(0);
    await until(async () => expect((await server.get('/views/tracks_1m?word=Haskell')).totals).toEqual({ count: 1 }));
  });
});

it.skipIf(!hasRealData)('sums a real meter by day, in London and in UTC', async () => {
  await using server = await serve({ config: DAILY });
  const readings = readFileSync(realData('meters/london-MAC000584.csv'), 'utf8').replace(/^.*\n/, '');
  const utc = await sendAndAsk(server, 'meter', readings, '/views/utc');
  await server.post('/recompute');
  const local = await server.get('/views/local');
  for (const { totals, rows } of [utc, local]) {
    expect(totals).toEqual({ kwh: '2048.74', readings: 32_904 });
    expect(rows.reduce((sum, { kwh }) => sum + Math.round(kwh * 1000), 0)).toBe(2_048_740);
  }
  const day = (answer, windowStart) => answer.rows.find((row) => row.windowStart === windowStart).readings;
  expect(day(local, '2012-10-27T23:00:00.000Z')).toBe(50);
  expect(day(local, '2013-03-31T00:00:00.000Z')).toBe(46);
  expect(day(utc, '2013-03-31T00:00:00.000Z')).toBe(48);
});

it('counts rejects once the stream is corrected, across a restart', async () => {
  const config = (type) => `
streams: {orders: {format: csv, fields: {zip: ${type}, amount: decimal}}}
views: {revenue: {stream: orders, measures: {amount: {sum: amount}}}}`;
  await using server = await serve({ config: config(onCluster ? 'integer' : 'text') });
  const lines = '12345,1.5\nK1A 0B1,2\n';
  if (onCluster) await kcat(['-P', '-t', server.topic('orders')], { input: lines });
  else {
    // A POST refuses a bad record, so here it turns bad by an edit.
    await server.post('/streams/orders', lines);
    server.rewrite(config('integer'));
    await server.post('/reload');
  }
  await until(async () => {
    expect((await server.cli('rejects', 'orders')).stdout).toContain('K1A 0B1,2');
    expect((await server.get('/views/revenue')).totals).toEqual({ amount: '1.5' });
  });
  await server.kill('SIGTERM');
  server.rewrite(config('text'));
  await server.restart();
  await until(async () => {
    expect((await server.get('/views/revenue')).totals).toEqual({ amount: '3.5' });
    expect((await server.get('/status')).streams[0].rejects.count).toBe(0);
  });
});
