import { afterAll, beforeAll, expect, it } from 'vitest';
import { Client } from '../../src/index.js';
import { running } from '../support/command.js';
import { serve } from '../support/platform.js';
import { until } from '../support/until.js';

const config = (kwhType = 'decimal') => `
batch: {schedule: "off"}
streams:
  readings: {format: csv, fields: {city: text, meterId: text, kwh: ${kwhType}}}
  clicks: {format: json, time: at, fields: {page: text, at: time}}
views:
  usage: {stream: readings, groupBy: [city], measures: {n: count}}
  minutes: {stream: clicks, window: 1m, groupBy: [page], measures: {n: count}}
`;

let server, client;
beforeAll(async () => {
  server = await serve({ config: config() });
  client = new Client({ url: server.url });
});
afterAll(() => server[Symbol.asyncDispose]());

const seamline = (...args) => server.cli(...args);
const watch = (...args) => running(['watch', ...args, '--json', '--url', server.url]);
const afterPosting = async (stream, records) => `after=${(await client.post(stream, records)).after}`;

it('query prints a safe table, JSON or CSV, and says when rows remain', async () => {
  const after = await afterPosting('readings', '東京,1,2\n東京,2,3\n\x1b[2J,1,1\n');
  const query = (...args) => seamline('query', 'usage', 'city=東京', 'city=\x1b[2J', after, ...args);
  expect(await query()).toEqual({
    code: 0,
    stdout: 'city       n\n\\u001b[2J  1\n東京       2\n\nTotals: n 3\n',
    stderr: '',
  });
  expect(await query('format=csv', 'orderBy=-n', 'limit=1')).toMatchObject({
    stdout: 'city,n\r\n東京,2\r\n',
    stderr: expect.stringContaining('More rows remain'),
  });
  expect(JSON.parse((await query('limit=1', '--all', '--json')).stdout).rows).toHaveLength(2);
  expect(await seamline('query', 'usgae')).toMatchObject({ code: 2, stdout: '' });
});

it('watch prints changed rows in update mode and all rows in complete mode', async () => {
  const after = await afterPosting('readings', 'Bath,1,1\nYork,1,1');
  await using update = watch('usage', 'city=Bath', 'city=York', after);
  await using complete = watch('usage', 'city=Bath', 'city=York', after, '--mode', 'complete');
  await until(() => expect([update, complete].map((watcher) => watcher.jsonLines().length)).toEqual([1, 1]));
  await client.post('readings', 'York,1,1');
  await until(() => expect(update.jsonLines()[1].rows).toEqual([{ city: 'York', n: 2 }]));
  await until(() =>
    expect(complete.jsonLines()[1].rows).toEqual([
      { city: 'Bath', n: 1 },
      { city: 'York', n: 2 },
    ]),
  );
  expect((await update.stop('SIGINT')).code).toBe(0);
  expect(await seamline('watch', 'usage', 'city=Bath', '--timeout', '100ms')).toMatchObject({
    code: 0,
    stdout: 'city  n\nBath  1\nTotals: n 1\n\n',
  });
});

it('watch appends a window by event time or by quiet, and marks corrections', async () => {
  const click = (time) => ({ page: 'a', at: `2024-01-01T00:${time}Z` });
  const seen = (watcher) =>
    watcher
      .jsonLines()
      .flatMap(({ rows }) => rows.map((row) => [row.windowStart.slice(14, 16), row.n, row.correction]));
  // Eleven minutes of delay are past by event time, and never by quiet.
  const after = await afterPosting('clicks', [click('00:10'), click('01:10'), click('12:30')]);
  await using patient = watch('minutes', after, '--mode', 'append', '--delay', '690s');
  await using hasty = watch('minutes', after, '--mode', 'append', '--delay', '300ms');
  await until(() => expect(seen(patient)).toEqual([['00', 1, undefined]]));
  await until(() => expect(seen(hasty).map(([minute]) => minute)).toEqual(['00', '01', '12']));
  await client.post('clicks', click('00:20'));
  await until(() =>
    expect(seen(patient)).toEqual([
      ['00', 1, undefined],
      ['00', 2, true],
    ]),
  );
  expect(await seamline('watch', 'usage', '--mode', 'append')).toMatchObject({ code: 2 });
});

it('simulate, recompute, verify and status agree on what was sent', async () => {
  const total = async () => (await client.query('usage')).totals.n;
  const before = await total();
  expect((await seamline('simulate', 'readings', '--count', '120', '--seed', '1')).stdout).toBe(
    'Sent 120 records to readings.\n',
  );
  await until(async () => expect(await total()).toBe(before + 120));
  const { runs } = JSON.parse((await seamline('recompute', 'readings', '--full', '--json')).stdout);
  expect(runs).toMatchObject([{ stream: 'readings', outcome: 'published', full: true, records: before + 120 }]);
  expect(await seamline('verify')).toMatchObject({ code: 0, stdout: expect.stringContaining('equals the archive') });
  expect(await seamline('status')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^Ready.*\nusage +readings +complete\n/s),
  });
  expect(await seamline('acknowledge', 'readings')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('no loss'),
  });
});

it('reload refuses an invalid edit, and rejects shows what a stricter one cannot read', async () => {
  await client.query('usage', { after: (await client.post('readings', 'Ely,1,0.5')).after });
  server.rewrite(config('decmal'));
  expect(await seamline('reload')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean "decimal"?'),
  });
  server.rewrite(config('integer'));
  expect(await seamline('reload')).toMatchObject({ code: 0, stdout: expect.stringContaining('Reloaded') });
  await until(async () => expect((await client.journal.rejects('readings')).count).toBeGreaterThan(0));
  expect((await seamline('rejects', 'readings', '--limit', '500')).stdout).toMatch(/integer.* Ely,1,0\.5\n/);
});

it('serve reloads at SIGHUP, outlives an invalid edit, and drains at SIGTERM', async () => {
  server.rewrite(config('decmal'));
  process.kill(server.pid(), 'SIGHUP');
  await until(() => expect(server.log()).toMatch(/not reloaded.*seamline\.yaml:\d+/));
  server.rewrite(`${config()}  added: {stream: clicks, measures: {n: count}}\n`);
  process.kill(server.pid(), 'SIGHUP');
  await until(async () => expect((await client.views()).map(({ name }) => name)).toContain('added'));
  expect(await server.kill('SIGTERM')).toBe(0);
});
