import { expect, test } from 'vitest';
import { serve } from '../support/platform.js';
import { until } from '../support/until.js';
import { drawnRows, showsRows, showsText, totalOf, useChromium } from './browser.js';
import { SHOP, order, send } from './shop.js';

const openTab = useChromium();

test('a posted event changes the number on screen, a run moves the seam, and a restart loses neither', async () => {
  await using server = await serve({ config: SHOP });
  const page = await openTab(server);
  await page.goto('/#/views/by_region');
  await page.getByRole('region', { name: 'Table' }).getByText('No records yet').waitFor();
  await showsText(totalOf(page, 'orders'), '0');

  await order(server, [{}, {}]);
  await showsText(totalOf(page, 'orders'), '2');
  await page.getByRole('button', { name: 'Recompute' }).click();
  await showsRows(page, [['kettle', 'NY', '2', '2', '2', '—']]);
  await order(server, [{}]);
  await showsRows(page, [['kettle', 'NY', '3', '3', '2', '1']]);
  await showsText(page.locator('.tile .keys').first(), 'batch 2 speed 1');

  await server.kill('SIGKILL');
  await showsText(page.getByRole('status', { name: 'Connection' }), 'Reconnecting');
  await page.getByRole('region', { name: 'Table' }).getByText('Reconnecting').waitFor();
  await showsText(totalOf(page, 'orders'), '3');

  await server.restart();
  await order(server, [{}]);
  await showsText(totalOf(page, 'orders'), '4');
  await showsText(page.getByText('Reconnecting'), []);
});

test('views come and go with the configuration, and the pipeline shows runs and rejects', async () => {
  await using server = await serve({ config: SHOP });
  const page = await openTab(server);
  await order(server, [{ price: '2.5' }, { price: '4' }]);
  await page.goto('/#/views/takings');
  await page.getByText('There is no such page').waitFor();

  await server.rewrite(`${SHOP}  takings: {stream: orders, measures: {all: {sum: price}}}\n`);
  await server.post('/reload', '');
  await showsText(totalOf(page, 'all'), '6.5');
  await page.goto('/#/');
  await showsText(page.locator('.gallery [data-total=all]'), '6.5');
  await page.goBack();

  // Records that were readable when they were posted become rejects once the stream's type is narrowed.
  await server.rewrite(SHOP.replace('price: decimal', 'price: integer'));
  await server.post('/reload', '');
  await page.getByText('There is no such page').waitFor();
  await page.getByRole('link', { name: 'Pipeline' }).click();
  const stream = page.getByRole('region', { name: 'Stream orders' });
  await stream.getByRole('table', { name: '1 reject' }).getByText(/price/).waitFor();
  await page.getByRole('button', { name: 'Recompute in full' }).click();
  await stream.getByRole('row', { name: /request, full published 2 / }).waitFor();
});

test('an answer that is incomplete says so, and why', async () => {
  await using server = await serve({ config: SHOP });
  const page = await openTab(server);
  await order(server, [{}]);
  // The embedded back end has no store that can go away, so the server's frames are marked on their way.
  let reason = 'store_unavailable';
  await page.routeWebSocket(/views/, (socket) => {
    socket.connectToServer().onMessage((text) => {
      socket.send(reason ? JSON.stringify({ ...JSON.parse(text), complete: false, reason }) : text);
    });
  });
  await page.goto('/#/views/by_region');
  await showsText(page.locator('main .badge'), ['Incomplete: store unavailable', 'Incomplete: store unavailable']);
  reason = 'building';
  await order(server, [{}]);
  await showsText(page.locator('main .badge'), ['Building', 'Building']);
  reason = null;
  await order(server, [{}]);
  await showsText(page.locator('main .badge'), []);
});

test('of 10,000 changing rows only those in view are drawn, and every one can be reached', async () => {
  await using server = await serve({ config: SHOP });
  const page = await openTab(server);
  const codes = Array.from({ length: 10_000 }, (_, index) => `c${String(index).padStart(4, '0')}`);
  await send(server, 'scans', codes);
  await page.goto('/#/views/by_code');
  await page.getByRole('heading', { name: '10,000 rows' }).waitFor();

  for (let round = 0; round < 3; round++) await send(server, 'scans', codes);
  await send(server, 'scans', ['c7777']);
  await until(async () =>
    expect((await drawnRows(page, 2)).slice(0, 2)).toEqual([
      ['c7777', '5'],
      ['c0000', '4'],
    ]),
  );
  expect((await drawnRows(page, 1)).length).toBeLessThan(50);

  await page.getByRole('region', { name: 'Rows of by_code' }).press('End');
  await until(async () => expect((await drawnRows(page, 2)).at(-1)).toEqual(['c9999', '4']));

  // A row that is pushed past the limit leaves the table.
  await send(server, 'scans', Array(9).fill('new'));
  await page.getByRole('heading', { name: 'First 10,000 rows' }).waitFor();
  await until(async () => expect((await drawnRows(page, 1)).at(-1)).toEqual(['c9998']));
});
